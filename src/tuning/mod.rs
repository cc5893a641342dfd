//! Key to frequency: temperaments, Scala files and the MIDI Tuning Standard.

/// A frequency for each MIDI key, with A4 at rest on 440 Hz. `None` marks a silent key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KeyTable {
    /// The frequencies, by key.
    pub frequencies_hz: [Option<f64>; 128],
}
