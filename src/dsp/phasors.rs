//! Complex numbers side by side, for series in which each term would wait for the one before.

use std::array::from_fn;
use std::ops::{Add, Mul};

use realfft::num_complex::Complex32;

/// Successive terms of a series, laid out so that their products vectorise.
#[derive(Debug, Clone, Copy)]
pub struct Phasors {
    /// The real parts.
    pub re: [f32; Self::COUNT],
    /// The imaginary parts.
    pub im: [f32; Self::COUNT],
}

impl Phasors {
    /// How many there are.
    pub const COUNT: usize = 8;

    #[inline(always)]
    fn of(terms: [Complex32; Self::COUNT]) -> Self {
        Self {
            re: terms.map(|term| term.re),
            im: terms.map(|term| term.im),
        }
    }

    /// All alike.
    #[inline(always)]
    pub fn splat(term: Complex32) -> Self {
        Self::of([term; Self::COUNT])
    }

    /// The powers of `base` from the first on, and the factor that takes them to the next ones.
    #[inline(always)]
    pub fn powers(base: Complex32) -> (Self, Self) {
        let (square, cube) = (base * base, base * base * base);
        let fourth = square * square;
        let low = Self::of([base, square, cube, fourth, base, square, cube, fourth]);
        let one = Complex32::ONE;
        let powers = low * Self::of([one, one, one, one, fourth, fourth, fourth, fourth]);
        (powers, Self::splat(fourth * fourth))
    }

    /// `base` to the powers 1, 4, 9 and so on.
    pub fn squares(base: Complex32) -> Self {
        // Each square is the one before and the next odd number.
        let (mut power, mut odd, twice) = (Complex32::ONE, base, base * base);
        Self::of(from_fn(|_| {
            (power, odd) = (power * odd, odd * twice);
            power
        }))
    }

    /// One of them.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Complex32 {
        Complex32::new(self.re[index], self.im[index])
    }
}

impl Add for Phasors {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: from_fn(|at| self.re[at] + other.re[at]),
            im: from_fn(|at| self.im[at] + other.im[at]),
        }
    }
}

impl Mul for Phasors {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: from_fn(|at| self.re[at] * other.re[at] - self.im[at] * other.im[at]),
            im: from_fn(|at| self.re[at] * other.im[at] + self.im[at] * other.re[at]),
        }
    }
}
