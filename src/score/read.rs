//! Telling a song's format from its content, and reading it.

use std::path::Path;

use super::error::Warnings;
use super::{MAX_FILE_BYTES, Score, ScoreError, keys, midi, tune};
use crate::file::{self, FileError};
use crate::text;

/// A kind of song file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// A standard MIDI file.
    Midi,
    /// Pairs of a pitch and a wait.
    Tune,
    /// Rows of typed keys.
    Keys,
}

impl Format {
    /// The format's public name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Midi => "midi",
            Self::Tune => "tune",
            Self::Keys => "keys",
        }
    }

    /// The format that a file's name suggests.
    pub fn named_by(path: &Path) -> Option<Self> {
        let stem = Path::new(path.file_stem().unwrap_or_default());
        match &*file::extension(path) {
            "mid" | "midi" | "kar" | "rmi" | "smf" | "midi2" => Some(Self::Midi),
            "keys" => Some(Self::Keys),
            // Notepad adds its own extension to the one typed.
            "txt" if file::extension(stem) == "keys" => Some(Self::Keys),
            "txt" | "tune" => Some(Self::Tune),
            _ => None,
        }
    }
}

/// The choices that a song file leaves open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReadOptions {
    /// Whether a tune plays all 88 keys, not only the 37 strings.
    pub full_range: bool,
    /// The tempo of typed keys.
    pub columns_per_minute: f64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            full_range: false,
            columns_per_minute: 240.0,
        }
    }
}

/// A song as it was read.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    /// The music.
    pub score: Score,
    /// What it was read from.
    pub format: Format,
    /// What was skipped or mended, a line each.
    pub warnings: Vec<String>,
}

impl Reading {
    pub(super) fn new(score: Score, format: Format, warnings: Warnings) -> Self {
        Self {
            score,
            format,
            warnings: warnings.into_lines(),
        }
    }
}

/// Reads a song file. MIDI files and tunes are known by their content, and typed keys by name.
pub fn load(path: &Path, options: &ReadOptions) -> Result<Reading, FileError> {
    let bytes = file::read(path, MAX_FILE_BYTES).map_err(|cause| FileError::new(path, cause))?;
    parse_named(&bytes, Format::named_by(path), options)
        .map_err(|cause| FileError::new(path, cause))
}

/// Reads a MIDI file or a tune.
pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ScoreError> {
    parse_named(bytes, None, options)
}

/// Reads typed keys, in any encoding.
pub fn parse_keys(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ScoreError> {
    keys::read(&text::decode(bytes), options.columns_per_minute)
}

pub(super) fn parse_named(
    bytes: &[u8],
    named: Option<Format>,
    options: &ReadOptions,
) -> Result<Reading, ScoreError> {
    if bytes.is_empty() {
        return Err("it is empty".into());
    }
    if let Some(what) = foreign_format(bytes) {
        return Err(
            format!("it is {what}; Catgut plays standard MIDI, tune and .keys files").into(),
        );
    }
    if let Some(start) = midi::find_header(bytes) {
        return midi::read(bytes, start);
    }
    let not_midi = || "it is not a MIDI file: it does not start with `MThd`".into();
    let text = text::decode(bytes);
    if text::is_binary(&text) {
        return Err(match named {
            Some(Format::Midi) => not_midi(),
            _ => "it is neither text nor a MIDI file, which starts with `MThd`".into(),
        });
    }
    let tune = || tune::read(&text, options.full_range);
    match named {
        Some(Format::Keys) => {
            keys::read(&text, options.columns_per_minute).or_else(|error| tune().map_err(|_| error))
        }
        Some(Format::Midi) if !tune::resembles(&text) => Err(not_midi()),
        _ => tune(),
    }
}

/// Names the files that people mistake for songs.
fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    let signatures: [(usize, &[u8], &str); 9] = [
        (0, b"SMF2CLIP", "a MIDI 2.0 clip file"),
        (8, b"WAVE", "WAV audio"),
        (8, b"AIFF", "AIFF audio"),
        (0, b"fLaC", "FLAC audio"),
        (0, b"OggS", "Ogg audio"),
        (0, b"ID3", "MP3 audio"),
        (
            0,
            b"PK\x03\x04",
            "an archive, a spreadsheet or a compressed score",
        ),
        (0, b"{\\rtf", "rich text, not plain text"),
        (0, b"<?xml", "XML"),
    ];
    let starts = |offset: usize, mark| bytes.get(offset..).is_some_and(|at| at.starts_with(mark));
    let found = signatures
        .iter()
        .find(|(offset, mark, _)| starts(*offset, mark));
    found.map(|&(_, _, what)| what)
}
