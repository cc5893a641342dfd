//! The lanes that fit in one register, and turning their rows into columns.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16};

/// Eight or sixteen adjacent lanes. A loop with much to remember works on one strip at a time, so
/// that it stays in registers.
pub trait Strip<S: Simd>: SimdFloat<S, Element = f32> {
    /// Reads a square, whose every `row` has [`SimdBase::LEN`] numbers, and hands on each `column`.
    fn transpose<'a>(simd: S, row: impl Fn(usize) -> &'a [f32], column: impl FnMut(usize, Self));
}

impl<S: Simd> Strip<S> for f32x16<S> {
    #[inline(always)]
    fn transpose<'a>(
        simd: S,
        row: impl Fn(usize) -> &'a [f32],
        mut column: impl FnMut(usize, Self),
    ) {
        let mut rows = [Self::splat(simd, 0.0); 16];
        for (index, slot) in rows.iter_mut().enumerate() {
            *slot = Self::from_slice(simd, row(index));
        }
        let columns = riffle(riffle(riffle(riffle(rows))));
        // Spelt out, since a loop that is not unrolled would take them through memory.
        macro_rules! hand_on {
            ($($index:literal)+) => { $(column($index, columns[$index]);)+ };
        }
        hand_on!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    }
}

impl<S: Simd> Strip<S> for f32x8<S> {
    #[inline(always)]
    fn transpose<'a>(
        simd: S,
        row: impl Fn(usize) -> &'a [f32],
        mut column: impl FnMut(usize, Self),
    ) {
        let rows = [
            row(0),
            row(1),
            row(2),
            row(3),
            row(4),
            row(5),
            row(6),
            row(7),
        ];
        let [a, b, c, d] = four_columns(simd, &rows, 0);
        column(0, a);
        column(1, b);
        column(2, c);
        column(3, d);
        let [a, b, c, d] = four_columns(simd, &rows, 4);
        column(4, a);
        column(5, b);
        column(6, c);
        column(7, d);
    }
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
fn four_columns<S: Simd>(simd: S, rows: &[&[f32]; 8], left: usize) -> [f32x8<S>; 4] {
    let mut halves = [[f32x4::splat(simd, 0.0); 4]; 2];
    for (slot, row) in halves.as_flattened_mut().iter_mut().zip(rows) {
        *slot = f32x4::from_slice(simd, &row[left..left + 4]);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d] = join(halves);
        let [a, b, c, d] = transpose_halves(avx2, [*a, *b, *c, *d]);
        let load = f32x8::load_array;
        return [load(simd, a), load(simd, b), load(simd, c), load(simd, d)];
    }
    join([riffle(riffle(halves[0])), riffle(riffle(halves[1]))])
}

#[inline(always)]
fn join<S: Simd>([[a, b, c, d], [e, f, g, h]]: [[f32x4<S>; 4]; 2]) -> [f32x8<S>; 4] {
    [a.combine(e), b.combine(f), c.combine(g), d.combine(h)]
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
