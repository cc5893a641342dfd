//! Sixteen numbers at a time, on whatever vector unit the processor has.
//!
//! Functions that take a [`Simd`] token are `inline(always)`: they must land inside the function
//! that `dispatch!` compiled for the processor's features.

pub mod math;
mod transpose;

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};
pub use transpose::transpose;

/// The numbers in a vector.
pub const LANES: usize = 16;

/// A vector in registers.
pub type Vector<S> = f32x16<S>;

/// A vector in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

/// Sixteen frames of sixteen lanes.
pub type Tile = [Lanes; LANES];

impl Lanes {
    /// All lanes zero.
    pub const ZERO: Self = Self([0.0; LANES]);

    /// Brings the lanes into registers.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        self.0.simd_into(simd)
    }

    /// Overwrites the lanes.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: Vector<S>) {
        self.0 = vector.into();
    }
}

impl Deref for Lanes {
    type Target = [f32; LANES];

    fn deref(&self) -> &[f32; LANES] {
        &self.0
    }
}

impl DerefMut for Lanes {
    fn deref_mut(&mut self) -> &mut [f32; LANES] {
        &mut self.0
    }
}

/// The lanes whose bits are set, lowest first.
#[inline(always)]
pub fn each_lane(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// Sums each frame's lanes, for both channels.
#[inline(always)]
pub fn sum_lanes<S: Simd>(simd: S, [left, right]: &[Tile; 2]) -> [Lanes; 2] {
    // Folding each channel to eight lanes lets one transposition serve both.
    let mut folded = [Vector::splat(simd, 0.0); LANES];
    for frame in 0..LANES {
        let (left, right) = (
            left[frame].load(simd).split(),
            right[frame].load(simd).split(),
        );
        folded[frame] = (left.0 + left.1).combine(right.0 + right.1);
    }
    let rows = transpose(simd, folded);
    let mut sums = [Lanes::ZERO; 2];
    for (sum, rows) in sums.iter_mut().zip(rows.as_chunks::<8>().0) {
        let [a, b, c, d, e, f, g, h] = *rows;
        sum.store(((a + b) + (c + d)) + ((e + f) + (g + h)));
    }
    sums
}

/// One set of vector instructions that this processor can run.
#[derive(Debug, Clone, Copy)]
pub struct VectorPath {
    /// What it is called.
    pub name: &'static str,
    pub(crate) level: Level,
}

impl VectorPath {
    /// The widest path.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::PORTABLE)
    }

    /// Every path, from the portable one to the widest.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let found = [
            ("SSE2", level.as_sse2().map(Level::Sse2)),
            ("SSE4.2", level.as_sse4_2().map(Level::Sse4_2)),
            ("AVX2", level.as_avx2().map(Level::Avx2)),
            ("AVX-512", level.as_avx512().map(Level::Avx512)),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let found = [("NEON", cfg!(target_arch = "aarch64").then_some(level))];
        let found = found.into_iter().filter_map(|(name, level)| {
            Some(Self {
                name,
                level: level?,
            })
        });
        std::iter::once(Self::PORTABLE).chain(found).collect()
    }

    const PORTABLE: Self = Self {
        name: "portable",
        level: Level::fallback(),
    };
}
