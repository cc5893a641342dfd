//! Chord charts: ChordPro, chords above lyrics, and a line of bars. A chord takes a bar, unless its
//! line has bar lines.

mod bars;
mod line;

use std::ops::Range;

use self::bars::Chart;
use self::line::{Line, Token};
use super::heading::{self, Heading, parse_meter};
use super::model::Notation;
use crate::score::error::Warnings;
use crate::score::{ImportOptions, Place, ScoreError};
use crate::text;

/// Reads bars of chords in which every word must be right.
pub fn read_progression(written: &str, options: &ImportOptions) -> Result<Notation, ScoreError> {
    let mut chart = Chart::new(options);
    for (number, line) in (1..).zip(written.lines()) {
        let tokens = line::tokens(line, 0);
        for token in &tokens {
            if let Token::Unknown(error) = token {
                return Err(Place::Column(number, error.column).error(error.cause.clone()));
            }
        }
        chart.add_line(&tokens)?;
    }
    chart.finish(Heading::default(), false)
}

/// The lines of a text, without those in a ChordPro block that holds no chords.
fn lines(text: &str) -> impl Iterator<Item = (usize, Line<'_>)> {
    let mut is_in_block = false;
    (1..)
        .zip(text.lines())
        .filter_map(move |(number, written)| {
            let line = Line::read(written);
            if let Line::Directive(name, _) = &line {
                let kind = name.strip_prefix("start_of_");
                is_in_block = name == "sot"
                    || matches!(kind, Some("tab" | "abc" | "ly" | "svg" | "textblock"));
            } else if is_in_block {
                return None;
            }
            Some((number, line))
        })
}

/// The lines that have chords, and whether the text is ChordPro. One chord alone makes no chart.
pub fn count_lines(text: &str) -> (usize, bool) {
    let (mut chord_lines, mut chords, mut is_chordpro) = (0, 0, false);
    for (_, line) in lines(text) {
        match line {
            Line::Chords(tokens) => {
                let count = tokens
                    .iter()
                    .filter(|token| matches!(token, Token::Chord(_)))
                    .count();
                (chord_lines, chords) = (chord_lines + usize::from(count > 0), chords + count);
            }
            Line::Directive(..) => is_chordpro = true,
            Line::Words(_) => {}
        }
    }
    (
        if chords >= 2 || is_chordpro {
            chord_lines
        } else {
            0
        },
        is_chordpro,
    )
}

pub fn read(
    text: &str,
    options: &ImportOptions,
    warnings: &mut Warnings,
) -> Result<Notation, ScoreError> {
    let mut reader = Reader {
        chart: Chart::new(options),
        heading: Heading::default(),
        chorus: 0..0,
    };
    for (number, line) in lines(text) {
        match line {
            Line::Words(words) => {
                reader.heading.read(words, reader.chart.len() == 0);
                if heading::words(words)
                    .first()
                    .is_some_and(|word| word == "repeat")
                {
                    warnings.add(
                        Place::Line(number).error("a repeat that is given in words is not played"),
                    );
                }
            }
            Line::Directive(name, value) => {
                if !reader.obey(&name, value)? {
                    let directive = text::excerpt(&format!("{name}: {value}"));
                    warnings.add(
                        Place::Line(number).error(format!("`{{{directive}}}` was passed over")),
                    );
                }
            }
            Line::Chords(tokens) => {
                for token in &tokens {
                    if let Token::Unknown(error) = token {
                        let cause = format!("{}; the chord before it is held", error.cause);
                        warnings.add(Place::Column(number, error.column).error(cause));
                    }
                }
                reader.chart.add_line(&tokens)?;
            }
        }
    }
    reader.chart.finish(reader.heading, true)
}

struct Reader<'a> {
    chart: Chart<'a>,
    heading: Heading,
    /// The bars of the latest chorus.
    chorus: Range<usize>,
}

impl Reader<'_> {
    /// Acts on a ChordPro directive. Returns false if it would change the music, and cannot.
    fn obey(&mut self, name: &str, value: &str) -> Result<bool, ScoreError> {
        let (now, chart) = (self.chart.len(), &mut self.chart);
        let word = value.split_whitespace().next().unwrap_or_default();
        let tempo = word
            .parse()
            .ok()
            .filter(|tempo| (10.0..=1000.0).contains(tempo));
        let semitones = value.trim_end_matches(['s', 'f']).parse().ok();
        match name {
            "meta" if word != "meta" => return self.obey(word, value[word.len()..].trim()),
            "t" | "title" => self.heading.title = Some(value.to_owned()),
            "capo" if heading::fret(word).is_some() => self.heading.capo = heading::fret(word),
            "tempo" if tempo.is_some() => chart.next_tempo = tempo,
            "time" if parse_meter(value).is_some() => chart.meter = parse_meter(value),
            "transpose" if semitones.is_some() || value.is_empty() => {
                chart.transposition = semitones.unwrap_or(0);
            }
            "soc" | "start_of_chorus" => self.chorus = now..now,
            "eoc" | "end_of_chorus" => self.chorus.end = now,
            "chorus" if !self.chorus.is_empty() => chart.play_again(self.chorus.clone())?,
            "c" | "comment" | "ci" | "comment_italic" => self.heading.read(value, false),
            "capo" | "tempo" | "time" | "transpose" | "chorus" | "start_of_abc" | "start_of_ly" => {
                return Ok(false);
            }
            _ => {}
        }
        Ok(true)
    }
}
