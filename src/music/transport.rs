//! Musical time, as a host or a song file keeps it.

/// A time signature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Meter {
    beats: u8,
    note_value: u8,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(4, 4)
    }
}

impl Meter {
    /// So many notes of this value to a bar, as 6 and 8 are 6/8. A zero counts as 4.
    pub const fn new(beats: u8, note_value: u8) -> Self {
        Self {
            beats: if beats == 0 { 4 } else { beats },
            note_value: if note_value == 0 { 4 } else { note_value },
        }
    }

    /// The upper figure.
    pub const fn beats(self) -> u8 {
        self.beats
    }

    /// The lower figure.
    pub const fn note_value(self) -> u8 {
        self.note_value
    }

    /// The length of a bar in quarter notes.
    pub fn bar_quarters(self) -> f64 {
        4.0 * f64::from(self.beats) / f64::from(self.note_value)
    }
}

/// Where the music is at one sample. The default is stopped, in 4/4 at 120.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the position moves.
    pub is_playing: bool,
    /// The tempo, in quarter notes a minute.
    pub beats_per_minute: f64,
    /// What the tempo gains with each frame, on a ramp.
    pub tempo_change_per_frame: f64,
    /// Quarter notes from the start of the song.
    pub position_quarters: f64,
    /// The position at which this bar began.
    pub bar_start_quarters: f64,
    /// This bar's number, from 0. Without one, all bars count as being of this meter.
    pub bar: Option<i32>,
    /// The time signature.
    pub meter: Meter,
}

impl Default for Transport {
    fn default() -> Self {
        Self {
            is_playing: false,
            beats_per_minute: 120.0,
            tempo_change_per_frame: 0.0,
            position_quarters: 0.0,
            bar_start_quarters: 0.0,
            bar: None,
            meter: Meter::default(),
        }
    }
}
