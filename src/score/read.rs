//! Telling a song's format from its content, and reading it.

use std::path::Path;

use super::error::Warnings;
use super::{MAX_FILE_BYTES, Score, ScoreError, keys, midi, tune};
use crate::file::{self, FileError};
use crate::text;

/// A kind of song file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SongFormat {
    /// A standard MIDI file.
    Midi,
    /// Pairs of a pitch and a wait.
    Tune,
    /// Rows of typed keys.
    Keys,
}

impl SongFormat {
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
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Whether a tune plays all 88 keys, not only the 37 strings.
    pub full_range: bool,
    /// The tempo of typed keys, in place of 240.
    pub columns_per_minute: Option<f64>,
}

/// A song as it was read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The music.
    pub score: Score,
    /// What it was read from.
    pub format: SongFormat,
    /// What was skipped or mended, a line each.
    pub warnings: Vec<String>,
}

impl Imported {
    pub(super) fn new(score: Score, format: SongFormat, warnings: Warnings) -> Self {
        Self {
            score,
            format,
            warnings: warnings.into_lines(),
        }
    }
}

/// Reads a song file. MIDI files and tunes are known by their content, and typed keys by name.
pub fn import_file(path: &Path, options: &ImportOptions) -> Result<Imported, FileError> {
    let bytes = file::read(path, MAX_FILE_BYTES).map_err(|cause| FileError::new(path, cause))?;
    parse_named(&bytes, SongFormat::named_by(path), options)
        .map_err(|cause| FileError::new(path, cause))
}

/// Reads a MIDI file or a tune.
pub fn import_bytes(bytes: &[u8], options: &ImportOptions) -> Result<Imported, ScoreError> {
    parse_named(bytes, None, options)
}

/// Reads typed keys, in any encoding.
pub fn import_keys(bytes: &[u8], options: &ImportOptions) -> Result<Imported, ScoreError> {
    keys::read(&text::decode(bytes), options)
}

pub(super) fn parse_named(
    bytes: &[u8],
    named: Option<SongFormat>,
    options: &ImportOptions,
) -> Result<Imported, ScoreError> {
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
            Some(SongFormat::Midi) => not_midi(),
            _ => "it is neither text nor a MIDI file, which starts with `MThd`".into(),
        });
    }
    let tune = || tune::read(&text, options.full_range);
    match named {
        Some(SongFormat::Keys) => {
            keys::read(&text, options).or_else(|error| tune().map_err(|_| error))
        }
        Some(SongFormat::Midi) if !tune::resembles(&text) => Err(not_midi()),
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
