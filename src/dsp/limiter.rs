//! Keeping the output within full scale, with no latency.

use super::CONTROL_FRAMES;

/// -3 dBFS. A signal that stays below it passes bit for bit.
const THRESHOLD: f32 = 0.708;
const RECOVERY_SECONDS: f32 = 0.15;

/// A stereo peak limiter with an instant attack and a soft knee.
#[derive(Debug, Clone)]
pub struct Limiter {
    recovery: f32,
    envelope: f32,
}

impl Limiter {
    /// A limiter at rest.
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            recovery: (-1.0 / (RECOVERY_SECONDS * sample_rate_hz)).exp(),
            envelope: 0.0,
        }
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.envelope = 0.0;
    }

    /// Limits both channels in place. A sample that is not finite becomes zero.
    #[inline(always)]
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        // With no early way out, this vectorises, and costs less than `peak`.
        let is_quiet = |channel: &[f32]| {
            (channel.iter()).fold(true, |is_quiet, sample| {
                is_quiet & (sample.abs() <= THRESHOLD)
            })
        };
        if self.envelope <= THRESHOLD && is_quiet(left) && is_quiet(right) {
            return;
        }
        let blocks = left
            .chunks_mut(CONTROL_FRAMES)
            .zip(right.chunks_mut(CONTROL_FRAMES));
        blocks.for_each(|(left, right)| self.limit(left, right));
    }

    /// Only the envelope goes frame by frame. The loops around it vectorise.
    fn limit(&mut self, left: &mut [f32], right: &mut [f32]) {
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        let mut envelopes = [0.0; CONTROL_FRAMES];
        let envelopes = &mut envelopes[..left.len().min(right.len())];
        for ((envelope, left), right) in envelopes.iter_mut().zip(&mut *left).zip(&mut *right) {
            for sample in [&mut *left, &mut *right] {
                *sample = if sample.is_finite() { *sample } else { 0.0 };
            }
            *envelope = larger(left.abs(), right.abs());
        }
        for envelope in &mut *envelopes {
            self.envelope = larger(self.envelope * self.recovery, *envelope);
            *envelope = self.envelope;
        }
        for ((&envelope, left), right) in envelopes.iter().zip(left).zip(right) {
            let (envelope, room) = (larger(envelope, THRESHOLD), 0.999 - THRESHOLD);
            let excess = envelope - THRESHOLD;
            let gain = (THRESHOLD + room * excess / (room + excess)) / envelope;
            *left *= gain;
            *right *= gain;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limited(amplitude: f32) -> (Vec<f32>, Vec<f32>) {
        let input: Vec<f32> = (0..4800)
            .map(|n| amplitude * (n as f32 * 0.1).sin())
            .collect();
        let (mut left, mut right) = (input.clone(), input.clone());
        Limiter::new(48_000.0).process(&mut left, &mut right);
        (input, left)
    }

    #[test]
    fn passes_everything_under_minus_3_dbfs_exactly() {
        let (input, output) = limited(0.7079);
        assert_eq!(input, output);
    }

    #[test]
    fn holds_any_level_within_full_scale() {
        for amplitude in [0.9, 1.5, 1e3, 1e30, f32::INFINITY] {
            assert!(
                limited(amplitude).1.iter().all(|sample| sample.abs() < 1.0),
                "{amplitude}"
            );
        }
    }
}
