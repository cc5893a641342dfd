//! Fitting a patch to recorded notes.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! let progress = |_| ControlFlow::Continue(());
//! let recordings = catgut::fit::Recordings::read(&["take.m4a".into()], &progress)?;
//! let found = recordings.fit(&progress)?;
//! for note in &found.notes {
//!     println!("{}: velocity {}, {}", note.recorded, note.velocity, note.report);
//! }
//! found.preset.save("guitar.toml".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adam;
mod assemble;
mod audition;
mod body;
pub(crate) mod comparison;
mod descent;
mod estimate;
mod gaps;
mod grid;
mod instrument;
mod layering;
mod model;
mod parallel;
pub mod performance;
mod recordings;
mod refine;
mod report;
mod unknowns;

use std::ops::ControlFlow;

use crate::patch::matched::MatchedError;
pub use assemble::played_as;
pub use audition::Audition;
pub use comparison::comparison_wav;
pub use instrument::{Match, NoteMatch};
pub use recordings::{PassedOver, RecordedNote, Recordings, recordings_in};
pub use report::Report;

/// The most notes in one match.
pub const MAX_RECORDED_NOTES: usize = 500;
/// The usual endings of the files that can be read.
pub const EXTENSIONS_READ: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "w64", "flac", "aif", "aiff", "aifc", "caf", "m4a", "mp4", "mov",
    "aac", "mp3", "ogg", "oga", "opus", "webm",
];
/// About the share of a match's work that [`Recordings::read`] takes.
pub const READING_SHARE: f32 = 0.2;

/// Is told the share of the work that is done, many times a second, and can stop it.
pub type Progress<'a> = &'a dyn Fn(f32) -> ControlFlow<()>;

/// Why there is no patch.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MatchError {
    /// Nothing could be used, for these causes.
    #[error("{}", causes(.0))]
    NoNotes(Vec<PassedOver>),
    /// There are more than [`MAX_RECORDED_NOTES`].
    #[error("there are more than the limit of {MAX_RECORDED_NOTES} notes or files. Choose fewer")]
    TooMany,
    /// A performance or its song cannot be used. The cause is a [`performance::TakeError`].
    #[error(transparent)]
    Take(#[from] crate::file::FileError),
    /// What was measured is beyond what a patch can hold.
    #[error("the notes are beyond what a patch can hold: {0}")]
    Unplayable(#[from] MatchedError),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

fn causes(passed_over: &[PassedOver]) -> String {
    match passed_over {
        [] => "there are no recordings".to_owned(),
        [only] => only.to_string(),
        all => (all.iter()).fold("no note can be used".to_owned(), |text, one| {
            format!("{text}\n{one}")
        }),
    }
}
