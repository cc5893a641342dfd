//! Fitting a guitar to recordings of music, given the songs that were played.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! use catgut::fit::performance::{self, Take};
//! use catgut::score::{self, ImportOptions};
//!
//! let song = score::import_file("song.mid".as_ref(), &ImportOptions::default())?.score;
//! let take = Take::new("take.m4a", "song.mid", song);
//! let found = performance::fit(&[take], &|_| ControlFlow::Continue(()))?;
//! println!("{}", found.takes[0]);
//! found.preset.save("guitar.toml".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod align;
mod blend;
mod body;
mod descent;
mod error;
mod gradient;
mod intonation;
mod microphone;
mod onsets;
mod outcome;
mod replay;
mod song;
mod spectrogram;
mod start;
mod tables;
mod take;
mod timing;
mod tone;

use std::path::PathBuf;

use self::descent::Descent;
pub use self::error::{TakeError, TakeRemark};
pub use self::outcome::{FoundNote, PerformanceMatch, TakeMatch};
use self::take::AlignedTake;
use super::{MatchError, Progress};
use crate::analysis::{NoteError, Whole, frames};
use crate::file::FileError;
use crate::music::Neck;
use crate::patch::{Matched, Parameter, Patch, factory};
use crate::score::Score;

/// The longest recording.
pub const MAX_TAKE_MINUTES: u16 = 10;
/// The most audio in one match.
pub const MAX_MINUTES: u16 = 30;
/// The most notes in a song.
pub const MAX_SONG_NOTES: usize = 50_000;
/// The most strokes in a song. The notes of a chord are one.
pub const MAX_SONG_STROKES: usize = 5_000;

/// The guitar whose way of playing a fit starts from.
const MODEL: &str = "steel";
/// What is set anew on it. These were chosen on takes that the fit had not heard.
const START: [(Parameter, f32); 11] = [
    (Parameter::Level, 0.0),
    (Parameter::Room, 0.15),
    (Parameter::RoomDecay, 0.6),
    (Parameter::Sympathy, 0.1),
    // The strings are measured.
    (Parameter::StringContrast, 0.0),
    (Parameter::PluckGlide, 3.0),
    (Parameter::Variation, 0.38),
    (Parameter::Release, 0.12),
    (Parameter::FingerDamping, 0.35),
    (Parameter::TouchNoise, 0.35),
    (Parameter::ReleaseNoise, 0.25),
];
const NECKS: [&str; 5] = [
    "standard",
    "drop-d",
    "bass",
    "five-string-bass",
    "seven-string",
];
/// The shares of the work at which the descent begins and ends.
const DESCENT_SPAN: [f32; 2] = [0.05, 0.98];

/// A recording of one guitar, and the song that it plays.
#[derive(Debug, Clone)]
pub struct Take {
    recording: PathBuf,
    song_name: String,
    song: Score,
}

impl Take {
    /// `song_name` is for messages.
    pub fn new(recording: impl Into<PathBuf>, song_name: impl Into<String>, song: Score) -> Self {
        Self {
            recording: recording.into(),
            song_name: song_name.into(),
            song,
        }
    }
}

/// Finds each song in its recording, and fits one guitar to them all, on all cores.
pub fn fit(takes: &[Take], progress: Progress) -> Result<PerformanceMatch, MatchError> {
    fit_from(None, takes, progress)
}

/// The same, starting from a `guitar` that was matched to single notes. It keeps its body and each
/// note's own partials, and learns how tone follows strength and string, and the noise of a stroke.
pub fn fit_from(
    guitar: Option<&Matched>,
    takes: &[Take],
    progress: Progress,
) -> Result<PerformanceMatch, MatchError> {
    let [begin, end] = DESCENT_SPAN;
    let mut aligned = align(takes, &|done| progress(begin * done))?;
    let patch = first_patch(&aligned);
    for (take, source) in aligned.iter_mut().zip(takes) {
        let patch = take.playing(&patch);
        song::finger(&mut take.notes, &patch)
            .map_err(|cause| FileError::new(source.song_name.as_ref(), cause))?;
    }
    let mut descent = Descent::new(patch, guitar, aligned)?;
    descent.run(&|done| progress(begin + (end - begin) * done))?;
    PerformanceMatch::of(&descent, takes, &|done| progress(end + (1.0 - end) * done))
}

fn align(takes: &[Take], progress: Progress) -> Result<Vec<AlignedTake>, MatchError> {
    if takes.is_empty() {
        return Err(MatchError::NoNotes(Vec::new()));
    }
    // The songs come first, as they are quick to refuse.
    let written = |take: &Take| {
        take::written_parts(take).map_err(|cause| FileError::new(take.song_name.as_ref(), cause))
    };
    let songs: Vec<_> = takes.iter().map(written).collect::<Result<_, _>>()?;
    let minutes = |count: u16| frames(60.0) * usize::from(count);
    let (mut aligned, mut frames_left) = (Vec::new(), minutes(MAX_MINUTES));
    for (take, parts) in takes.iter().zip(songs) {
        let is_cancelled = || progress(aligned.len() as f32 / takes.len() as f32).is_break();
        let most_frames = frames_left.min(minutes(MAX_TAKE_MINUTES));
        let audio = Whole::read(&take.recording, most_frames, &is_cancelled);
        let outcome = audio.map_err(TakeError::from).and_then(|audio| {
            let audio = audio.ok_or(TakeError::LongTake)?;
            frames_left = frames_left.saturating_sub(audio.samples.len());
            AlignedTake::of(take, &parts, audio, &is_cancelled)
        });
        if is_cancelled() || matches!(outcome, Err(TakeError::Unread(NoteError::Cancelled))) {
            return Err(MatchError::Cancelled);
        }
        aligned.push(outcome.map_err(|cause| FileError::new(&take.recording, cause))?);
    }
    Ok(aligned)
}

/// The lowest and the highest key that is played.
fn key_range(takes: &[AlignedTake]) -> [u8; 2] {
    let keys = takes.iter().flat_map(|take| &take.notes).map(|it| it.key);
    keys.fold([u8::MAX, 0], |[low, high], key| {
        [low.min(key), high.max(key)]
    })
}

/// The model guitar, on the first of the usual necks that has all the notes.
fn first_patch(takes: &[AlignedTake]) -> Patch {
    let model = factory::named(MODEL).map_or_else(Patch::default, |it| it.patch.clone());
    let model = START
        .into_iter()
        .fold(model, |model, (param, value)| model.with(param, value));
    let [low, high] = key_range(takes);
    let has_all = |neck: Neck| neck.range().contains(&low) && neck.range().contains(&high);
    let on = |name: &str| {
        Some(
            model
                .clone()
                .with(Parameter::Neck, Parameter::Neck.parse(name).ok()?),
        )
    };
    let mut patches = NECKS.into_iter().filter_map(on);
    let on_neck = patches.find(|patch| patch.neck().is_some_and(has_all));
    on_neck.unwrap_or_else(|| model.with(Parameter::Neck, 0.0))
}
