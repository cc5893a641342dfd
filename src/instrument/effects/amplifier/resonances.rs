//! A measured cabinet as resonances side by side, which hold its ripple at any sample rate.

use std::f32::consts::{PI, TAU};

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

use crate::dsp::DENORMAL_GUARD;
use crate::dsp::vector::{LANES, Lanes, Tile, Vector, sum_lanes};

/// The resonances in a cabinet.
pub const RESONANCES: usize = 4 * LANES;

/// A frequency and a bandwidth in hertz, and the real and imaginary parts of the gain there.
pub type Resonance = [f32; 4];

/// Sixteen resonators, each a phasor that turns and shrinks. All are real and imaginary parts.
#[derive(Default)]
struct Group {
    turn: [Lanes; 2],
    input_gain: [Lanes; 2],
    phasor: [Lanes; 2],
}

/// One cabinet at one sample rate.
#[derive(Default)]
pub struct Resonances {
    groups: [Group; RESONANCES / LANES],
    /// Takes back half of the newest input, which makes the skirts the same at every sample rate.
    direct_gain: f32,
}

impl Resonances {
    /// A cabinet at rest, without the resonances that lie too high for the rate.
    pub fn new(design: &[Resonance; RESONANCES], sample_rate_hz: f32) -> Self {
        let mut cabinet = Self::default();
        for (index, &[hertz, bandwidth_hz, real, imaginary]) in design.iter().enumerate() {
            if hertz < 0.5 * sample_rate_hz {
                let decay = PI * bandwidth_hz / sample_rate_hz;
                let turn = Complex32::from_polar((-decay).exp(), TAU * hertz / sample_rate_hz);
                let (group, lane) = (&mut cabinet.groups[index / LANES], index % LANES);
                (group.turn[0][lane], group.turn[1][lane]) = (turn.re, turn.im);
                group.input_gain[0][lane] = 2.0 * decay * real;
                group.input_gain[1][lane] = 2.0 * decay * imaginary;
                cabinet.direct_gain -= decay * real;
            }
        }
        cabinet
    }

    /// Filters in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        for samples in samples.chunks_mut(LANES) {
            let mut sums = Tile::default();
            // Two groups at a time, so that one's multiplications fill the other's waits.
            for [first, second] in self.groups.as_chunks_mut().0 {
                let mut phasors = [first.load(simd), second.load(simd)];
                for (sum, &sample) in sums.iter_mut().zip(&*samples) {
                    phasors = [
                        first.step(phasors[0], sample),
                        second.step(phasors[1], sample),
                    ];
                    sum.store(sum.load(simd) + (phasors[0][0] + phasors[1][0]));
                }
                first.store(phasors[0]);
                second.store(phasors[1]);
            }
            for (sample, sum) in samples.iter_mut().zip(sum_lanes(simd, &sums).iter()) {
                *sample = sum + self.direct_gain * *sample;
            }
        }
    }

    /// The gain and phase at an angle in radians per frame.
    pub fn response(&self, angle: f32) -> Complex32 {
        let delay = Complex32::cis(-angle);
        // A sum for each lane, so that this vectorises: every note that feeds back asks as it starts.
        let [mut real, mut imaginary] = [Lanes::ZERO; 2];
        for group in &self.groups {
            for lane in 0..LANES {
                let turn = Complex32::new(group.turn[0][lane], group.turn[1][lane]);
                let gain = Complex32::new(group.input_gain[0][lane], group.input_gain[1][lane]);
                let (own, mirrored) = (1.0 - turn * delay, 1.0 - turn.conj() * delay);
                // One division, as it is the slowest step.
                let below = own * mirrored;
                let term =
                    (gain * mirrored + gain.conj() * own) * below.conj() * below.norm_sqr().recip();
                real[lane] += term.re;
                imaginary[lane] += term.im;
            }
        }
        0.5 * Complex32::new(real.iter().sum(), imaginary.iter().sum()) + self.direct_gain
    }
}

impl Group {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [Vector<S>; 2] {
        [self.phasor[0].load(simd), self.phasor[1].load(simd)]
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, [real, imaginary]: [Vector<S>; 2]) {
        self.phasor[0].store(real);
        self.phasor[1].store(imaginary);
    }

    #[inline(always)]
    fn step<S: Simd>(&self, [real, imaginary]: [Vector<S>; 2], sample: f32) -> [Vector<S>; 2] {
        let (simd, sample) = (real.simd, sample + DENORMAL_GUARD);
        let (cosine, sine) = (self.turn[0].load(simd), self.turn[1].load(simd));
        let input = [
            self.input_gain[0].load(simd) * sample,
            self.input_gain[1].load(simd) * sample,
        ];
        [
            real.mul_add(cosine, imaginary.mul_add(-sine, input[0])),
            real.mul_add(sine, imaginary.mul_add(cosine, input[1])),
        ]
    }
}
