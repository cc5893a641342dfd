//! What rings in a drum: the modes of its head, and bands of its loop.

use std::f32::consts::TAU;

use crate::dsp::state_variable::{StateVariable, warp};

/// A part below this level, -160 dB, is zeroed long before it could reach denormal numbers.
const INAUDIBLE: f32 = 1e-8;

/// Four decaying sines, each a point that spirals inwards.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Head {
    velocities: [f32; 4],
    positions: [f32; 4],
    cosines: [f32; 4],
    sines: [f32; 4],
}

impl Head {
    /// Sets a mode's frequency in cycles per frame, and the share of it that each frame keeps.
    pub fn tune(&mut self, mode: usize, frequency: f32, kept: f32) {
        // A mode near half the sample rate dies rather than aliases.
        let kept = if frequency < 0.47 { kept } else { 0.0 };
        let (sine, cosine) = (TAU * frequency.min(0.5)).sin_cos();
        (self.sines[mode], self.cosines[mode]) = (kept * sine, kept * cosine);
        if self.velocities[mode].abs() + self.positions[mode].abs() < INAUDIBLE {
            (self.velocities[mode], self.positions[mode]) = (0.0, 0.0);
        }
    }

    /// Brings a mode up to `amplitude`. Only its velocity jumps, so the wave has no step.
    pub fn strike(&mut self, mode: usize, amplitude: f32) {
        let (position, velocity) = (self.positions[mode], &mut self.velocities[mode]);
        let speed = (amplitude * amplitude - position * position)
            .max(0.0)
            .sqrt();
        *velocity = speed.max(velocity.abs()).copysign(*velocity);
    }

    pub fn scale(&mut self, gain: f32) {
        self.velocities = self.velocities.map(|velocity| gain * velocity);
        self.positions = self.positions.map(|position| gain * position);
    }

    #[inline]
    pub fn next(&mut self) -> f32 {
        for mode in 0..4 {
            let (velocity, position) = (self.velocities[mode], self.positions[mode]);
            self.velocities[mode] = self.cosines[mode] * velocity - self.sines[mode] * position;
            self.positions[mode] = self.sines[mode] * velocity + self.cosines[mode] * position;
        }
        self.positions.iter().sum()
    }

    /// The displacement a `share` of the way across the head.
    pub fn at(&self, share: f32) -> f32 {
        let bulges = (1..).map(|order| (0.5 * TAU * share * order as f32).sin());
        bulges.zip(self.positions).map(|(a, b)| a * b).sum()
    }
}

/// One band of the loop, under an envelope.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rattle {
    filters: [StateVariable; 2],
    warped: f32,
    width: f32,
    /// Restores the level that the filters take from white noise.
    makeup: f32,
    level: f32,
    kept: f32,
    /// The share of `level` that a swell still holds back, and what each frame keeps of that.
    withheld: f32,
    withheld_kept: f32,
}

impl Rattle {
    /// Sets the centre in cycles per frame, and the share of the level that each frame keeps.
    pub fn tune(&mut self, frequency: f32, quality: f32, kept: f32) {
        (self.warped, self.width) = (warp(frequency.clamp(1e-5, 0.4)), quality.recip());
        // One filter passes a / (1 + a) of the power, and a second (1 + 2a) / (2 + 2a) of that.
        let a = self.width * self.warped / (1.0 + self.warped * self.warped);
        self.makeup = (1.0 + a) * (2.0 / (a * (1.0 + 2.0 * a))).sqrt();
        self.kept = kept;
        for value in [&mut self.level, &mut self.withheld] {
            if *value < INAUDIBLE {
                *value = 0.0;
            }
        }
    }

    /// Brings the band up to `level`, with a time constant of `swell_frames`.
    pub fn strike(&mut self, level: f32, swell_frames: f32) {
        let heard = self.level();
        if level > heard {
            (self.level, self.withheld) = (level, 1.0 - heard / level);
            self.withheld_kept = (-1.0 / swell_frames.max(4.0)).exp();
        }
    }

    pub fn scale(&mut self, gain: f32) {
        self.level *= gain;
    }

    pub fn level(&self) -> f32 {
        self.level * (1.0 - self.withheld)
    }

    #[inline]
    pub fn next(&mut self, noise: f32) -> f32 {
        let pass = |sample, filter: &mut StateVariable| {
            filter.process(sample, self.warped, self.width).band
        };
        let band = self.filters.iter_mut().fold(noise, pass);
        self.level *= self.kept;
        self.withheld *= self.withheld_kept;
        band * self.makeup * self.level()
    }
}
