//! Turning sixteen rows into sixteen columns, in the fewest shuffles that each processor allows.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::{LANES, Vector};

type Square = [[f32; LANES]; LANES];

/// Lane `j` of vector `i` becomes lane `i` of vector `j`.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, mut rows: [Vector<S>; LANES]) -> [Vector<S>; LANES] {
    if S::f32s::LEN == LANES {
        return riffle(riffle(riffle(riffle(rows))));
    }
    let mut square = [[0.0; LANES]; LANES];
    for row in 0..LANES {
        square[row] = rows[row].into();
    }
    let square = in_blocks(simd, &square);
    for row in 0..LANES {
        rows[row] = square[row].simd_into(simd);
    }
    rows
}

/// Interleaves the first half of the rows with the second.
#[inline(always)]
fn riffle<S: Simd, V: SimdBase<S>, const N: usize>(rows: [V; N]) -> [V; N] {
    let mut riffled = rows;
    for row in 0..N / 2 {
        (riffled[2 * row], riffled[2 * row + 1]) = rows[row].interleave(rows[row + N / 2]);
    }
    riffled
}

#[inline(always)]
fn in_blocks<S: Simd>(simd: S, rows: &Square) -> Square {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return in_avx2_blocks(avx2, rows);
    }
    let mut columns = [[0.0; LANES]; LANES];
    for top in [0, 4, 8, 12] {
        for left in [0, 4, 8, 12] {
            let mut block = [f32x4::splat(simd, 0.0); 4];
            for row in 0..4 {
                block[row] = f32x4::from_slice(simd, &rows[top + row][left..left + 4]);
            }
            let block = riffle(riffle(block));
            for column in 0..4 {
                block[column].store_slice(&mut columns[left + column][top..top + 4]);
            }
        }
    }
    columns
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// AVX2 shuffles cheaply only within halves, so rows four apart are paired as they load.
    #[inline(always)]
    fn in_avx2_blocks(avx2: Avx2, rows: &Square) -> Square {
        use std::arch::x86_64::{
            __m256, _mm256_setzero_ps, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps,
        };

        let mut columns = [[0.0; LANES]; LANES];
        for top in [0, 8] {
            for left in [0, 4, 8, 12] {
                let mut pairs: [__m256; 4] = [_mm256_setzero_ps(); 4];
                for row in 0..4 {
                    let low = f32x4::from_slice(avx2, &rows[top + row][left..left + 4]);
                    let high = f32x4::from_slice(avx2, &rows[top + row + 4][left..left + 4]);
                    pairs[row] = low.combine(high).into();
                }
                let [a, b, c, d] = pairs;
                let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
                let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
                let block = [
                    _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
                    _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
                    _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                    _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
                ];
                for column in 0..4 {
                    fearless_simd::f32x8::simd_from(avx2, block[column])
                        .store_slice(&mut columns[left + column][top..top + 8]);
                }
            }
        }
        columns
    }
);
