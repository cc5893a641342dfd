//! Removing a steady offset.

use std::f32::consts::TAU;

use super::DENORMAL_GUARD;

/// A one-pole highpass on two channels. Its corner is far under the lowest string.
#[derive(Debug, Clone)]
pub struct DcBlocker {
    leak: f32,
    offsets: [f32; 2],
}

impl DcBlocker {
    const CORNER_HZ: f32 = 3.0;

    /// A blocker at rest.
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            leak: TAU * Self::CORNER_HZ / sample_rate_hz,
            offsets: [0.0; 2],
        }
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.offsets = [0.0; 2];
    }

    /// Filters both channels in place.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (leak, keep) = (self.leak, 1.0 - self.leak);
        let mut offsets = self.offsets.map(|offset| offset + DENORMAL_GUARD * leak);
        for (left, right) in left.iter_mut().zip(right) {
            for (sample, offset) in [left, right].into_iter().zip(&mut offsets) {
                let input = *sample;
                *sample -= *offset;
                *offset = *offset * keep + input * leak;
            }
        }
        self.offsets = offsets;
    }
}
