//! Fitting a patch to recorded notes.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! let fit = catgut::fit::from_files(&["e2.wav".into()], &|_| ControlFlow::Continue(()))?;
//! println!("{}", fit.notes[0].report);
//! fit.preset.save("guitar.toml".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod audition;
mod descent;
mod estimate;
mod grid;
mod model;
mod refine;
mod report;
mod unknowns;

use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::analysis::{NoteError, Recording};
use crate::patch::matched::MatchedError;
use crate::patch::{Matched, Preset};
use crate::text;
pub use assemble::played_as;
use audition::Audition;
pub use report::{FittedNote, Report};

/// The most recordings in one fit.
pub const MAX_NOTES: usize = Matched::MAX_NOTES;
/// The usual endings of the files that can be read.
pub const EXTENSIONS: [&str; 7] = ["wav", "flac", "aif", "aiff", "mp3", "ogg", "oga"];
/// The share of the work that reading and measuring the files takes.
const READING_SHARE: f32 = 0.15;

/// Is told the share of the work that is done, many times a second, and can stop it.
pub type Progress<'a> = &'a dyn Fn(f32) -> ControlFlow<()>;

/// Why there is no patch.
#[derive(Debug, thiserror::Error)]
pub enum FitError {
    /// A recording cannot be used.
    #[error("{name}: {cause}")]
    Note {
        /// Its file.
        name: String,
        /// What is wrong with it.
        cause: NoteError,
    },
    /// There are no recordings, or too many.
    #[error("a patch is matched to between 1 and {MAX_NOTES} notes, not {0}")]
    Count(usize),
    /// What was measured is beyond what a patch can hold.
    #[error("the notes are beyond what a patch can hold: {0}")]
    Unplayable(#[from] MatchedError),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// A patch, and how near it comes to each recording.
#[derive(Debug, Clone)]
pub struct Fit {
    /// The patch: dry, and in tune whatever the recordings were.
    pub preset: Preset,
    /// The recordings, in the order given.
    pub notes: Vec<FittedNote>,
}

/// Fits one patch to the first note of each file. All are read before any is fitted, so a bad one
/// is refused at once.
pub fn from_files(paths: &[PathBuf], progress: Progress) -> Result<Fit, FitError> {
    check_count(paths.len())?;
    let read = |(index, path): (usize, &PathBuf)| {
        let name = text::printable(&path.to_string_lossy());
        let done = READING_SHARE * index as f32 / paths.len() as f32;
        match Recording::read(path, &|| progress(done).is_break()) {
            Ok(recording) => Ok((name, recording)),
            Err(NoteError::Cancelled) => Err(FitError::Cancelled),
            Err(cause) => Err(FitError::Note { name, cause }),
        }
    };
    let recordings: Result<_, _> = paths.iter().enumerate().map(read).collect();
    from_recordings(recordings?, &|done| {
        progress(READING_SHARE + (1.0 - READING_SHARE) * done)
    })
}

/// Fits one patch to recordings, each with its name.
pub fn from_recordings(
    recordings: Vec<(String, Recording)>,
    progress: Progress,
) -> Result<Fit, FitError> {
    check_count(recordings.len())?;
    let mut audition = Audition::new();
    let mut measured = Vec::new();
    for (index, (_, recording)) in recordings.iter().enumerate() {
        let progress = |done| progress((index as f32 + done) / recordings.len() as f32);
        let note = refine::fit(recording, &mut audition, &progress)?;
        measured.push((note, &recording.analysis));
    }
    let preset = assemble::preset(measured)?;
    let compare = |(name, recording)| FittedNote::new(name, recording, &preset, &mut audition);
    let notes = recordings.into_iter().map(compare).collect();
    Ok(Fit { preset, notes })
}

fn check_count(count: usize) -> Result<(), FitError> {
    let is_within = (1..=MAX_NOTES).contains(&count);
    is_within.then_some(()).ok_or(FitError::Count(count))
}
