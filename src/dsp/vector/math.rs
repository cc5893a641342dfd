//! Elementary functions on vectors, good to about one part in ten million.

use std::f32::consts::{FRAC_PI_2, LN_2, LOG2_E};

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::Vector;

/// The polynomial with these coefficients, highest power first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Vector<S>, coefficients: [f32; N]) -> Vector<S> {
    let mut sum = Vector::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// Two to the power `x`, for `x` up to 100. Below -40 it stays there, clear of denormals.
#[inline(always)]
pub fn exp2<S: Simd>(x: Vector<S>) -> Vector<S> {
    let x = x.max(-40.0);
    let whole = x.round_ties_even();
    let taylor = [
        1.0 / 720.0,
        1.0 / 120.0,
        1.0 / 24.0,
        1.0 / 6.0,
        0.5,
        1.0,
        1.0,
    ];
    let scale: Vector<S> = ((whole.to_int::<i32x16<S>>() + 127) << 23).bitcast();
    polynomial((x - whole) * LN_2, taylor) * scale
}

/// e to the power `x`.
#[inline(always)]
pub fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    exp2(x * LOG2_E)
}

/// The sine and cosine of an angle from 0 to 1.2.
#[inline(always)]
pub fn sin_cos<S: Simd>(angle: Vector<S>) -> (Vector<S>, Vector<S>) {
    let square = angle * angle;
    let sine = [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    let cosine = [
        -1.0 / 3_628_800.0,
        1.0 / 40_320.0,
        -1.0 / 720.0,
        1.0 / 24.0,
        -0.5,
        1.0,
    ];
    (polynomial(square, sine) * angle, polynomial(square, cosine))
}

/// The angle of a point in the first quadrant, other than the origin.
#[inline(always)]
pub fn atan2<S: Simd>(y: Vector<S>, x: Vector<S>) -> Vector<S> {
    // A minimax fit of atan(t) / t in t squared, for t from 0 to 1.
    const SERIES: [f32; 9] = [
        0.002_866_225_7,
        -0.016_165_737,
        0.042_909_615,
        -0.075_289_64,
        0.106_562_64,
        -0.142_089,
        0.199_935_51,
        -0.333_331_45,
        1.0,
    ];
    let ratio = y.min(x) / y.max(x);
    let angle = polynomial(ratio * ratio, SERIES) * ratio;
    y.simd_gt(x).select(FRAC_PI_2 - angle, angle)
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::*;

    #[test]
    fn each_function_agrees_with_the_standard_library() {
        for step in 1..=1200 {
            let x = step as f32 / 1000.0;
            let splat = |value| Vector::splat(Fallback::new(), value);
            let (sine, cosine) = sin_cos(splat(x));
            let (power, y) = (x * 20.0 - 12.0, x * 3.0);
            for (found, expected) in [
                (sine[0], f64::from(x).sin()),
                (cosine[0], f64::from(x).cos()),
                (exp2(splat(power))[0], f64::from(power).exp2()),
                (atan2(splat(y), splat(1.0))[0], f64::from(y).atan()),
            ] {
                assert!(
                    (f64::from(found) / expected - 1.0).abs() < 5e-7,
                    "{found} at {x}"
                );
            }
        }
    }
}
