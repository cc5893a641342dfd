//! Excitation: one period of a wave, made from its harmonics and fed once into a loop.

use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};

use crate::dsp::vector::Tile;

/// The most harmonics in a burst.
pub const MAX_HARMONICS: usize = 512;
/// Points of a table for each cycle of its highest harmonic, at least.
const OVERSAMPLING: usize = 4;
const LEAST_TABLE: usize = 32;
const LARGEST_TABLE: usize = MAX_HARMONICS * OVERSAMPLING;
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
        let start = if self.next + points > STORE_POINTS {
            0
        } else {
            self.next
        };
        self.next = start + points;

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
    pub fn add_to(
        &mut self,
        bursts: &Bursts,
        tile: &mut Tile,
        lane: usize,
        frames: Range<usize>,
    ) -> bool {
        let table = &bursts.points[self.burst.start..][..self.burst.points];
        let mask = table.len().wrapping_sub(1);
        for input in &mut tile[frames] {
            if (0..self.frames).contains(&self.frame) && !table.is_empty() {
                // Half a frame in, so that the first sample already sounds.
                let place = self.burst.onset + (self.frame as f32 + 0.5) * self.points_per_frame;
                let index = place as i32;
                let [a, b, c, d] =
                    [-1, 0, 1, 2].map(|offset| table[(index + offset) as usize & mask]);
                let t = place - index as f32;
                let curve = (2.0 * a - 5.0 * b + 4.0 * c - d) + t * (3.0 * (b - c) + d - a);
                input[lane] += self.gain * (b + 0.5 * t * (c - a + t * curve));
            }
            self.frame += 1;
        }
        self.frame < self.frames
    }
}
