//! Excitation: one period of a wave, made from its harmonics and fed once into a loop.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};

use crate::dsp::vector::{LANE_NUMBERS, LANES, Lanes, Tile, Vector};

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
    points: Box<[f32]>,
    next: usize,
    transforms: Vec<Arc<dyn ComplexToReal<f32>>>,
    bins: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
}

impl Bursts {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        let transforms: Vec<_> = (LEAST_TABLE.ilog2()..=LARGEST_TABLE.ilog2())
            .map(|power| planner.plan_fft_inverse(1 << power))
            .collect();
        let scratch = transforms
            .iter()
            .map(|transform| transform.get_scratch_len())
            .max();
        Self {
            // Not zeros, so that the memory is touched now and not by the audio thread.
            points: vec![f32::MIN_POSITIVE; STORE_POINTS].into(),
            next: 0,
            transforms,
            bins: vec![Complex32::ZERO; LARGEST_TABLE / 2 + 1].into(),
            scratch: vec![Complex32::ZERO; scratch.unwrap_or(0)].into(),
        }
    }

    pub fn shape(&mut self, harmonics: &[Complex32]) -> Burst {
        let burst = self.shape_from_start(harmonics);
        Burst {
            onset: onset(&self.points[burst.start..][..burst.points]),
            ..burst
        }
    }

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

        let bins = &mut self.bins[..=points / 2];
        bins.fill(Complex32::ZERO);
        bins[1..]
            .iter_mut()
            .zip(harmonics)
            .for_each(|(bin, harmonic)| *bin = harmonic * 0.5);
        let table = &mut self.points[start..start + points];
        let transform = &self.transforms[(points / LEAST_TABLE).ilog2() as usize];
        if transform
            .process_with_scratch(bins, table, &mut self.scratch)
            .is_err()
        {
            table.fill(0.0);
        }
        (self.points).copy_within(start..start + WRAPPED, start + points);
        Burst {
            start,
            points,
            onset: 0.0,
        }
    }
}

fn onset(table: &[f32]) -> f32 {
    let (peak, mask) = (crate::dsp::peak(table), table.len() - 1);
    // The first point that comes near the peak, so that rounding cannot choose between equals.
    let top = table
        .iter()
        .position(|point| point.abs() >= 0.99 * peak)
        .unwrap_or(0);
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

    /// Adds the next frames to one lane of a tile. Returns whether more are to come.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        bursts: &Bursts,
        tile: &mut Tile,
        lane: usize,
        frames: Range<usize>,
    ) -> bool {
        let first = self.frame.saturating_sub(frames.start as i32);
        self.frame += frames.len() as i32;
        let [from, to] = [0, self.frames].map(|edge| {
            (edge.saturating_sub(first)).clamp(frames.start as i32, frames.end as i32) as usize
        });
        if from < to && self.burst.points > 0 {
            let wave = self.wave(simd, bursts, first);
            for (input, sample) in tile[from..to].iter_mut().zip(&wave.as_slice()[from..to]) {
                input[lane % LANES] += sample;
            }
        }
        self.frame < self.frames
    }

    /// A tile of frames from `first` on, by cubic interpolation.
    #[inline(always)]
    fn wave<S: Simd>(&self, simd: S, bursts: &Bursts, first: i32) -> Vector<S> {
        let table = &bursts.points[self.burst.start..][..self.burst.points + WRAPPED];
        // Half a frame in, so that the first sample already sounds.
        let places = (LANE_NUMBERS.load(simd) + (first as f32 + 0.5))
            .mul_add(self.points_per_frame, self.burst.onset)
            .max(0.0);
        let whole = places.floor();
        let starts = (whole.to_int::<i32x16<S>>() - 1) & (self.burst.points as i32 - 1);
        let mut around = [Lanes::ZERO; WRAPPED + 1];
        for (frame, &start) in starts.as_slice().iter().enumerate() {
            let points = &table[start as u32 as usize..][..=WRAPPED];
            for (around, point) in around.iter_mut().zip(points) {
                around[frame] = *point;
            }
        }
        let [a, b, c, d] = &around;
        let (a, b, c, d) = (a.load(simd), b.load(simd), c.load(simd), d.load(simd));
        let t = places - whole;
        let curve = (a * 2.0 - b * 5.0 + c * 4.0 - d) + t * ((b - c) * 3.0 + d - a);
        (b + t * 0.5 * (c - a + t * curve)) * self.gain
    }
}
