//! Four frames of a strip, and transposing them between vectors of lanes and rows in time.
//!
//! Every vector unit loads and stores a block of four numbers anywhere. So four frames are the least
//! that is worth transposing, and they leave registers for the filters.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16};

use super::Strip;
use crate::dsp::CONTROL_FRAMES;

/// The frames in a quad, and the numbers in a block.
pub const QUAD: usize = 4;
/// The quads in a control period.
pub const QUADS: usize = CONTROL_FRAMES / QUAD;

/// A strip seen as blocks. In the four rows of a quad, each block has the frames of one lane.
pub trait Blocks<S: Simd>: Strip<S> {
    /// The lane that a block of a row belongs to.
    fn lane_of(row: usize, block: usize) -> usize;

    fn to_rows(frames: [Self; QUAD]) -> [Self; QUAD];

    fn to_frames(rows: [Self; QUAD]) -> [Self; QUAD];

    /// Joins each `block`, by number.
    fn from_blocks(block: impl Fn(usize) -> f32x4<S>) -> Self;

    /// Hands on each `block`, with its number.
    fn each_block(self, block: impl FnMut(usize, f32x4<S>));
}

impl<S: Simd> Blocks<S> for f32x8<S> {
    #[inline(always)]
    fn lane_of(row: usize, block: usize) -> usize {
        QUAD * block + row
    }

    #[inline(always)]
    fn to_rows([a, b, c, d]: [Self; QUAD]) -> [Self; QUAD] {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = a.simd.level().as_avx2() {
            let (simd, load) = (a.simd, Self::load_array);
            let [a, b, c, d] = transpose_halves(avx2, [*a, *b, *c, *d]);
            return [load(simd, a), load(simd, b), load(simd, c), load(simd, d)];
        }
        let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
        let [e, f, g, h] = riffle(riffle([a.1, b.1, c.1, d.1]));
        let [a, b, c, d] = riffle(riffle([a.0, b.0, c.0, d.0]));
        [a.combine(e), b.combine(f), c.combine(g), d.combine(h)]
    }

    #[inline(always)]
    fn to_frames(rows: [Self; QUAD]) -> [Self; QUAD] {
        Self::to_rows(rows)
    }

    #[inline(always)]
    fn from_blocks(block: impl Fn(usize) -> f32x4<S>) -> Self {
        block(0).combine(block(1))
    }

    #[inline(always)]
    fn each_block(self, mut block: impl FnMut(usize, f32x4<S>)) {
        let (low, high) = self.split();
        block(0, low);
        block(1, high);
    }
}

impl<S: Simd> Blocks<S> for f32x16<S> {
    #[inline(always)]
    fn lane_of(row: usize, block: usize) -> usize {
        QUAD * row + block
    }

    #[inline(always)]
    fn to_rows(frames: [Self; QUAD]) -> [Self; QUAD] {
        riffle(riffle(frames))
    }

    #[inline(always)]
    fn to_frames([a, b, c, d]: [Self; QUAD]) -> [Self; QUAD] {
        let ((early_even, early_odd), (late_even, late_odd)) =
            (a.deinterleave(b), c.deinterleave(d));
        let ((a, c), (b, d)) = (
            early_even.deinterleave(late_even),
            early_odd.deinterleave(late_odd),
        );
        [a, b, c, d]
    }

    #[inline(always)]
    fn from_blocks(block: impl Fn(usize) -> f32x4<S>) -> Self {
        (block(0).combine(block(1))).combine(block(2).combine(block(3)))
    }

    #[inline(always)]
    fn each_block(self, mut block: impl FnMut(usize, f32x4<S>)) {
        let (low, high) = self.split();
        let ((a, b), (c, d)) = (low.split(), high.split());
        block(0, a);
        block(1, b);
        block(2, c);
        block(3, d);
    }
}

/// Interleaves the first half of the rows with the second.
#[inline(always)]
pub(super) fn riffle<S: Simd, V: SimdBase<S>, const N: usize>(rows: [V; N]) -> [V; N] {
    let mut riffled = rows;
    for row in 0..N / 2 {
        (riffled[2 * row], riffled[2 * row + 1]) = rows[row].interleave(rows[row + N / 2]);
    }
    riffled
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// AVX2 shuffles cheaply only within halves, where it turns two small squares at once.
    #[inline(always)]
    fn transpose_halves(avx2: Avx2, rows: [[f32; 8]; 4]) -> [[f32; 8]; 4] {
        use std::arch::x86_64::{
            __m256, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps,
        };

        let load = |row: usize| __m256::from(f32x8::load_array(avx2, rows[row]));
        let store = |column: __m256| *f32x8::simd_from(avx2, column);
        let (a, b, c, d) = (load(0), load(1), load(2), load(3));
        let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        [
            store(_mm256_shuffle_ps::<0x44>(ab_low, cd_low)),
            store(_mm256_shuffle_ps::<0xee>(ab_low, cd_low)),
            store(_mm256_shuffle_ps::<0x44>(ab_high, cd_high)),
            store(_mm256_shuffle_ps::<0xee>(ab_high, cd_high)),
        ]
    }
);
