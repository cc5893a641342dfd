//! The delay lines of one group.
//!
//! Each line is a ring whose size is a power of two just above its string's period, so that the
//! strings in use stay in the cache. All rings are written at the same clock, a tile at a time.
//! The first tile of a ring is repeated after its end, so a read never wraps.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::dsp::vector::{LANES, Tile, Vector, transpose};

const LEAST_RING: usize = 256;
/// Room in a ring beyond the delay: the tile being written, and the tuning allpass's history.
const SLACK: usize = LANES + 4;
/// The start of each ring is touched ahead of time, so that ordinary notes cause no page faults.
const TOUCHED_FRAMES: usize = 2048;

/// Sixteen rings.
#[derive(Debug)]
pub struct Lines {
    samples: Box<[f32]>,
    starts: [u32; LANES],
    /// Each ring's size, less one.
    masks: [u32; LANES],
    largest_ring: usize,
    /// Each line's delay in whole frames.
    pub delays: [u32; LANES],
}

impl Lines {
    /// Rings with room for a delay of `longest_frames`.
    pub fn new(longest_frames: usize) -> Self {
        let largest_ring = (longest_frames + SLACK).next_power_of_two().max(LEAST_RING);
        let stride = largest_ring + LANES;
        let mut samples: Box<[f32]> = vec![0.0; (stride + 1) * LANES].into();
        let first = samples.as_ptr().align_offset(64) % LANES;
        let starts = std::array::from_fn(|lane| (first + lane * stride) as u32);
        for start in starts {
            let touched = &mut samples[start as usize..][..TOUCHED_FRAMES.min(largest_ring)];
            touched.fill(std::hint::black_box(0.0));
        }
        let (masks, delays) = ([LEAST_RING as u32 - 1; LANES], [LANES as u32; LANES]);
        Self {
            samples,
            starts,
            masks,
            largest_ring,
            delays,
        }
    }

    /// Empties one line, and sizes it for a delay of `frames`.
    pub fn clear(&mut self, lane: usize, frames: f32) {
        let size = (frames as usize + SLACK)
            .next_power_of_two()
            .clamp(LEAST_RING, self.largest_ring);
        self.masks[lane] = size as u32 - 1;
        self.samples[self.starts[lane] as usize..][..size + LANES].fill(0.0);
    }

    /// Grows the rings that are too small for these delays, keeping their waves.
    #[inline(always)]
    pub fn make_room<S: Simd>(&mut self, frames: Vector<S>) {
        let needed = frames.to_int::<u32x16<S>>() + (SLACK as u32 - 1);
        if needed
            .simd_gt(u32x16::simd_from(frames.simd, self.masks))
            .any_true()
        {
            (0..LANES).for_each(|lane| self.grow(lane, needed[lane]));
        }
    }

    fn grow(&mut self, lane: usize, needed_mask: u32) {
        while self.masks[lane] < needed_mask.min(self.largest_ring as u32 - 1) {
            // With a copy in each half, the past is in place whichever half the clock is in.
            let size = self.masks[lane] as usize + 1;
            let ring = &mut self.samples[self.starts[lane] as usize..];
            ring.copy_within(..size, size);
            ring.copy_within(..LANES, 2 * size);
            self.masks[lane] = 2 * size as u32 - 1;
        }
    }

    /// The sample that one line took in `frames` before `clock`.
    pub fn ago(&self, lane: usize, clock: u32, frames: u32) -> f32 {
        self.samples[(self.starts[lane] + (clock.wrapping_sub(frames) & self.masks[lane])) as usize]
    }

    /// What comes out of the lines during the tile that starts at `clock`.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, clock: u32, tile: &mut Tile) {
        let mut rows = [Vector::splat(simd, 0.0); LANES];
        for (lane, row) in rows.iter_mut().enumerate() {
            let at = self.starts[lane] + (clock.wrapping_sub(self.delays[lane]) & self.masks[lane]);
            *row = Vector::from_slice(simd, &self.samples[at as usize..at as usize + LANES]);
        }
        let frames = transpose(simd, rows);
        for frame in 0..LANES {
            tile[frame].store(frames[frame]);
        }
    }

    /// Puts the tile that starts at `clock` into the lines.
    #[inline(always)]
    pub fn write<S: Simd>(&mut self, simd: S, clock: u32, tile: &Tile) {
        let mut frames = [Vector::splat(simd, 0.0); LANES];
        for frame in 0..LANES {
            frames[frame] = tile[frame].load(simd);
        }
        let rows = transpose(simd, frames);
        for (lane, row) in rows.iter().enumerate() {
            let at = (self.starts[lane] + (clock & self.masks[lane])) as usize;
            row.store_slice(&mut self.samples[at..at + LANES]);
        }
        if clock.is_multiple_of(LEAST_RING as u32) {
            for lane in (0..LANES).filter(|&lane| clock & self.masks[lane] == 0) {
                let ring = &mut self.samples[self.starts[lane] as usize..];
                ring.copy_within(..LANES, self.masks[lane] as usize + 1);
            }
        }
    }
}
