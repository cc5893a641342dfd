//! The part of a patch that is measured from recordings.

mod contour;
mod note;
mod voicing;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Parameter;
pub use note::{Knock, Losses, MatchedNote};
pub(crate) use voicing::Voicing;

/// The version of the stored form that this release writes.
const VERSION: u32 = 1;

/// Why stored notes were refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum MatchedError {
    /// Another release wrote them.
    #[error("the matched notes are in version {0}; this Catgut reads version {VERSION}")]
    Version(u32),
    /// A list is empty or too long.
    #[error("`{name}` has {count} entries, and must have 1 to {most}")]
    Count {
        /// The list.
        name: &'static str,
        /// Its length.
        count: usize,
        /// Its greatest length.
        most: usize,
    },
    /// The two lists of a note's partials differ in length.
    #[error("`start_db` and `tail_db` must have one entry each for every partial")]
    Unpaired,
    /// A value is out of range, or not a number.
    #[error("`{name}` is {value}, and must be from {} to {}", .range[0], .range[1])]
    Range {
        /// The field.
        name: &'static str,
        /// Its value.
        value: f32,
        /// Its least and greatest value.
        range: [f32; 2],
    },
}

fn check_range(name: &'static str, value: f32, range: [f32; 2]) -> Result<(), MatchedError> {
    let is_within = (range[0]..=range[1]).contains(&value);
    (is_within.then_some(())).ok_or(MatchedError::Range { name, value, range })
}

fn check_count(name: &'static str, count: usize, most: usize) -> Result<(), MatchedError> {
    let is_within = (1..=most).contains(&count);
    (is_within.then_some(())).ok_or(MatchedError::Count { name, count, most })
}

/// The values of the parameters at which the notes sound as they were measured. Moving a
/// parameter from there moves every note with it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "the names are the parameters' ids")]
pub struct Neutral {
    pub decay: f32,
    pub decay_tracking: f32,
    pub brightness: f32,
    pub stiffness: f32,
    pub pick_position: f32,
}

impl Neutral {
    /// Each value with its parameter.
    pub fn parameters(&self) -> [(Parameter, f32); 5] {
        [
            (Parameter::Decay, self.decay),
            (Parameter::DecayTracking, self.decay_tracking),
            (Parameter::Brightness, self.brightness),
            (Parameter::Stiffness, self.stiffness),
            (Parameter::PickPosition, self.pick_position),
        ]
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u32,
    neutral: Neutral,
    notes: Vec<MatchedNote>,
}

/// Notes measured from recordings, and what they make of every key. Its values are always within
/// their ranges.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Matched {
    stored: Stored,
    /// Worked out once, so that a note's start has only to colour them.
    voicings: Box<[Voicing]>,
}

impl Matched {
    /// The most notes in a patch.
    pub const MAX_NOTES: usize = 64;

    /// Checks the notes, and spreads them over the keyboard.
    pub fn new(neutral: Neutral, notes: Vec<MatchedNote>) -> Result<Self, MatchedError> {
        Self::try_from(Stored {
            version: VERSION,
            neutral,
            notes,
        })
    }

    /// Where the parameters leave the notes as they were measured.
    pub fn neutral(&self) -> &Neutral {
        &self.stored.neutral
    }

    /// The measured notes.
    pub fn notes(&self) -> &[MatchedNote] {
        &self.stored.notes
    }

    /// What the key nearest to a pitch plays.
    pub(crate) fn voicing(&self, frequency_hz: f32) -> &Voicing {
        let place = voicing::key_of(frequency_hz) - f32::from(*voicing::KEYS.start());
        &self.voicings[((place + 0.5) as usize).min(self.voicings.len() - 1)]
    }
}

impl TryFrom<Stored> for Matched {
    type Error = MatchedError;

    fn try_from(stored: Stored) -> Result<Self, MatchedError> {
        if stored.version != VERSION {
            return Err(MatchedError::Version(stored.version));
        }
        for (param, value) in stored.neutral.parameters() {
            check_range(param.spec().id, value, param.spec().range().into())?;
        }
        check_count("notes", stored.notes.len(), Self::MAX_NOTES)?;
        stored.notes.iter().try_for_each(MatchedNote::check)?;
        Ok(Self {
            voicings: voicing::keyboard(&stored.notes, stored.neutral.decay_tracking),
            stored,
        })
    }
}

impl Serialize for Matched {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.stored.serialize(serializer)
    }
}

impl PartialEq for Matched {
    fn eq(&self, other: &Self) -> bool {
        self.stored == other.stored
    }
}

impl fmt::Debug for Matched {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Matched"))
            .field("neutral", self.neutral())
            .field("notes", &self.notes())
            .finish_non_exhaustive()
    }
}
