//! The delay lines of one group.
//!
//! Each line is a ring whose size is a power of two just above its string's period, so that the
//! strings in use stay in the cache. All rings are written at the same clock, a tile at a time.
//! The first tile of a ring is repeated after its end, so a read never wraps.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::dsp::vector::{LANES, Strip, Tile, Vector};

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

    /// Where in `samples` each ring holds the frame of these times. Whatever they are, a whole tile
    /// follows each place: no mask reaches `largest_ring`, and each ring has a tile more than that.
    #[inline(always)]
    fn places<S: Simd>(&self, clocks: u32x16<S>) -> [u32; LANES] {
        let load = u32x16::load_array;
        *(load(clocks.simd, self.starts) + (clocks & load(clocks.simd, self.masks)))
    }

    /// What comes out of a strip of lines during some `squares` of the tile that starts at `clock`.
    #[inline(always)]
    pub fn read<S: Simd, V: Strip<S>>(
        &self,
        simd: S,
        clock: u32,
        first_lane: usize,
        squares: Range<usize>,
        tile: &mut Tile,
    ) {
        let places =
            self.places(u32x16::splat(simd, clock) - u32x16::load_array(simd, self.delays));
        let mut rows = [&[0.0; LANES][..]; LANES];
        for (row, &place) in rows.iter_mut().zip(&places[first_lane..][..V::LEN]) {
            let tile = place as usize..place as usize + LANES;
            debug_assert!(tile.end <= self.samples.len());
            // SAFETY: a whole tile follows every place; see `places`.
            *row = unsafe { self.samples.get_unchecked(tile) };
        }
        for first_frame in squares.map(|square| square * V::LEN) {
            V::transpose(
                simd,
                #[inline(always)]
                |lane| &rows[lane][first_frame..][..V::LEN],
                #[inline(always)]
                |frame, column| tile[first_frame + frame].set_strip(first_lane, column),
            );
        }
    }

    /// The places that take the tile which starts at `clock`.
    #[inline(always)]
    pub fn rows_at<S: Simd>(&mut self, simd: S, clock: u32) -> Rows<'_> {
        Rows {
            places: self.places(u32x16::splat(simd, clock)),
            samples: &mut self.samples,
        }
    }

    /// Call this after writing into the tile that starts at `clock`.
    #[inline(always)]
    pub fn repeat_first_tiles(&mut self, clock: u32) {
        if clock.is_multiple_of(LEAST_RING as u32) {
            for lane in (0..LANES).filter(|&lane| clock & self.masks[lane] == 0) {
                let ring = &mut self.samples[self.starts[lane] as usize..];
                ring.copy_within(..LANES, self.masks[lane] as usize + 1);
            }
        }
    }
}

/// One tile of every ring.
pub struct Rows<'a> {
    places: [u32; LANES],
    samples: &'a mut [f32],
}

impl Rows<'_> {
    #[inline(always)]
    pub fn of(&mut self, lane: usize) -> &mut [f32] {
        let place = self.places[lane] as usize;
        debug_assert!(place + LANES <= self.samples.len());
        // SAFETY: a whole tile follows every place; see `Lines::places`.
        unsafe { self.samples.get_unchecked_mut(place..place + LANES) }
    }
}
