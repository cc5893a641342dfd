//! What a file holds, told from its first bytes.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::text;

/// How much of a file is looked at.
const SNIFF_BYTES: usize = 4096;
/// The software that the header of a [`Kind::Comparison`] names.
pub(crate) const COMPARISON_SOFTWARE: &[u8; 20] = b"Catgut comparison\0\0\0";

/// Bytes and their offset. The first row that matches decides.
const SIGNATURES: &[(usize, &[u8], Kind)] = &[
    (8, b"WAVE", Kind::WAV),
    (0, b"fLaC", Kind::FLAC),
    (8, b"AIF", Kind::Audio("AIFF")),
    (0, b"riff\x2e\x91", Kind::Audio("Wave64")),
    (0, b"caff\0", Kind::Audio("CAF")),
    (4, b"ftyp3g", Kind::Audio("3GP")),
    (4, b"ftyphei", Kind::Picture("HEIC")),
    (4, b"ftyp", Kind::Audio("MP4")),
    (28, b"OpusHead", Kind::Audio("Opus")),
    (28, b"Speex   ", Kind::Audio("Speex")),
    (0, b"OggS", Kind::Audio("Ogg")),
    (0, b"\x1a\x45\xdf\xa3", Kind::Audio("WebM or Matroska")),
    (0, b"\x30\x26\xb2\x75", Kind::Audio("WMA")),
    (0, b"#!AMR", Kind::Audio("AMR")),
    (0, b"wvpk", Kind::Audio("WavPack")),
    (0, b"MAC \x96", Kind::Audio("Monkey's Audio")),
    (0, b"TTA1", Kind::Audio("TTA")),
    (0, b"MPCK", Kind::Audio("Musepack")),
    (0, b".snd", Kind::Audio("Sun AU")),
    (0, b"dns.", Kind::Audio("Sun AU")),
    (0, b"DSD \x1c", Kind::Audio("DSD")),
    (0, b"FRM8", Kind::Audio("DSD")),
    (0, b"Creative Voice", Kind::Audio("Creative VOC")),
    (0, b"NIST_1A", Kind::Audio("NIST SPHERE")),
    (8, b"8SVX", Kind::Audio("Amiga IFF")),
    (8, b"16SV", Kind::Audio("Amiga IFF")),
    (8, b"AVI ", Kind::Audio("AVI")),
    (0, b"FLV\x01", Kind::Audio("Flash video")),
    (0, b".RMF", Kind::Audio("RealMedia")),
    (0, b"\x0b\x77", Kind::Audio("AC-3")),
    (0, b"\x7f\xfe\x80\x01", Kind::Audio("DTS")),
    (0, b"ID3", Kind::Audio("MP3")),
    (0, b"\xff\xf1", Kind::Audio("AAC")),
    (0, b"\xff\xf9", Kind::Audio("AAC")),
    (0, b"\xff\xfb", Kind::Audio("MP3")),
    (0, b"\xff\xfa", Kind::Audio("MP3")),
    (0, b"\xff\xf3", Kind::Audio("MP3")),
    (0, b"\xff\xe3", Kind::Audio("MP3")),
    (0, b"\xff\xfd", Kind::Audio("MP2")),
    (0, b"MThd", Kind::Midi),
    (8, b"RMID", Kind::Midi),
    (0, b"\x89PNG", Kind::PNG),
    (0, b"\xff\xd8\xff", Kind::Picture("JPEG")),
    (0, b"PK\x03\x04", Kind::Archive),
];

/// The kind of a file's content.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// No bytes.
    Empty,
    /// Sound, in the format of this name.
    Audio(&'static str),
    /// The WAV file that `catgut match --compare` writes.
    Comparison,
    /// A picture, in the format of this name.
    Picture(&'static str),
    /// A MIDI file.
    Midi,
    /// A ZIP archive.
    Archive,
    /// A Catgut preset.
    Preset,
    /// A tune that is nothing but numbers.
    Tune,
    /// Tablature as text.
    Tablature,
    /// Any other text.
    Text,
    /// Anything else.
    Unknown,
}

impl Kind {
    /// WAV or RF64.
    pub const WAV: Self = Self::Audio("WAV");
    /// FLAC.
    pub const FLAC: Self = Self::Audio("FLAC");
    /// PNG.
    pub const PNG: Self = Self::Picture("PNG");

    /// The kind of a file that starts with these bytes.
    pub fn of(bytes: &[u8]) -> Self {
        let start = &bytes[..bytes.len().min(SNIFF_BYTES)];
        let is_at = |offset, mark| start.get(offset..).is_some_and(|at| at.starts_with(mark));
        let is_comparison = || start.array_windows().any(|at| at == COMPARISON_SOFTWARE);
        match SIGNATURES.iter().find(|row| is_at(row.0, row.1)) {
            Some((_, _, Self::WAV)) if is_comparison() => Self::Comparison,
            Some((_, _, kind)) => *kind,
            None if start.is_empty() => Self::Empty,
            None => Self::of_text(&text::decode(start)),
        }
    }

    /// The kind of a regular file.
    pub fn read(path: &Path) -> io::Result<Self> {
        let mut start = Vec::new();
        (File::open(path)?.take(SNIFF_BYTES as u64)).read_to_end(&mut start)?;
        Ok(Self::of(&start))
    }

    fn of_text(text: &str) -> Self {
        let states_format = |line: &str| {
            line.split_once('=').is_some_and(|(name, value)| {
                name.trim().eq_ignore_ascii_case("format")
                    && value
                        .trim()
                        .starts_with(|digit: char| digit.is_ascii_digit())
            })
        };
        let mut top_level = text.lines().take_while(|line| !line.starts_with('['));
        let is_numeric = |letter: char| letter.is_ascii_digit() || "+-.e \t\r\n".contains(letter);
        if text::is_binary(text) {
            Self::Unknown
        } else if top_level.any(states_format) {
            Self::Preset
        } else if text.chars().all(is_numeric) {
            Self::Tune
        } else if text.lines().filter(|line| line.contains("|-")).count() >= 4 {
            Self::Tablature
        } else {
            Self::Text
        }
    }

    /// The extension of a kind that is not text.
    pub(super) fn binary_extension(self) -> Option<&'static str> {
        match self {
            Self::Audio(format) | Self::Picture(format) => Some(format),
            Self::Comparison => Some("wav"),
            Self::Midi => Some("mid"),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Audio(format) => return write!(formatter, "{format} audio"),
            Self::Picture(format) => return write!(formatter, "a {format} picture"),
            Self::Empty => "nothing",
            Self::Comparison => "a comparison",
            Self::Midi => "a MIDI song",
            Self::Archive => "a ZIP archive",
            Self::Preset => "a preset",
            Self::Tune => "a tune",
            Self::Tablature => "tablature",
            Self::Text => "text",
            Self::Unknown => "data of an unknown kind",
        })
    }
}
