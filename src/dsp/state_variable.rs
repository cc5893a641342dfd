//! A second-order filter that can be swept without a click.

use std::f32::consts::PI;

use super::vector::Number;

/// A state-variable filter, as its two trapezoidal integrators.
#[derive(Debug, Clone, Copy, Default)]
pub struct StateVariable<T = f32>(pub [T; 2]);

/// The outputs of a [`StateVariable`] for one sample.
#[derive(Debug, Clone, Copy)]
pub struct Outputs<T> {
    /// The band-pass, with a gain of 1 and no phase shift at the centre.
    pub band: T,
    /// The high-pass.
    pub high: T,
}

/// The `warped` value of a frequency in cycles per frame.
pub fn warp(frequency: f32) -> f32 {
    (PI * frequency.min(0.47)).tan()
}

impl<T: Number> StateVariable<T> {
    /// Filters one sample. `warped` is from [`warp`], and `width` is 1 / Q.
    #[inline(always)]
    pub fn process(&mut self, input: T, warped: T, width: f32) -> Outputs<T> {
        let ([band, low], feedback) = (self.0, warped + width);
        let high = (input - low - feedback * band) * (warped * feedback + 1.0).reciprocal();
        let (rise, twice) = (warped * high, warped + warped);
        let band = band + rise;
        self.0 = [band + rise, low + twice * band];
        Outputs {
            band: band * width,
            high,
        }
    }
}
