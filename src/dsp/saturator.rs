//! Soft clipping at sixteen times the sample rate, so that its harmonics do not alias.

use std::array::from_fn;
use std::f32::consts::{PI, TAU};

use fearless_simd::prelude::*;

use super::vector::{LANES, Lanes, Vector};

/// The length of the interpolation and decimation filters, in frames.
const TAPS: usize = 12;

/// The curve x / sqrt(1 + x²). One vector holds the sixteen oversampled points of one frame.
#[derive(Debug, Clone)]
pub struct Saturator {
    kernel: [Lanes; TAPS],
    inputs: [f32; TAPS],
    /// What earlier frames have so far given to each coming output.
    partial_sums: [Lanes; TAPS],
    last_points: Lanes,
}

impl Default for Saturator {
    fn default() -> Self {
        let windowed_sinc = |tap: usize, phase: usize| {
            let frames = tap as f32 + (phase as f32 + 0.5) / LANES as f32 - TAPS as f32 / 2.0;
            let turn = TAU * frames / TAPS as f32;
            let blackman = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
            blackman * (0.7 * PI * frames).sin() / frames
        };
        // Each phase passes a constant unchanged.
        let sums: [f32; LANES] =
            from_fn(|phase| (0..TAPS).map(|tap| windowed_sinc(tap, phase)).sum());
        let kernel = from_fn(|tap| Lanes(from_fn(|phase| windowed_sinc(tap, phase) / sums[phase])));
        Self {
            kernel,
            inputs: [0.0; TAPS],
            partial_sums: [Lanes::ZERO; TAPS],
            last_points: Lanes::ZERO,
        }
    }
}

impl Saturator {
    /// How far the output lags the input.
    pub const DELAY_FRAMES: f32 = TAPS as f32 - 1.0;

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.inputs = [0.0; TAPS];
        self.partial_sums = [Lanes::ZERO; TAPS];
        self.last_points = Lanes::ZERO;
    }

    /// Clips in place, to within about ±1.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let mut last = self.last_points.load(simd);
        let mut last_root = last.mul_add(last, 1.0).sqrt();
        for sample in samples {
            self.inputs.copy_within(..TAPS - 1, 1);
            self.inputs[0] = *sample;
            let mut points = Vector::splat(simd, 0.0);
            for tap in 0..TAPS {
                points = self.kernel[tap]
                    .load(simd)
                    .mul_add(self.inputs[tap], points);
            }
            // The curve's mean between neighbouring points aliases far less than its value there.
            let root = points.mul_add(points, 1.0).sqrt();
            let clipped =
                (points + last.slide::<15>(points)) / (root + last_root.slide::<15>(root));
            (last, last_root) = (points, root);

            // The kernel is symmetric, so decimation reads it backwards.
            let output = self.kernel[TAPS - 1]
                .load(simd)
                .mul_add(clipped, self.partial_sums[0].load(simd));
            for tap in 1..TAPS {
                let earlier = self.partial_sums[tap].load(simd);
                let sum = self.kernel[TAPS - 1 - tap]
                    .load(simd)
                    .mul_add(clipped, earlier);
                self.partial_sums[tap - 1].store(sum);
            }
            *sample = output.reduce_sum() / LANES as f32;
        }
        self.last_points.store(last);
    }
}
