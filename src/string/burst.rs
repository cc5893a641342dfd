//! Excitation: one period of a wave, made from its harmonics and fed once into a loop.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::dsp::vector::quad::Blocks as _;
use crate::dsp::vector::{LANE_NUMBERS, LANES, Lanes, Vector};
use crate::dsp::{peak, resident};

/// The most harmonics in a burst.
pub const MAX_HARMONICS: usize = 512;
/// Points of a table for each cycle of its highest harmonic, at least.
const OVERSAMPLING: usize = 4;
const LEAST_TABLE: usize = 32;
const LARGEST_TABLE: usize = MAX_HARMONICS * OVERSAMPLING;
/// So many of a table's first points are repeated after it, so that interpolation never wraps.
const WRAPPED: usize = 3;
/// Tables are needed for one period only, so new ones simply overwrite the oldest.
const STORE_POINTS: usize = 128 * LARGEST_TABLE;

/// One period of a wave. Use it at once: later bursts take its place.
#[derive(Debug, Clone, Copy, Default)]
pub struct Burst {
    start: usize,
    points: usize,
    /// The zero crossing before the highest peak, where playing begins without a step.
    onset: f32,
}

/// The tables of the recent bursts.
pub struct Bursts {
    /// It grows into its reserve as it is used.
    points: Vec<f32>,
    next: usize,
    transforms: Vec<Transform>,
    pairs: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
}

/// Makes a table of one size, as the pairs of points of a complex transform half as long. A real
/// transform works so too, but spends most of its time on the empty upper half of the spectrum.
struct Transform {
    fft: Arc<dyn Fft<f32>>,
    /// What takes each harmonic from one point to the next, and a quarter of a turn further.
    twiddles: Box<[Complex32]>,
}

impl Transform {
    fn new(planner: &mut FftPlanner<f32>, points: usize) -> Self {
        let twiddle = |number| Complex32::I * Complex32::cis(TAU * number as f32 / points as f32);
        Self {
            fft: planner.plan_fft_inverse(points / 2),
            twiddles: (1..=points / OVERSAMPLING).map(twiddle).collect(),
        }
    }

    #[inline(always)]
    fn run(&self, harmonics: &[Complex32], pairs: &mut [Complex32], scratch: &mut [Complex32]) {
        pairs.fill(Complex32::ZERO);
        let terms = || harmonics.iter().zip(&self.twiddles);
        for (bin, (harmonic, twiddle)) in pairs[1..].iter_mut().zip(terms()) {
            *bin = (harmonic + harmonic * twiddle) * 0.5;
        }
        for (bin, (harmonic, twiddle)) in pairs.iter_mut().rev().zip(terms()) {
            *bin += (harmonic - harmonic * twiddle).conj() * 0.5;
        }
        self.fft.process_with_scratch(pairs, scratch);
    }
}

impl Bursts {
    pub fn new() -> Self {
        let mut planner = FftPlanner::new();
        let transforms: Vec<_> = (LEAST_TABLE.ilog2()..=LARGEST_TABLE.ilog2())
            .map(|power| Transform::new(&mut planner, 1 << power))
            .collect();
        let scratch = transforms
            .iter()
            .map(|transform| transform.fft.get_inplace_scratch_len())
            .max();
        Self {
            points: Vec::with_capacity(STORE_POINTS),
            next: 0,
            transforms,
            pairs: resident::zeros(LARGEST_TABLE / 2),
            scratch: resident::zeros(scratch.unwrap_or(0)),
        }
    }

    /// Takes up the memory of so many of the largest tables.
    pub fn prefault(&mut self, tables: usize) {
        self.occupy(STORE_POINTS.min(tables * LARGEST_TABLE));
    }

    fn occupy(&mut self, points: usize) {
        self.points.resize(points.max(self.points.len()), 0.0);
    }

    /// Call this while no burst plays. The next tables then take memory that is still in the cache.
    pub fn rewind(&mut self) {
        self.next = 0;
    }

    #[inline(always)]
    pub fn shape(&mut self, harmonics: &[Complex32]) -> Burst {
        let burst = self.shape_from_start(harmonics);
        Burst {
            onset: onset(&self.points[burst.start..][..burst.points]),
            ..burst
        }
    }

    #[inline(always)]
    pub fn shape_from_start(&mut self, harmonics: &[Complex32]) -> Burst {
        let harmonics = &harmonics[..harmonics.len().min(MAX_HARMONICS)];
        let points = (harmonics.len() * OVERSAMPLING)
            .next_power_of_two()
            .max(LEAST_TABLE);
        let start = if self.next + points + WRAPPED > STORE_POINTS {
            0
        } else {
            self.next
        };
        self.next = start + points + WRAPPED;
        self.occupy(self.next);

        let pairs = &mut self.pairs[..points / 2];
        let transform = &self.transforms[(points / LEAST_TABLE).ilog2() as usize];
        transform.run(harmonics, pairs, &mut self.scratch);
        let table = self.points[start..start + points].as_chunks_mut().0;
        (table.iter_mut().zip(pairs)).for_each(|(points, pair)| *points = [pair.re, pair.im]);
        (self.points).copy_within(start..start + WRAPPED, start + points);
        Burst {
            start,
            points,
            onset: 0.0,
        }
    }
}

