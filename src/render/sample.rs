//! How samples are stored, and the dither for whole numbers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// The type of a stored sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SampleFormat {
    /// The engine's own 32-bit floating point.
    F32,
    /// 24 bits, dithered.
    S24,
    /// 16 bits, dithered.
    S16,
}

impl SampleFormat {
    /// Every format.
    pub const ALL: [Self; 3] = [Self::F32, Self::S24, Self::S16];

    /// The format's public name.
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::S24 => "s24",
            Self::S16 => "s16",
        }
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::S24 => 3,
            Self::S16 => 2,
        }
    }
}

/// Rounds with triangular dither, which makes the error a steady hiss unrelated to the music.
pub(super) struct Dither {
    noise: Xoshiro256PlusPlus,
    full_scale: f64,
}

impl Dither {
    pub fn new(format: SampleFormat, seed: u64) -> Self {
        Self {
            noise: Xoshiro256PlusPlus::seed_from_u64(seed),
            full_scale: (1_u64 << (8 * format.bytes() - 1)) as f64,
        }
    }

    /// Digital silence stays silent.
    #[inline]
    pub fn round(&mut self, sample: f32) -> i32 {
        let bits = self.noise.next_u64();
        if sample == 0.0 {
            return 0;
        }
        let noise = (f64::from(bits as u32) - f64::from((bits >> 32) as u32)) / f64::from(u32::MAX);
        // Lifted above zero, the value is floored by the cast, which is quicker than rounding.
        let lifted = (f64::from(sample) + 1.0) * self.full_scale + noise + 0.5;
        lifted.clamp(0.0, 2.0 * self.full_scale - 1.0) as i32 - self.full_scale as i32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_has_no_bias_and_the_same_power_at_every_level() {
        let mut dither = Dither::new(SampleFormat::S16, 0);
        for steps in [0.01, 0.25, 0.5, -0.3, 1000.75] {
            let error = |_| f64::from(dither.round(steps / 32_768.0)) - f64::from(steps);
            let errors: Vec<_> = (0..100_000).map(error).collect();
            let mean = errors.iter().sum::<f64>() / 1e5;
            let power = errors.iter().map(|error| error * error).sum::<f64>() / 1e5;
            assert!(
                mean.abs() < 0.01 && (power - 0.25).abs() < 0.01,
                "{steps}: {mean} {power}"
            );
        }
    }

    #[test]
    fn full_scale_does_not_wrap_and_silence_stays_silent() {
        let mut dither = Dither::new(SampleFormat::S16, 0);
        for _ in 0..100 {
            assert!((32_766..=32_767).contains(&dither.round(1.0)));
            assert!((-32_768..=-32_767).contains(&dither.round(-1.0)));
            assert_eq!(dither.round(0.0), 0);
        }
    }
}
