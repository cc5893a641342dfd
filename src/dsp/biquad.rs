//! Second-order filters, by the bilinear transform of analogue prototypes.

use std::f64::consts::PI;

use realfft::num_complex::{Complex32, Complex64};

use super::DENORMAL_GUARD;

/// What a filter does around its frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    /// Removes what is above.
    Lowpass,
    /// Removes what is below.
    Highpass,
    /// Raises or lowers it by a linear gain.
    Bell(f32),
}

/// One filter with its state. It works in `f64`, which low corners at high rates need.
#[derive(Debug, Clone, Copy, Default)]
pub struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// A filter at rest. `frequency` is in cycles per frame.
    pub fn new(shape: Shape, frequency: f32, quality: f32) -> Self {
        let mut filter = Self::default();
        filter.tune(shape, frequency, quality);
        filter
    }

    /// Changes the response and keeps the state. `frequency` is in cycles per frame.
    pub fn tune(&mut self, shape: Shape, frequency: f32, quality: f32) {
        let gains = match shape {
            Shape::Lowpass => [1.0, 0.0, 0.0],
            Shape::Highpass => [0.0, 0.0, 1.0],
            Shape::Bell(gain) => [1.0, gain, 1.0],
        };
        self.tune_bands(gains, frequency, quality);
    }

    /// The same, for any mixture of the lowpass, the bandpass and the highpass.
    pub(crate) fn tune_bands(&mut self, gains: [f32; 3], frequency: f32, quality: f32) {
        let warped = (PI * f64::from(frequency.min(0.45))).tan();
        let (square, band) = (warped * warped, warped / f64::from(quality));
        let [low, middle, high] = gains.map(f64::from);
        let (low, middle) = (low * square, middle * band);
        let scale = 1.0 / (1.0 + band + square);
        self.zeros =
            [high + middle + low, 2.0 * (low - high), high - middle + low].map(|z| z * scale);
        self.poles = [2.0 * (square - 1.0), 1.0 - band + square].map(|pole| pole * scale);
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.state = [0.0; 2];
    }

    /// Filters one sample.
    #[inline]
    pub fn process(&mut self, input: f32) -> f32 {
        self.step(input.into()) as f32
    }

    #[inline(always)]
    fn step(&mut self, input: f64) -> f64 {
        let output = self.zeros[0] * input + self.state[0];
        self.state = [
            self.zeros[1] * input + self.state[1] - self.poles[0] * output,
            self.zeros[2] * input + f64::from(DENORMAL_GUARD) - self.poles[1] * output,
        ];
        output
    }

    /// The gain and phase where a frame's delay is this phasor.
    fn response(&self, delay: Complex64) -> Complex32 {
        let response = ((delay * self.zeros[2] + self.zeros[1]) * delay + self.zeros[0])
            / ((delay * self.poles[1] + self.poles[0]) * delay + 1.0);
        Complex32::new(response.re as f32, response.im as f32)
    }
}

/// Filters samples in place through each of `filters` in turn.
#[inline(always)]
pub fn cascade<const N: usize>(filters: &mut [Biquad; N], samples: &mut [f32]) {
    // A copy stays in registers, and one loop lets the filters' recursions overlap.
    let mut running = *filters;
    for sample in samples {
        let step = |wave, filter: &mut Biquad| filter.step(wave);
        *sample = running.iter_mut().fold(f64::from(*sample), step) as f32;
    }
    *filters = running;
}

/// The gain and phase of filters in turn, at an angle in radians per frame.
pub fn cascade_response(filters: &[Biquad], angle: f32) -> Complex32 {
    let delay = Complex64::cis(-f64::from(angle));
    (filters.iter().map(|filter| filter.response(delay))).product()
}