#[inline(always)]
fn onset(table: &[f32]) -> f32 {
    let (highest, mask) = (peak(table), table.len() - 1);
    // The first point that comes near the peak, so that rounding cannot choose between equals.
    let is_top = |point: &f32| point.abs() >= 0.99 * highest;
    let tiles = table.as_chunks::<LANES>().0.iter();
    let passed = LANES * tiles.take_while(|tile| !is_top(&peak(&tile[..]))).count();
    let top = (table[passed..].iter().position(is_top)).map_or(0, |place| passed + place);
    let mut earlier = (1..table.len()).map(|back| top.wrapping_sub(back) & mask);
    earlier
        .find(|&index| table[index] * table[top] <= 0.0)
        .map_or(0.0, |index| {
            let fall = table[index] - table[(index + 1) & mask];
            index as f32
                + if fall == 0.0 {
                    0.0
                } else {
                    table[index] / fall
                }
        })
}

/// A burst on its way into one string.
#[derive(Debug, Clone, Copy, Default)]
pub struct Playback {
    burst: Burst,
    gain: f32,
    points_per_frame: f32,
    /// Negative while it waits.
    frame: i32,
    frames: i32,
}

impl Playback {
    /// Plays `turns` of a period, after `wait_frames`.
    pub fn new(burst: Burst, gain: f32, period_frames: f32, turns: f32, wait_frames: u32) -> Self {
        Self {
            burst,
            gain,
            points_per_frame: burst.points as f32 / period_frames,
            frame: 0_i32.saturating_sub_unsigned(wait_frames),
            frames: (period_frames * turns + 0.5) as i32,
        }
    }

    /// Puts the next frames into those `frames` of a silent tile. Returns whether more are to come.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        bursts: &Bursts,
        frames: Range<usize>,
        tile: &mut Lanes,
    ) -> bool {
        let first = self.frame.saturating_sub(frames.start as i32);
        self.frame += frames.len() as i32;
        if self.frame > 0 && self.burst.points > 0 {
            let numbers = LANE_NUMBERS.load(simd) + first as f32;
            let is_within = numbers.simd_ge(0.0) & numbers.simd_lt(self.frames as f32);
            let wave = self.wave(simd, bursts, numbers);
            tile.store(is_within.select(wave, Vector::splat(simd, 0.0)));
        }
        self.frame < self.frames
    }

    /// The frames with these numbers, by cubic interpolation.
    #[inline(always)]
    fn wave<S: Simd>(&self, simd: S, bursts: &Bursts, numbers: Vector<S>) -> Vector<S> {
        let table = &bursts.points[self.burst.start..][..self.burst.points + WRAPPED];
        // Half a frame in, so that the first sample already sounds.
        let places = (numbers + 0.5)
            .mul_add(self.points_per_frame, self.burst.onset)
            .max(0.0);
        let whole = places.floor();
        let starts = (whole.to_int::<i32x16<S>>() - 1) & (self.burst.points as i32 - 1);
        let mut around = [Lanes::ZERO; 4];
        for (frame, &start) in starts.as_slice().iter().enumerate() {
            around[frame % 4][frame / 4 * 4..][..4]
                .copy_from_slice(&table[start as u32 as usize..][..=WRAPPED]);
        }
        // Each frame has its four points together. Transposed, each point has its frames.
        let [a, b, c, d] = &around;
        let [a, b, c, d] =
            Vector::transpose_blocks([a.load(simd), b.load(simd), c.load(simd), d.load(simd)]);
        let t = places - whole;
        let curve = (a * 2.0 - b * 5.0 + c * 4.0 - d) + t * ((b - c) * 3.0 + d - a);
        (b + t * 0.5 * (c - a + t * curve)) * self.gain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_the_sum_of_its_harmonics() {
        let mut bursts = Bursts::new();
        // With a power of two, the last harmonic is its own mirror image.
        for count in [1, 8, 37, 64, MAX_HARMONICS] {
            let harmonic = |number: usize| Complex32::from_polar(1.0, (number * number) as f32);
            let harmonics = Vec::from_iter((1..=count).map(harmonic));
            let Burst { start, points, .. } = bursts.shape_from_start(&harmonics);
            for point in (0..points).step_by(3) {
                let turn = |number| TAU * (number * point % points) as f32 / points as f32;
                let wave = |number| (harmonic(number) * Complex32::cis(turn(number))).re;
                let expected: f32 = (1..=count).map(wave).sum();
                assert!((bursts.points[start + point] - expected).abs() < 1e-3);
            }
        }
    }
}
