//! Removing a steady offset.

use std::array::from_fn;
use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::DENORMAL_GUARD;
use super::vector::{LANES, Lanes, Vector, each_tile};

/// A one-pole highpass on two channels. Its corner is far under the lowest string.
///
/// It works out a whole tile at once, from the tile's own start, so that blocks do not matter.
#[derive(Debug, Clone)]
pub struct DcBlocker {
    leak: f32,
    /// What is left of the offset after each number of frames.
    kept: Lanes,
    /// Each channel's offset as the present tile began, and that tile's input so far.
    offsets: [f32; 2],
    tiles: [Lanes; 2],
}

impl DcBlocker {
    const CORNER_HZ: f32 = 5.0;

    /// A blocker at rest.
    pub fn new(sample_rate_hz: f32) -> Self {
        let leak = TAU * Self::CORNER_HZ / sample_rate_hz;
        Self {
            leak,
            kept: Lanes(from_fn(|frames| (1.0 - leak).powi(frames as i32))),
            offsets: [0.0; 2],
            tiles: [Lanes::ZERO; 2],
        }
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        (self.offsets, self.tiles) = Default::default();
    }

    /// Filters both channels in place, from `clock` on.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, clock: u32, channels: [&mut [f32]; 2]) {
        for (side, channel) in channels.into_iter().enumerate() {
            for (piece, frames) in each_tile(clock, channel.len()) {
                if let Some(whole) = channel[piece.clone()].as_mut_array::<LANES>() {
                    *whole = *self.filter(side, Vector::load_array(simd, *whole), true);
                } else {
                    self.tiles[side][frames.clone()].copy_from_slice(&channel[piece.clone()]);
                    let output =
                        self.filter(side, self.tiles[side].load(simd), frames.end == LANES);
                    channel[piece].copy_from_slice(&output.as_slice()[frames]);
                }
            }
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, side: usize, input: Vector<S>, is_complete: bool) -> Vector<S> {
        let (zero, offset) = (Vector::splat(input.simd, 0.0), self.offsets[side]);
        // Each step doubles the frames that the leaky sum reaches back over.
        let mut sum = input * self.leak;
        sum = zero.slide::<15>(sum).mul_add(self.kept[1], sum);
        sum = zero.slide::<14>(sum).mul_add(self.kept[2], sum);
        sum = zero.slide::<12>(sum).mul_add(self.kept[4], sum);
        sum = zero.slide::<8>(sum).mul_add(self.kept[8], sum);
        if is_complete {
            let kept = self.kept[8] * self.kept[8];
            self.offsets[side] = offset * kept + (sum[LANES - 1] + DENORMAL_GUARD * self.leak);
        }
        input - (self.kept.load(input.simd)).mul_add(offset, zero.slide::<15>(sum))
    }
}
