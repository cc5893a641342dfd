//! Measuring a recorded note: finding it in a file, then its pitch, partials and attack.

mod attack;
mod decay;
mod decode;
pub mod distance;
mod error;
mod first_note;
mod noise;
mod note;
mod partials;
mod peaks;
mod pitch;
pub mod plot;
mod recording;
mod resample;
pub mod spectrum;
pub(crate) mod statistics;

pub use attack::{Attack, Resonance};
pub use error::NoteError;
pub use note::Analysis;
pub use partials::{Partial, Series};
pub use recording::{Recording, Remark};

/// The rate at which everything is measured. Recordings at other rates are converted.
pub const RATE_HZ: f32 = 44_100.0;

/// The number of frames in a time, at [`RATE_HZ`].
pub fn frames(seconds: f32) -> usize {
    (seconds * RATE_HZ).round() as usize
}

/// The time that a number of frames takes, at [`RATE_HZ`].
pub fn seconds(frames: usize) -> f32 {
    frames as f32 / RATE_HZ
}
