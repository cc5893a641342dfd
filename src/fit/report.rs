//! What a fit found in one recording, and how near it came.

use std::fmt;

use super::assemble::stiffness_for;
use super::audition::nearest_key;
use crate::analysis::Recording;
use crate::music::pitch::spell_key;
use crate::patch::choice::PITCH_CLASSES;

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
            "pitch {:.2} Hz ({} {:+.1} cents), decay {:.2} s, stiffness {:.3} (B = {:.1e}), distance {:.2} dB",
            self.pitch_hz,
            spell_key(self.key, PITCH_CLASSES),
            self.cents,
            self.decay_seconds,
            self.stiffness,
            self.inharmonicity,
            self.distance_db,
        )
    }
}

impl Report {
    pub(super) fn of(recording: &Recording, distance_db: f32) -> Self {
        let series = recording.analysis.series;
        let (key, cents) = nearest_key(series.pitch_hz);
        Self {
            key,
            cents,
            pitch_hz: series.pitch_hz,
            decay_seconds: recording.analysis.decay_seconds,
            inharmonicity: series.stiffness,
            stiffness: stiffness_for(series.stiffness),
            distance_db,
        }
    }
}
