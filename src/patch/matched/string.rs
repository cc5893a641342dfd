//! What a note owes to the string that it is played on.

use serde::{Deserialize, Serialize};

use super::{Losses, MatchedError, check_range};
use crate::tuning::frequency_of;

/// One string of a measured guitar. A key sounds on several, which differ in gauge and winding.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MatchedString {
    pub open_key: u8,
    /// B of the open string. It takes the place of each note's own.
    pub inharmonicity: f32,
    /// The factors on a note's decay rate and on its treble loss.
    pub decay_factor: f32,
    pub treble_factor: f32,
    /// What it adds to `hardness`.
    pub hardness: f32,
}

impl MatchedString {
    const FACTORS: [f32; 2] = [0.1, 10.0];
    pub const HARDNESSES: [f32; 2] = [-0.5, 0.5];

    /// B goes with the inverse square of the length, over the two octaves of a neck.
    pub fn inharmonicity_at(&self, pitch_hz: f32) -> f32 {
        let ratio = pitch_hz / frequency_of(self.open_key.into());
        self.inharmonicity * ratio.clamp(1.0, 4.0).powi(2)
    }

    /// A key's losses on this string.
    pub fn losses(&self, of_key: Losses) -> Losses {
        Losses {
            decay_seconds: of_key.decay_seconds / self.decay_factor,
            treble_rate: of_key.treble_rate * self.treble_factor,
        }
    }

    /// The place of the string that is tuned nearest to `open_key`, if it could be that string.
    pub fn nearest(strings: &[Self], open_key: u8) -> Option<usize> {
        const MOST_RETUNING_SEMITONES: u8 = 2;
        let distance = |index: &usize| strings[*index].open_key.abs_diff(open_key);
        let nearest = (0..strings.len()).min_by_key(distance);
        nearest.filter(|index| distance(index) <= MOST_RETUNING_SEMITONES)
    }

    pub(super) fn check(&self) -> Result<(), MatchedError> {
        check_range("open_key", self.open_key.into(), [0.0, 127.0])?;
        check_range("inharmonicity", self.inharmonicity, [0.0, 0.01])?;
        check_range("decay_factor", self.decay_factor, Self::FACTORS)?;
        check_range("treble_factor", self.treble_factor, Self::FACTORS)?;
        check_range("hardness", self.hardness, Self::HARDNESSES)
    }
}
