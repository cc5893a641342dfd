//! The `flute` model: the player of a blown pipe.

mod pipe;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::dsp::{DENORMAL_GUARD, NEPERS_IN_60_DB, approach};
use crate::instrument::voice::outlet::{Glide, Outlet, limited, usable_rate_hz};
use crate::instrument::voice::{Controls, Onset, Voice};
use crate::patch::{Parameter, Patch};
use pipe::{Fingering, Pipe, SHORTEST_PERIOD};

/// Lower notes sound at this pitch.
const LOWEST_HZ: f32 = 16.0;
/// However long `release` is, a note without breath falls 60 dB in this time.
const LONGEST_RELEASE_SECONDS: f32 = 1.0;
/// The time constant of the burst of noise that starts a note.
const CHIFF_SECONDS: f32 = 0.03;
/// Turbulence has little above this.
const TURBULENCE_HZ: f32 = 5000.0;

/// A value that closes on its goal by a share in each frame.
#[derive(Debug, Clone, Copy, Default)]
struct Swell {
    value: f32,
    goal: f32,
    share: f32,
}

impl Swell {
    fn aim(&mut self, goal: f32, time_constant_frames: f32) {
        self.goal = goal + DENORMAL_GUARD;
        self.share = approach(1.0, time_constant_frames.max(1.0));
    }

    #[inline]
    fn advance(&mut self) -> f32 {
        self.value += self.share * (self.goal - self.value);
        self.value
    }
}

/// One note of the `flute` model. It sounds while it is held, from 16 Hz up to the sample rate
/// over 3.4; a higher note is silent.
#[derive(Debug, Clone)]
pub struct FluteVoice {
    sample_rate_hz: f32,
    pipe: Pipe,
    velocity: f32,
    /// The air supply, 0 to 1.
    breath: Swell,
    loudness: Swell,
    chiff: Swell,
    noisiness: Glide,
    turbulence: [Swell; 2],
    rng: Xoshiro256PlusPlus,
    outlet: Outlet,
}

impl FluteVoice {
    /// A silent voice.
    pub fn new(sample_rate_hz: f32) -> Self {
        let sample_rate_hz = usable_rate_hz(sample_rate_hz);
        Self {
            sample_rate_hz,
            pipe: Pipe::new(sample_rate_hz / LOWEST_HZ),
            velocity: 0.0,
            breath: Swell::default(),
            loudness: Swell::default(),
            chiff: Swell::default(),
            noisiness: Glide::default(),
            turbulence: Default::default(),
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            outlet: Outlet::default(),
        }
    }

    fn highest_hz(&self) -> f32 {
        self.sample_rate_hz / SHORTEST_PERIOD
    }

    /// How hard the note is blown, 0 to 1. Pressure takes it from `breath` to the most.
    fn effort(patch: &Patch, controls: &Controls) -> f32 {
        let breath = patch[Parameter::Breath];
        breath + (1.0 - breath) * limited(controls.pressure, 0.0, 1.0)
    }

    fn fingering(&self, patch: &Patch, controls: &Controls) -> Fingering {
        let frequency_hz = limited(controls.frequency_hz, LOWEST_HZ, self.highest_hz());
        let brightness = limited(controls.brightness, 0.0, 1.0);
        let edge = Self::effort(patch, controls) + brightness + 0.5 * self.velocity;
        // A flute's low notes are rich, and its high ones nearly pure.
        let register = (262.0 / frequency_hz).min(1.0).powf(0.75);
        let overdrive = 1.4 + register * (0.2 + 1.3 * edge);
        Fingering::new(self.sample_rate_hz / frequency_hz, overdrive)
    }

    fn blow(&mut self, patch: &Patch, controls: &Controls) {
        let rate_hz = self.sample_rate_hz;
        if controls.held && controls.frequency_hz <= self.highest_hz() {
            let attack_frames = (0.03 - 0.018 * self.velocity) * rate_hz;
            let loudness = 0.24 + 0.28 * Self::effort(patch, controls);
            self.breath.aim(1.0, 0.5 * attack_frames);
            self.loudness.aim(loudness, attack_frames);
        } else {
            let seconds = controls.damping_seconds.min(patch[Parameter::Release]);
            let frames = seconds.min(LONGEST_RELEASE_SECONDS) * rate_hz / NEPERS_IN_60_DB;
            self.breath.aim(0.0, 16.0 * frames);
            self.loudness.aim(0.0, frames);
        }
        // White noise spreads over a wider band at a higher rate.
        let density = (rate_hz / 48_000.0).sqrt();
        self.noisiness.aim(density * patch[Parameter::BreathNoise]);
    }
}

impl Voice for FluteVoice {
    fn start(&mut self, patch: &Patch, onset: Onset, controls: &Controls) {
        self.velocity = limited(onset.velocity, 0.0, 1.0);
        if self.outlet.level() == 0.0 {
            let fingering = self.fingering(patch, controls);
            self.pipe.tongue(fingering, 0.3 + 0.3 * self.velocity);
            (self.loudness, self.turbulence, self.noisiness) = Default::default();
            self.rng = Xoshiro256PlusPlus::seed_from_u64(onset.seed);
            self.outlet = Outlet::open(controls.gains, (self.sample_rate_hz / LOWEST_HZ) as usize);
        }
        // The tongue stops the air, also between two notes on one key.
        self.breath.value = 0.0;
        self.chiff.value = 3.0 * self.velocity;
        self.chiff.aim(0.0, CHIFF_SECONDS * self.sample_rate_hz);
        let turbulence_frames = self.sample_rate_hz / (std::f32::consts::TAU * TURBULENCE_HZ);
        for pole in &mut self.turbulence {
            pole.aim(0.0, turbulence_frames);
        }
        self.steer(patch, controls);
    }

    fn steer(&mut self, patch: &Patch, controls: &Controls) {
        self.pipe.slide_to(self.fingering(patch, controls));
        self.blow(patch, controls);
        self.outlet.steer(controls.gains);
    }

    fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.outlet.mix(left, right, |samples| {
            for sample in samples {
                let white = 2.0 * self.rng.random::<f32>() - 1.0;
                let turbulence = self.turbulence.iter_mut().fold(white, |goal, pole| {
                    pole.goal = goal;
                    pole.advance()
                });
                let noisiness = self.noisiness.advance() * (1.0 + self.chiff.advance());
                let wave = self
                    .pipe
                    .next(self.breath.advance(), noisiness * turbulence);
                *sample = self.loudness.advance() * wave;
            }
        });
    }

    fn level(&self) -> f32 {
        self.outlet.level()
    }

    fn stop(&mut self) {
        self.outlet = Outlet::default();
    }

    fn shape(&self, points: &mut [f32]) {
        let last = points.len().saturating_sub(1).max(1) as f32;
        for (index, point) in points.iter_mut().enumerate() {
            *point = self.loudness.value * self.pipe.at(index as f32 / last);
        }
    }
}
