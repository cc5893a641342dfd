//! Written music. Each reader fills in a [`Notation`], and one performer turns that into a score.

mod archive;
mod chart;
mod guitar_pro;
mod heading;
mod model;
mod musicxml;
mod perform;
mod repeats;
mod text_tab;
mod tracks;
mod xml;

use std::panic::{self, AssertUnwindSafe};

pub use heading::parse_meter;
pub use tracks::TrackInfo;

use self::model::Notation;
use super::error::Warnings;
use super::{ImportOptions, Imported, ScoreError, SongFormat};
use crate::text;

/// The most that a compressed file may unpack to.
pub const MAX_UNPACKED_BYTES: usize = 64 << 20;
/// The longest plain-text tab or chart: some 20,000 lines.
const MAX_TEXT_BYTES: usize = 1 << 20;
/// The most bars that repeats and jumps may lead through.
pub const MAX_PLAYED_BARS: usize = 100_000;
/// The most bars, beats, notes and points of bends in a tab or a chart, both as it is written and
/// as it is played.
pub const MAX_SYMBOLS: usize = 1_000_000;

/// Reads a Guitar Pro or MusicXML file, if the bytes begin as one does.
pub(super) fn read_marked(
    bytes: &[u8],
    options: &ImportOptions,
) -> Option<Result<Imported, ScoreError>> {
    let reader: fn(&[u8]) -> _ = if guitar_pro::is_binary(bytes) {
        |bytes| Ok((guitar_pro::read_binary(bytes)?, SongFormat::GuitarPro))
    } else if guitar_pro::is_gpx(bytes) {
        |bytes| read_xml(&guitar_pro::unpack_gpx(bytes)?)
    } else if archive::is_zip(bytes) {
        |bytes| read_xml(&archive::unpack_score(bytes)?)
    } else if xml::is_score(bytes) {
        read_xml
    } else {
        return None;
    };
    // Other people's parsers run here, and a panic in one must not take a plugin's host down.
    let read = panic::catch_unwind(AssertUnwindSafe(|| reader(bytes)))
        .unwrap_or_else(|_| Err("it is damaged in a way that stopped its reader".into()));
    Some(read.and_then(|(notation, format)| play(notation, format, options, Warnings::default())))
}

fn read_xml(bytes: &[u8]) -> Result<(Notation, SongFormat), ScoreError> {
    let text = xml::decode(bytes)?;
    let document = xml::parse(&text)?;
    let root = document.root_element();
    match root.tag_name().name() {
        "GPIF" => Ok((guitar_pro::read_gpif(root)?, SongFormat::GuitarPro)),
        "score-partwise" | "score-timewise" => Ok((musicxml::read(root)?, SongFormat::MusicXml)),
        other => Err(format!("it is XML, but `<{}>` is no score", text::excerpt(other)).into()),
    }
}

/// Whether the start of a file is that of an uncompressed score, a tab or a chart.
pub(super) fn resembles(start: &[u8]) -> bool {
    let is_written = |text: &str| !text::is_binary(text) && Survey::of(text).format().is_some();
    guitar_pro::is_binary(start)
        || guitar_pro::is_gpx(start)
        || xml::is_score(start)
        || is_written(&text::plain(&text::decode(start)))
}

/// How much tab and how many chords a text holds. Many hold both.
struct Survey {
    staves: usize,
    chord_lines: usize,
    is_chordpro: bool,
}

impl Survey {
    fn of(text: &str) -> Self {
        let (chord_lines, is_chordpro) = chart::count_lines(text);
        Self {
            staves: text_tab::count_staves(text),
            chord_lines,
            is_chordpro,
        }
    }

    /// A tab has a line of chords over each staff at most, and a chart a few staves for its riffs.
    fn format(&self) -> Option<SongFormat> {
        if self.chord_lines > if self.is_chordpro { 0 } else { 2 * self.staves } {
            Some(SongFormat::Chart)
        } else {
            (self.staves > 0).then_some(SongFormat::Tab)
        }
    }
}

/// Reads a plain-text tab or a chord chart, if the text is one.
pub(super) fn read_text(
    text: &str,
    options: &ImportOptions,
) -> Option<Result<Imported, ScoreError>> {
    let is_too_long = text.len() > MAX_TEXT_BYTES;
    let text = text::plain(&text[..text.floor_char_boundary(MAX_TEXT_BYTES)]);
    let survey = Survey::of(&text);
    let likeliest = survey.format()?;
    if is_too_long {
        let megabytes = MAX_TEXT_BYTES >> 20;
        return Some(Err(format!(
            "it is longer than the limit of {megabytes} MB for a text tab or chart"
        )
        .into()));
    }
    let mut warnings = Warnings::default();
    let mut options = options.clone();
    let has_both = survey.staves > 0 && survey.chord_lines > 0;
    let format = match options.track.take_if(|_| has_both).as_deref() {
        Some("tab") => SongFormat::Tab,
        Some("chords") => SongFormat::Chart,
        Some(_) => return Some(Err("--track is `tab` or `chords` for this file".into())),
        None if has_both && likeliest == SongFormat::Tab => {
            warnings.add("its chord names are not played; --track chords plays them instead");
            likeliest
        }
        None if has_both => {
            warnings.add("its tab is not played; --track tab plays that instead");
            likeliest
        }
        None => likeliest,
    };
    let notation = match format {
        SongFormat::Tab => text_tab::read(&text, &options, &mut warnings),
        _ => chart::read(&text, &options, &mut warnings),
    };
    Some(notation.and_then(|notation| play(notation, format, &options, warnings)))
}

/// Reads bars of chords, such as `C | G | Am F`. They play in `chords` mode.
///
/// ```
/// use catgut::score::{self, ImportOptions};
///
/// let song = score::import_chords("C | G | Am F", &ImportOptions::default())?.score;
/// assert_eq!(song.seconds(), 6.0);
/// # Ok::<(), score::ScoreError>(())
/// ```
pub fn import_chords(written: &str, options: &ImportOptions) -> Result<Imported, ScoreError> {
    let notation = chart::read_progression(&text::plain(written), options)?;
    play(notation, SongFormat::Chart, options, Warnings::default())
}

fn play(
    mut notation: Notation,
    format: SongFormat,
    options: &ImportOptions,
    mut warnings: Warnings,
) -> Result<Imported, ScoreError> {
    let tracks = tracks::choose(&mut notation.tracks, options, &mut warnings)?;
    let score = perform::perform(notation, &mut warnings)?;
    Ok(Imported {
        tracks,
        ..Imported::new(score, format, warnings)
    })
}
