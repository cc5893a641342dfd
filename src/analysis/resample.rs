//! Conversion to the rate of analysis.

use std::f64::consts::PI;

use super::RATE_HZ;

/// The zero crossings of the sinc on each side.
const CROSSINGS: usize = 16;
const STEPS_PER_CROSSING: usize = 512;

/// `samples` at [`RATE_HZ`], by a Blackman-windowed sinc.
pub(super) fn to_analysis_rate(samples: Vec<f32>, rate_hz: u32) -> Vec<f32> {
    let step = f64::from(rate_hz) / f64::from(RATE_HZ);
    if step == 1.0 {
        return samples;
    }
    let kernel: Vec<f32> = (0..=CROSSINGS * STEPS_PER_CROSSING + 1)
        .map(|index| windowed_sinc(index as f64 / STEPS_PER_CROSSING as f64))
        .collect();
    let width = step.max(1.0);
    let reach = width * CROSSINGS as f64;
    let at = |position: f64| {
        let first = (position - reach).ceil().max(0.0) as usize;
        let last = ((position + reach) as usize).min(samples.len() - 1);
        let sum = (first..=last).map(|index| {
            let offset = (index as f64 - position).abs() / width * STEPS_PER_CROSSING as f64;
            let (below, above) = (kernel[offset as usize], kernel[offset as usize + 1]);
            samples[index] * (below + (above - below) * (offset - offset as usize as f64) as f32)
        });
        sum.sum::<f32>() / width as f32
    };
    (0..(samples.len() as f64 / step) as usize)
        .map(|index| at(index as f64 * step))
        .collect()
}

fn windowed_sinc(x: f64) -> f32 {
    let turn = PI * x / CROSSINGS as f64;
    let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
    let sinc = if x == 0.0 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    };
    (sinc * window) as f32
}
