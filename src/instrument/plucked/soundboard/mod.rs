//! What all the strings of an instrument share: the modes that their knocks ring, bursts of noise,
//! and the cutoff under which a body radiates nothing.
//!
//! It works a tile of sixteen frames at a time, with time along the vector. A strike is heard from
//! the next tile on, so that blocks do not matter.

mod highpass;
mod modes;
mod noise;

use fearless_simd::prelude::*;

use highpass::Highpass;
use modes::Modes;
pub use noise::BurstId;
use noise::Noise;

use super::strings::STRING_GAIN;
use crate::dsp::approach;
use crate::dsp::vector::{LANE_NUMBERS, LANES, Lanes, each_tile};
use crate::patch::matched::{Knock, KnockVoicing, MatchedBody, NOISE_BANDS};

/// The amplitude under which a mode or a band has died: 90 dB under a string at full velocity.
const DEAD_AMPLITUDE: f32 = 3e-5 * STRING_GAIN;
/// The time constants in which the sound moves to where it was struck, and forgets a strike.
const PANNING_SECONDS: f32 = 0.002;
const MEMORY_SECONDS: f32 = 0.05;

/// One instrument's soundboard.
#[derive(Debug)]
pub struct Soundboard {
    modes: Modes,
    noise: Noise,
    highpass: Highpass,
    /// Whether the modes are heard through the air, and so ring on when the strings are damped.
    is_acoustic: bool,
    is_ringing: bool,
    /// Whether nothing has been heard since it was cleared.
    is_fresh: bool,
    /// The power of the recent strikes in each channel, and the gains that follow it.
    powers: [f32; 2],
    goal_gains: [f32; 2],
    gains: [f32; 2],
    panning_share: f32,
    /// The share of `powers` that a tile leaves, and that the tiles since the last strike have left.
    memory: f32,
    remembered: f32,
    /// The present tile of each channel.
    tiles: [Lanes; 2],
}

impl Soundboard {
    pub fn new(sample_rate_hz: f32) -> Self {
        let tile_seconds = LANES as f32 / sample_rate_hz;
        Self {
            modes: Modes::new(sample_rate_hz),
            noise: Noise::new(sample_rate_hz),
            highpass: Highpass::new(sample_rate_hz),
            is_acoustic: false,
            is_ringing: false,
            is_fresh: true,
            powers: [0.0; 2],
            goal_gains: [1.0; 2],
            gains: [1.0; 2],
            panning_share: approach(tile_seconds, PANNING_SECONDS),
            memory: 1.0 - approach(tile_seconds, MEMORY_SECONDS),
            remembered: 0.0,
            tiles: [Lanes::ZERO; 2],
        }
    }

    /// Takes on the body of a note that is about to start.
    pub fn set_body(&mut self, body: Option<&MatchedBody>) {
        let cutoff_hz = body.map_or(0.0, |body| body.cutoff_hz);
        self.highpass.set_cutoff(cutoff_hz, !self.is_fresh);
        self.is_acoustic = cutoff_hz > 0.0;
        if let Some(body) = body {
            self.modes.tune(&body.modes);
        }
    }

    /// Starts a note's knock, with these gains on a string at full velocity. Its noise then follows
    /// [`Soundboard::set_burst`].
    pub fn knock(&mut self, knock: &KnockVoicing, gains: [f32; 2], seed: u64) -> BurstId {
        self.thump(&knock.modes, gains);
        self.burst(&knock.click, &[Knock::CLICK_RATE; NOISE_BANDS], gains, seed);
        let gain = self.place(0.0, gains);
        (self.noise).start(&knock.noise, &knock.noise_rates, gain, true, seed)
    }

    /// Rings the modes with these amplitudes.
    pub fn thump(&mut self, amplitudes: &[f32; MatchedBody::MAX_MODES], gains: [f32; 2]) {
        let gain = self.place(power(amplitudes), gains);
        self.modes.strike(amplitudes, gain);
    }

    /// Starts a noise with an amplitude in each band, and its decay in nepers per second.
    pub fn burst(
        &mut self,
        amplitudes: &[f32; NOISE_BANDS],
        rates: &[f32; NOISE_BANDS],
        gains: [f32; 2],
        seed: u64,
    ) {
        let gain = self.place(power(amplitudes), gains);
        self.noise.start(amplitudes, rates, gain, false, seed);
    }

    /// Gives a knock's noise the gains of its note, and the least rate at which it must now decay.
    pub fn set_burst(&mut self, burst: BurstId, gains: [f32; 2], damping_rate: f32) {
        self.noise.set(burst, mean_gain(gains), damping_rate);
        if let Some(rate) = self.noise.least_damping_rate() {
            self.modes.damp(if self.is_acoustic { 0.0 } else { rate });
        }
    }

    /// Draws the sound towards a strike of this power, and returns the strike's gain in mono.
    fn place(&mut self, power: f32, gains: [f32; 2]) -> f32 {
        let remembered = std::mem::replace(&mut self.remembered, 1.0);
        for (sum, gain) in self.powers.iter_mut().zip(gains) {
            *sum = *sum * remembered + (power + 1e-9) * gain * gain + 1e-20;
        }
        let mean = 0.5 * (self.powers[0] + self.powers[1]);
        self.goal_gains = self.powers.map(|power| (power / mean).sqrt());
        if !std::mem::replace(&mut self.is_ringing, true) {
            self.gains = self.goal_gains;
        }
        mean_gain(gains)
    }

    /// Returns to silence at once.
    pub fn clear(&mut self) {
        self.modes.clear();
        self.noise.clear();
        self.highpass.set_cutoff(0.0, false);
        (self.is_ringing, self.is_fresh) = (false, true);
        (self.powers, self.tiles) = Default::default();
    }

    /// Adds what rings to both channels from `clock` on, and takes them through the cutoff.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, clock: u32, mut channels: [&mut [f32]; 2]) {
        self.is_fresh = false;
        for (piece, frames) in each_tile(clock, channels[0].len()) {
            if !self.is_ringing {
                break;
            }
            if frames.start == 0 {
                self.next_tile(simd);
            }
            for (channel, tile) in channels.iter_mut().zip(&self.tiles) {
                let pairs = channel[piece.clone()].iter_mut().zip(&tile[frames.clone()]);
                pairs.for_each(|(sample, added)| *sample += added);
            }
        }
        self.highpass.process(simd, clock, channels);
    }

    #[inline(always)]
    fn next_tile<S: Simd>(&mut self, simd: S) {
        self.is_ringing = self.modes.is_ringing() || self.noise.is_sounding();
        let wave = self.modes.next_tile(simd) + self.noise.next_tile(simd);
        let ramp = LANE_NUMBERS.load(simd) * (1.0 / LANES as f32);
        for side in 0..2 {
            let step = self.panning_share * (self.goal_gains[side] - self.gains[side]);
            self.tiles[side].store(wave * ramp.mul_add(step, self.gains[side]));
            self.gains[side] += step;
        }
        self.remembered = (self.remembered * self.memory).max(1e-12);
    }
}

fn power(amplitudes: &[f32]) -> f32 {
    crate::dsp::sum_of(amplitudes, |amplitude| amplitude * amplitude)
}

fn mean_gain([left, right]: [f32; 2]) -> f32 {
    STRING_GAIN * (0.5 * (left * left + right * right)).sqrt()
}

/// The set bits of a mask, lowest first.
#[inline(always)]
fn each_bit(mask: u64) -> impl Iterator<Item = usize> {
    crate::dsp::vector::each_lane(mask as u16)
}
