//! Sixteen numbers at a time, on whatever vector unit the processor has.
//!
//! Functions that take a [`Simd`] token are `inline(always)`: they must land inside the function
//! that `dispatch!` compiled for the processor's features.

pub mod math;
pub(crate) mod quad;
mod strip;

use std::ops::{Add, Deref, DerefMut, Mul, Range, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, f32x16};
pub use strip::Strip;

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

/// Each lane's own number.
pub const LANE_NUMBERS: Lanes = Lanes([
    0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0,
]);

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

    /// Brings the strip that starts at `first_lane` into a register.
    #[inline(always)]
    pub fn strip<S: Simd, V: Strip<S>>(&self, simd: S, first_lane: usize) -> V {
        V::from_slice(simd, &self.0[first_lane..][..V::LEN])
    }

    /// Overwrites the strip that starts at `first_lane`.
    #[inline(always)]
    pub fn set_strip<S: Simd, V: Strip<S>>(&mut self, first_lane: usize, strip: V) {
        strip.store_slice(&mut self.0[first_lane..][..V::LEN]);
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

/// One number or eight, for arithmetic that serves both.
pub(crate) trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    fn reciprocal(self) -> Self;
}

impl Number for f32 {
    fn reciprocal(self) -> Self {
        self.recip()
    }
}

impl<S: Simd> Number for f32x8<S> {
    #[inline(always)]
    fn reciprocal(self) -> Self {
        1.0 / self
    }
}

/// Four values through a Hadamard matrix, which has a gain of 2.
#[inline(always)]
pub(crate) fn butterfly<T: Copy + Add<Output = T> + Sub<Output = T>>(
    [a, b, c, d]: [T; 4],
) -> [T; 4] {
    let [a, b, c, d] = [a + b, a - b, c + d, c - d];
    [a + c, b + d, a - c, b - d]
}

/// The lanes whose bits are set, lowest first.
#[inline(always)]
pub fn each_lane(bits: u16) -> impl Iterator<Item = usize> {
    // The processor has single instructions for these steps, but not on 16 bits.
    let mut bits = u32::from(bits);
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// Sums each frame's lanes.
#[inline(always)]
pub fn sum_lanes<S: Simd>(simd: S, tile: &Tile) -> Lanes {
    let mut folded = [[0.0; 8]; LANES];
    for (folded, frame) in folded.iter_mut().zip(tile) {
        let (low, high) = frame.load(simd).split();
        *folded = *(low + high);
    }
    let mut sums = Lanes::ZERO;
    for first_frame in [0, 8] {
        let mut sum = f32x8::splat(simd, 0.0);
        f32x8::transpose(
            simd,
            #[inline(always)]
            |frame| &folded[first_frame + frame],
            #[inline(always)]
            |_, lane| sum += lane,
        );
        sums.set_strip(first_frame, sum);
    }
    sums
}

/// Splits `frames` from `clock` on at the edges of tiles. Each piece is its place among those
/// frames, and its place in its tile.
#[inline(always)]
pub fn each_tile(clock: u32, frames: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let (start, from) = (done, (clock as usize).wrapping_add(done) % LANES);
        let count = (LANES - from).min(frames - done);
        done += count;
        (count > 0).then_some((start..done, from..from + count))
    })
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

    /// The instructions for eight lanes or fewer, which AVX2 turns sooner than AVX-512 turns sixteen.
    pub(crate) fn narrow_level(self) -> Level {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = self.level.as_avx2() {
            return Level::Avx2(avx2);
        }
        self.level
    }

    /// Whether its strips have all sixteen lanes. Those of the portable path do, so that every
    /// machine tests the code that AVX-512 runs.
    #[inline(always)]
    pub(crate) fn has_wide_strips<S: Simd>(simd: S) -> bool {
        S::f32s::LEN == LANES || simd.level().is_fallback()
    }

    const PORTABLE: Self = Self {
        name: "portable",
        level: Level::fallback(),
    };
}
