//! A finger that moves along a wound string.
//!
//! It crosses the windings at a rate that rises and falls with its speed, and that friction also
//! rings the string's lengthwise modes. Each is a loop that noise drives.

use std::f32::consts::PI;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::dsp::state_variable::{StateVariable, warp};
use crate::instrument::plucked::strings::{Layer, STRING_GAIN, Strings};
use crate::string::{Bank, Build, Bus, Tone};

/// The rate of windings, which is never heard at rest, and at most.
const WINDINGS_HZ: [f32; 2] = [350.0, 2_400.0];
/// The rate at the hand's fastest, for a shift of one fret a second.
const WINDINGS_PER_FRET: f32 = 55.0;
/// The band of the friction, as in recorded squeaks: its middle, and 1 / Q.
const FRICTION_HZ: f32 = 1_800.0;
const FRICTION_WIDTH: f32 = 0.5;
/// Each loop's decay rate and its coupling at full speed, and its treble rate against the first.
const WINDINGS_RATES: [f32; 2] = [500.0, 600.0];
const LENGTHWISE_RATES: [f32; 2] = [25.0, 40.0];
const TREBLE_SHARE: f32 = 0.02;
/// The lowest lengthwise mode, and how far it differs from one squeak to the next.
const LENGTHWISE_HZ: f32 = 1_600.0;
const LENGTHWISE_SPREAD: f32 = 0.15;
/// By this time after the hand has stopped, the lengthwise modes are inaudible.
const TAIL_SECONDS: f32 = 0.35;

/// One move of the hand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shift {
    pub frets: f32,
    pub seconds: f32,
    /// Into each channel; 1 is as loud as on a real guitar.
    pub gains: [f32; 2],
}

#[derive(Debug)]
pub struct Squeak {
    windings: Strings,
    lengthwise: Strings,
    shift: Shift,
    age_seconds: f32,
    rng: Xoshiro256PlusPlus,
    filter: StateVariable,
    warped: f32,
    /// Keeps the noise's density the same at every sample rate.
    noise_gain: f32,
}

impl Squeak {
    pub fn new(seed: u64, bank: &mut Bank, bus: &mut Bus) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let lengthwise_hz =
            LENGTHWISE_HZ * (1.0 + LENGTHWISE_SPREAD * rng.random_range(-1.0..1.0_f32));
        let [windings, lengthwise] = [WINDINGS_HZ[0], lengthwise_hz].map(|hertz| {
            let mut strings = Strings::new((hertz / 440.0).log2());
            strings.add(bank, bus, Build::default(), Layer::PLAIN);
            strings
        });
        Self {
            windings,
            lengthwise,
            shift: Shift::default(),
            age_seconds: 0.0,
            rng,
            filter: StateVariable::default(),
            warped: warp(FRICTION_HZ / bank.sample_rate_hz()),
            noise_gain: (bank.sample_rate_hz() / 48_000.0).sqrt(),
        }
    }

    pub fn start(&mut self, shift: Shift, bank: &mut Bank) {
        (self.shift, self.age_seconds) = (shift, 0.0);
        self.advance(0.0, bank);
    }

    /// Moves the hand on, and tells whether anything is left to hear.
    pub fn advance(&mut self, elapsed_seconds: f32, bank: &mut Bank) -> bool {
        self.age_seconds += elapsed_seconds;
        let progress = self.age_seconds / self.shift.seconds;
        let speed = (PI * progress.min(1.0)).sin().max(0.0);
        let fastest_hz =
            (WINDINGS_PER_FRET * self.shift.frets / self.shift.seconds).min(WINDINGS_HZ[1]);
        let hertz = WINDINGS_HZ[0].max(speed * fastest_hz);
        self.windings.set_pitch(bank, (hertz / 440.0).log2());
        for (strings, [decay_rate, coupling_rate]) in [
            (&self.windings, WINDINGS_RATES),
            (&self.lengthwise, LENGTHWISE_RATES),
        ] {
            let tone = Tone {
                decay_rate,
                treble_rate: TREBLE_SHARE * decay_rate,
                coupling_rate: coupling_rate * speed,
                gains: self.shift.gains.map(|gain| gain * STRING_GAIN),
                ..Tone::default()
            };
            strings.set_tone(bank, &tone);
        }
        self.age_seconds < self.shift.seconds + TAIL_SECONDS
    }

    /// The next frames of friction.
    pub fn rub(&mut self, friction: &mut [f32]) {
        for sample in friction {
            let noise = self.noise_gain * (2.0 * self.rng.random::<f32>() - 1.0);
            *sample = self.filter.process(noise, self.warped, FRICTION_WIDTH).band;
        }
    }

    pub fn release(&mut self, bank: &mut Bank, bus: &mut Bus) {
        self.windings.release(bank, bus);
        self.lengthwise.release(bank, bus);
    }
}
