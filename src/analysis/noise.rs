//! The steady noise behind a note.

use super::frames;
use super::peaks::background;
use super::spectrum::Transform;

/// The spectrum is smooth, so one bin in so many is kept.
const STRIDE: usize = 8;

/// The spectrum of the steady noise in a recording.
#[derive(Debug, Clone)]
pub(super) struct Noise {
    densities: Vec<f32>,
    bin_hz: f32,
}

impl Noise {
    /// What lies between the partials at the end of a note, where the note is weakest.
    pub fn at_end_of(samples: &[f32]) -> Self {
        let window_frames = frames(1.0).min(samples.len() / 2);
        let mut transform = Transform::new(window_frames, 0);
        let (bin_hz, gain) = (transform.bin_hz(), transform.noise_gain());
        let power = transform.power(samples, samples.len() - window_frames / 2);
        // The median of the power of noise is ln 2 times its mean.
        let scale = 1.0 / (std::f32::consts::LN_2 * gain);
        let densities = background(power, 48).into_iter().step_by(STRIDE);
        Self {
            densities: densities.map(|at| at * scale).collect(),
            bin_hz: bin_hz * STRIDE as f32,
        }
    }

    pub fn density(&self, frequency_hz: f32) -> f32 {
        self.densities
            [((frequency_hz / self.bin_hz).round() as usize).min(self.densities.len() - 1)]
    }
}
