//! What a fit found in one recording, and how near it came.

use std::fmt;

use super::assemble::stiffness_for;
use super::audition::{Audition, nearest_key};
use crate::analysis::distance::{distance_db, from_onset, mean_power};
use crate::analysis::{Recording, frames};
use crate::dsp::peak;
use crate::patch::Preset;
use crate::patch::choice::PITCH_CLASSES;

/// The patch is played for at least this long, however short its recording.
const LEAST_SECONDS: f32 = 3.0;
/// The peak of a pair, and the fade that ends each of its notes.
const PAIR_PEAK: f32 = 0.5;
const FADE_SECONDS: f32 = 0.03;

/// The figures of one note.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Report {
    /// The nearest key, with A4 at 440 Hz.
    pub key: u8,
    /// How far the recording lies above that key.
    pub cents: f32,
    /// The recording's pitch.
    pub pitch_hz: f32,
    /// The time in which its fundamental falls 60 dB.
    pub decay_seconds: f32,
    /// B in f_k = k f_0 sqrt(1 + B k²).
    pub inharmonicity: f32,
    /// The value of the `stiffness` parameter that gives that B.
    pub stiffness: f32,
    /// The [distance](crate::analysis::distance) from the recording to the patch.
    pub distance_db: f32,
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "pitch {:.2} Hz ({}{} {:+.1} cents), decay {:.2} s, stiffness {:.3} (B = {:.1e}), distance {:.2} dB",
            self.pitch_hz,
            PITCH_CLASSES[usize::from(self.key % 12)],
            i32::from(self.key / 12) - 1,
            self.cents,
            self.decay_seconds,
            self.stiffness,
            self.inharmonicity,
            self.distance_db,
        )
    }
}

/// One recording beside the patch that was fitted to it.
#[derive(Debug, Clone)]
pub struct FittedNote {
    /// The recording's name.
    pub name: String,
    /// The recording, with any warnings about it.
    pub recording: Recording,
    /// The patch at the recording's pitch: mono, at [`RATE_HZ`](crate::analysis::RATE_HZ).
    pub played: Vec<f32>,
    /// The figures.
    pub report: Report,
}

impl FittedNote {
    pub(super) fn new(
        name: String,
        recording: Recording,
        preset: &Preset,
        audition: &mut Audition,
    ) -> Self {
        let series = recording.analysis.series;
        let length = recording.samples.len().max(frames(LEAST_SECONDS));
        let played = audition.play(&preset.patch, series.pitch_hz, length);
        let (key, cents) = nearest_key(series.pitch_hz);
        let report = Report {
            key,
            cents,
            pitch_hz: series.pitch_hz,
            decay_seconds: recording.analysis.decay_seconds,
            inharmonicity: series.stiffness,
            stiffness: stiffness_for(series.stiffness),
            distance_db: distance_db(&recording.samples, &played),
        };
        Self {
            name,
            recording,
            played,
            report,
        }
    }

    /// The recording and the patch for listening: of one length and one loudness, and faded out.
    pub fn pair(&self) -> [Vec<f32>; 2] {
        let length = self.recording.samples.len();
        let mut pair = [&self.recording.samples, from_onset(&self.played)].map(|note| {
            let gain = mean_power(note, length).sqrt().recip();
            let samples = note.iter().chain(std::iter::repeat(&0.0)).take(length);
            let faded = samples.enumerate().map(|(frame, sample)| {
                sample * gain * ((length - frame) as f32 / frames(FADE_SECONDS) as f32).min(1.0)
            });
            faded.collect::<Vec<f32>>()
        });
        let gain = PAIR_PEAK / peak(&pair[0]).max(peak(&pair[1])).max(1e-12);
        pair.iter_mut().flatten().for_each(|sample| *sample *= gain);
        pair
    }
}
