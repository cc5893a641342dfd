//! A second-order filter that can be swept without a click.

use std::f32::consts::PI;

/// A state-variable filter with trapezoidal integrators.
#[derive(Debug, Clone, Copy, Default)]
pub struct StateVariable {
    band: f32,
    low: f32,
}

/// The outputs of a [`StateVariable`] for one sample.
#[derive(Debug, Clone, Copy)]
pub struct Outputs {
    /// The band-pass, with a gain of 1 and no phase shift at the centre.
    pub band: f32,
    /// The high-pass.
    #[allow(dead_code)]
    pub high: f32,
}

/// The `warped` value of a frequency in cycles per frame.
pub fn warp(frequency: f32) -> f32 {
    (PI * frequency.min(0.47)).tan()
}

impl StateVariable {
    /// Filters one sample. `warped` is from [`warp`], and `width` is 1 / Q.
    #[inline]
    pub fn process(&mut self, input: f32, warped: f32, width: f32) -> Outputs {
        let scale = 1.0 / (1.0 + warped * (warped + width));
        let high = (input - self.low - (warped + width) * self.band) * scale;
        let band = self.band + warped * high;
        self.band += 2.0 * warped * high;
        self.low += 2.0 * warped * band;
        Outputs {
            band: band * width,
            high,
        }
    }
}
