//! The cutoff of a body: a steep Butterworth highpass, as a sum of one term for each pole.
//!
//! It works out a whole tile at once, from the tile's own start, so that blocks do not matter.

use std::array::from_fn;
use std::f64::consts::PI;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use realfft::num_complex::Complex64;

use crate::dsp::DENORMAL_GUARD;
use crate::dsp::ramp::Ramp;
use crate::dsp::vector::{LANES, Lanes, Vector, each_tile};
use crate::patch::matched::MatchedBody;

const ORDER: usize = MatchedBody::CUTOFF_ORDER;

/// The real and the imaginary part of the leaky sum at one pole of each pair, with room to spare.
type State = [f32; 8];

#[derive(Debug, Default)]
pub struct Highpass {
    sample_rate_hz: f32,
    cutoff_hz: f32,
    mix: Ramp,
    /// What each frame of a tile's input, and each number of the state, adds to the tile's output
    /// and to the next state.
    outputs: [[Lanes; LANES]; 2],
    next_states: [[State; LANES]; 2],
    /// Each channel's state as the present tile began, and that tile's input so far.
    states: [State; 2],
    tiles: [Lanes; 2],
}

impl Highpass {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            ..Self::default()
        }
    }

    /// A cutoff of 0 turns it off. It fades in and out if it is `audible`.
    pub fn set_cutoff(&mut self, cutoff_hz: f32, audible: bool) {
        if self.mix.is_off() || !audible {
            (self.states, self.tiles) = Default::default();
        }
        self.mix.aim(f32::from(cutoff_hz > 0.0), audible);
        if cutoff_hz > 0.0 && std::mem::replace(&mut self.cutoff_hz, cutoff_hz) != cutoff_hz {
            self.design();
        }
    }

    fn design(&mut self) {
        let warped = (PI * f64::from(self.cutoff_hz / self.sample_rate_hz)).tan();
        let analogue: [Complex64; ORDER] = from_fn(|pole| {
            Complex64::from_polar(warped, PI * (0.5 + (pole as f64 + 0.5) / ORDER as f64))
        });
        let poles = analogue.map(|pole| (1.0 + pole) / (1.0 - pole));
        let gain = analogue
            .iter()
            .map(|pole| 1.0 - pole)
            .product::<Complex64>()
            .inv()
            .re;
        // Each pole's residue, doubled for its conjugate.
        let residues: [Complex64; ORDER / 2] = from_fn(|own| {
            let factor = |(other, pole): (usize, &Complex64)| match other == own {
                true => 1.0 - poles[own].inv(),
                false => (poles[own] - 1.0) / (poles[own] - pole),
            };
            2.0 * gain * poles.iter().enumerate().map(factor).product::<Complex64>()
        });
        let term = |pole: usize, frames: usize| residues[pole] * poles[pole].powu(frames as u32);
        let impulse: [f32; LANES] = from_fn(|frames| match frames {
            0 => gain as f32,
            _ => (0..ORDER / 2)
                .map(|pole| term(pole, frames).re)
                .sum::<f64>() as f32,
        });
        for frame in 0..LANES {
            self.outputs[0][frame] = Lanes(from_fn(|at| {
                at.checked_sub(frame).map_or(0.0, |age| impulse[age])
            }));
        }
        let mut set_next = |from: [usize; 2], pole: usize, sum: Complex64| {
            let state = &mut self.next_states[from[0]][from[1]];
            (state[2 * pole], state[2 * pole + 1]) = (sum.re as f32, sum.im as f32);
        };
        for (pole, root) in poles[..ORDER / 2].iter().enumerate() {
            for frame in 0..LANES {
                set_next([0, frame], pole, root.powu((LANES - 1 - frame) as u32));
            }
            for (number, unit) in [(2 * pole, Complex64::ONE), (2 * pole + 1, Complex64::I)] {
                set_next([1, number], pole, unit * root.powu(LANES as u32));
                self.outputs[1][number] =
                    Lanes(from_fn(|at| (unit * term(pole, at + 1)).re as f32));
            }
        }
    }

    /// Filters both channels in place, from `clock` on.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, clock: u32, [left, right]: [&mut [f32]; 2]) {
        if self.mix.is_off() {
            return;
        }
        for (piece, frames) in each_tile(clock, left.len()) {
            let (left, right) = (&mut left[piece.clone()], &mut right[piece]);
            for (side, channel) in [&*left, &*right].into_iter().enumerate() {
                match channel.as_array() {
                    Some(whole) => self.tiles[side] = Lanes(*whole),
                    None => self.tiles[side][frames.clone()].copy_from_slice(channel),
                }
            }
            let passed = self.filter(simd, frames.end == LANES);
            let passed = passed[0][frames.clone()].iter().zip(&passed[1][frames]);
            let frames = left.iter_mut().zip(right).zip(passed);
            self.mix
                .each(frames, |((left, right), (new_left, new_right)), mix| {
                    *left += mix * (new_left - *left);
                    *right += mix * (new_right - *right);
                });
        }
    }

    /// Both channels at once, so that they share the loads, and fill each other's waits.
    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, is_complete: bool) -> [Lanes; 2] {
        let mut outputs = [Vector::splat(simd, 0.0); 2];
        let mut next = [f32x8::splat(simd, DENORMAL_GUARD); 2];
        // The state comes last, since only it must wait for the tile before.
        let sources = [
            [&self.tiles[0][..], &self.tiles[1][..]],
            [&self.states[0][..ORDER], &self.states[1][..ORDER]],
        ];
        for (source, [left, right]) in sources.into_iter().enumerate() {
            for (index, (&left, &right)) in left.iter().zip(right).enumerate() {
                let column = f32x8::load_array(simd, self.next_states[source][index]);
                let output = self.outputs[source][index].load(simd);
                outputs = [
                    output.mul_add(left, outputs[0]),
                    output.mul_add(right, outputs[1]),
                ];
                next = [
                    column.mul_add(left, next[0]),
                    column.mul_add(right, next[1]),
                ];
            }
        }
        if is_complete {
            self.states = [*next[0], *next[1]];
        }
        [Lanes(*outputs[0]), Lanes(*outputs[1])]
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use fearless_simd::Fallback;

    use super::*;
    use crate::dsp::peak;

    #[test]
    fn it_passes_what_the_body_says_that_it_radiates() {
        let body = MatchedBody {
            cutoff_hz: 74.0,
            modes: Vec::new(),
        };
        for rate_hz in [8_000.0, 48_000.0, 384_000.0] {
            for hertz in [40.0, 65.0, 82.0, 330.0] {
                let mut highpass = Highpass::new(rate_hz);
                highpass.set_cutoff(body.cutoff_hz, false);
                let sine = |frame| (TAU * hertz * frame as f32 / rate_hz).sin();
                let mut left: Vec<f32> = (0..rate_hz as usize / 4).map(sine).collect();
                let mut right = left.clone();
                highpass.process(Fallback::new(), 5, [&mut left, &mut right]);
                let gain = peak(&left[left.len() / 2..]) / body.radiated(hertz).sqrt();
                assert!((gain - 1.0).abs() < 0.02, "{hertz} Hz at {rate_hz}: {gain}");
            }
        }
    }
}
