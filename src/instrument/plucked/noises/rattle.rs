//! A short noise with no pitch: a very low, stiff string, filled with random phases.

use rand::RngExt;
use realfft::num_complex::Complex32;

use crate::dsp::{gain_from_db, sum_of};
use crate::instrument::plucked::exciter::{numbered, on_circle};
use crate::instrument::plucked::pluck::Hand;
use crate::instrument::plucked::strings::{Layer, STRING_GAIN, Strings};
use crate::string::{Build, Bus, MAX_HARMONICS, Tone};

/// The string's pitch is drawn from these, so that the rattles of a chord share no modes.
const PITCHES_HZ: std::ops::Range<f32> = 42.0..58.0;
const INHARMONICITY: f32 = 2e-4;
const HIGHEST_HZ: f32 = 12_000.0;

/// The figures of one kind of rattle.
#[derive(Debug, Clone, Copy)]
pub struct Rattle {
    /// Against the stroke that causes it.
    level_db: f32,
    /// Its spectrum falls by 12 dB an octave outside these.
    band_hz: [f32; 2],
    decay_rate: f32,
    treble_rate: f32,
}

impl Rattle {
    /// A pick that crosses a dead string, fitted to two guitars.
    pub const SCRAPE: Self = Self {
        level_db: -10.8,
        band_hz: [325.0, 990.0],
        decay_rate: 35.0,
        treble_rate: 3.3,
    };
    /// A string that leaves its fret, fitted to the same guitars.
    pub const RELEASE: Self = Self {
        level_db: -30.0,
        band_hz: [30.0, 860.0],
        decay_rate: 20.0,
        treble_rate: 0.1,
    };
    /// A pick or a nail that meets a moving string.
    pub const CONTACT: Self = Self {
        level_db: -14.0,
        band_hz: [700.0, 2_500.0],
        decay_rate: 110.0,
        treble_rate: 10.0,
    };

    pub(super) fn start(&self, gains: [f32; 2], hand: &mut Hand, bus: &mut Bus) -> Strings {
        let Hand {
            rng,
            bank,
            harmonics,
            ..
        } = hand;
        let pitch_hz = rng.random_range(PITCHES_HZ);
        let mut strings = Strings::new((pitch_hz / 440.0).log2());
        let Some(string) = strings.add(bank, bus, Build::default(), Layer::PLAIN) else {
            return strings;
        };
        let count = (HIGHEST_HZ.min(0.45 * bank.sample_rate_hz()) / pitch_hz) as usize;
        let harmonics = &mut harmonics[..count.min(MAX_HARMONICS)];
        for (number, harmonic) in numbered(harmonics) {
            let [low, high] = self.band_hz.map(|edge| (number * pitch_hz / edge).powi(2));
            let amplitude = low / ((1.0 + low) * (1.0 + high));
            *harmonic = on_circle(2.0 * rng.random::<f32>() - 1.0) * amplitude;
        }
        let rms = (sum_of(harmonics, Complex32::norm_sqr) / 2.0).sqrt();
        harmonics.iter_mut().for_each(|harmonic| *harmonic /= rms);
        let burst = bank.burst(harmonics);
        bank.excite(string, burst, gain_from_db(self.level_db), 0.0);
        let tone = Tone {
            decay_rate: self.decay_rate,
            treble_rate: self.treble_rate,
            inharmonicity: INHARMONICITY,
            gains: gains.map(|gain| gain * STRING_GAIN),
            ..Tone::default()
        };
        strings.set_tone(bank, &tone);
        strings
    }
}
