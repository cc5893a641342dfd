//! Conversion to the rate of analysis.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use super::RATE_HZ;

const CHUNK_FRAMES: usize = 1024;

/// `samples` at [`RATE_HZ`].
pub(super) fn to_analysis_rate(samples: Vec<f32>, rate_hz: u32) -> Vec<f32> {
    if rate_hz == RATE_HZ as u32 {
        return samples;
    }
    let resample = || {
        let rates_hz = [rate_hz as usize, RATE_HZ as usize];
        let mut fft = Fft::new(rates_hz[0], rates_hz[1], CHUNK_FRAMES, 1, FixedSync::Both).ok()?;
        let input = InterleavedSlice::new(&samples, 1, samples.len()).ok()?;
        Some(
            fft.process_all(&input, samples.len(), None)
                .ok()?
                .take_data(),
        )
    };
    // Only a rate of zero fails, and that has no samples.
    resample().unwrap_or_default()
}
