//! Writing a score in another format.

use super::{Score, midi, tune};

/// A score as the bytes of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Written {
    /// The file.
    pub bytes: Vec<u8>,
    /// What the format cannot hold, a line each.
    pub losses: Vec<String>,
}

/// The score as a standard MIDI file of one track.
pub fn to_midi(score: &Score) -> Written {
    midi::write(score)
}

/// The score as a tune, in the plain form that any player of tunes reads.
pub fn to_tune(score: &Score) -> Written {
    tune::write(score)
}
