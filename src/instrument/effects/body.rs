//! The body: a bank of resonators beside the direct sound, each louder in one ear.
//!
//! Every resonance adds in phase with the direct sound, so no note falls into a null, in stereo or
//! in mono.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::body_modes::{MODES, mode};
use crate::dsp::narrowing::Narrowing;
use crate::dsp::ramp::{Ramp, Settling};
use crate::dsp::vector::{LANES, Lanes, Tile, sum_lanes};
use crate::dsp::{DENORMAL_GUARD, scatter};
use crate::patch::choice;
use crate::patch::{Parameter, Patch};

/// How much of the direct sound gives way at full `body_mix`.
const DIRECT_LOST: f32 = 0.8;
/// How far a resonance leans to one side, at most.
const SPREAD: f32 = 0.6;
/// The time constant in which resonances move to another size or kind of body.
const GLIDE_SECONDS: f32 = 0.03;

/// Sixteen resonators, each a phasor that turns and shrinks.
#[derive(Debug, Clone, Default)]
struct Resonators {
    /// The turn's real and imaginary parts and the input's gain: now, and where they are going.
    tuning: [Lanes; 3],
    goal: [Lanes; 3],
    sides: [Lanes; 2],
    phasor: [Lanes; 2],
}

/// One body.
#[derive(Debug)]
pub struct Body {
    sample_rate_hz: f32,
    shape: Option<(choice::Body, f32)>,
    glide: Settling,
    mix: Ramp,
    narrowing: Narrowing,
    resonators: [Resonators; MODES / LANES],
}

impl Body {
    /// No body.
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            shape: None,
            glide: Settling::default(),
            mix: Ramp::default(),
            narrowing: Narrowing::default(),
            resonators: Default::default(),
        }
    }

    /// Follows a patch: smoothly if the instrument is `audible`.
    pub fn set_params(&mut self, patch: &Patch, audible: bool) {
        let is_ringing = audible && !self.is_off();
        let shape = (patch.choice(), patch[Parameter::BodySize]);
        let has_body = shape.0 != choice::Body::None;
        self.mix.aim(
            if has_body {
                patch[Parameter::BodyMix]
            } else {
                0.0
            },
            audible,
        );
        self.narrowing.aim(patch[Parameter::Spread], is_ringing);
        if has_body && self.shape.replace(shape) != Some(shape) {
            (0..MODES).for_each(|index| self.tune(index, shape));
            self.glide.start(GLIDE_SECONDS);
        }
        if !is_ringing {
            for resonators in &mut self.resonators {
                (resonators.tuning, resonators.phasor) = (resonators.goal, [Lanes::ZERO; 2]);
            }
        }
    }

    /// Lets a change of shape run on. A turn between two that shrink also shrinks.
    pub fn glide(&mut self, elapsed_seconds: f32) {
        let Some(share) = self.glide.advance(elapsed_seconds) else {
            return;
        };
        for resonators in &mut self.resonators {
            for (now, goal) in resonators.tuning.iter_mut().zip(&resonators.goal) {
                for (now, goal) in now.iter_mut().zip(goal.iter()) {
                    *now = goal + (*now - goal) * (1.0 - share);
                }
            }
        }
    }

    fn tune(&mut self, index: usize, (body, size): (choice::Body, f32)) {
        let mode = mode(body, index);
        let angle = TAU * mode.frequency_hz / size / self.sample_rate_hz;
        let radius = (-angle / (2.0 * mode.quality)).exp();
        let (resonators, lane) = (&mut self.resonators[index / LANES], index % LANES);
        resonators.goal[0][lane] = radius * angle.cos();
        resonators.goal[1][lane] = radius * angle.sin();
        resonators.goal[2][lane] = if angle < 2.8 {
            2.0 * (1.0 - radius) * mode.gain
        } else {
            0.0
        };
        // The lowest resonances radiate evenly in all directions.
        let lean = SPREAD * scatter(index, 0.732_051) * (index as f32 / 6.0).min(1.0);
        resonators.sides[0][lane] = 1.0 - lean;
        resonators.sides[1][lane] = 1.0 + lean;
    }

    /// Whether it has no effect.
    pub fn is_off(&self) -> bool {
        self.mix.is_off()
    }

    /// Colours both channels in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.chunks_mut(LANES).zip(right.chunks_mut(LANES)) {
            let mut sides = [Tile::default(); 2];
            for resonators in &mut self.resonators {
                resonators.ring(simd, left, right, &mut sides);
            }
            let mut wet_left = *sum_lanes(simd, &sides[0]);
            let mut wet_right = *sum_lanes(simd, &sides[1]);
            (self.narrowing).process([&mut wet_left[..left.len()], &mut wet_right]);
            let frames = (left.iter_mut().zip(right)).zip(wet_left.iter().zip(&wet_right));
            self.mix
                .each(frames, |((left, right), (wet_left, wet_right)), mix| {
                    *left += mix * (wet_left - DIRECT_LOST * *left);
                    *right += mix * (wet_right - DIRECT_LOST * *right);
                });
        }
    }
}

impl Resonators {
    #[inline(always)]
    fn ring<S: Simd>(&mut self, simd: S, left: &[f32], right: &[f32], sides: &mut [Tile; 2]) {
        let (cosine, sine) = (self.tuning[0].load(simd), self.tuning[1].load(simd));
        let (mut real, mut imaginary) = (self.phasor[0].load(simd), self.phasor[1].load(simd));
        for (frame, (left, right)) in left.iter().zip(right).enumerate() {
            let input = self.tuning[2]
                .load(simd)
                .mul_add(0.5 * (left + right), DENORMAL_GUARD);
            (real, imaginary) = (
                real.mul_add(cosine, imaginary.mul_add(-sine, input)),
                real.mul_add(sine, imaginary * cosine),
            );
            // Counting half of the newest input makes the skirts the same at every sample rate.
            let output = input.mul_add(-0.5, real);
            for (side, gains) in sides.iter_mut().zip(&self.sides) {
                let sum = output.mul_add(gains.load(simd), side[frame].load(simd));
                side[frame].store(sum);
            }
        }
        self.phasor[0].store(real);
        self.phasor[1].store(imaginary);
    }
}
