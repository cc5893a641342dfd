//! Sharing out bars among a chart's chords.

use std::ops::Range;

use super::line::Token;
use crate::music::{Chord, Meter};
use crate::score::notation::heading::Heading;
use crate::score::notation::model::{
    Bar, Beat, Budget, Notation, Note, Role, STEEL_GUITAR, Tempo, Track,
};
use crate::score::notation::repeats::{self, Marks};
use crate::score::{ImportOptions, PLAIN_VELOCITY, ScoreError};

/// An equal share of a bar.
#[derive(Clone, Copy)]
enum Slot {
    Chord(Chord),
    Rest,
    Hold,
}

#[derive(Clone)]
struct Measure {
    slots: Vec<Slot>,
    meter: Option<Meter>,
    tempo: Option<f64>,
    marks: Marks,
}

pub struct Chart<'a> {
    options: &'a ImportOptions,
    measures: Vec<Measure>,
    budget: Budget,
    opens_next: bool,
    pub meter: Option<Meter>,
    pub next_tempo: Option<f64>,
    /// The semitones by which chords sound above their names.
    pub transposition: i8,
}

/// The built-in pattern that suits a time signature.
fn pattern(meter: Meter) -> Option<&'static str> {
    match (meter.beats(), meter.note_value()) {
        (4, _) | (2, 2) => Some("pop"),
        (2, _) => Some("quarters"),
        (3, _) => Some("waltz-strum"),
        (6, _) => Some("six-eight"),
        (12, _) => Some("shuffle"),
        _ => None,
    }
}

impl<'a> Chart<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        Self {
            options,
            measures: Vec::new(),
            budget: Budget::default(),
            opens_next: false,
            meter: None,
            next_tempo: None,
            transposition: 0,
        }
    }

    /// The bars so far.
    pub fn len(&self) -> usize {
        self.measures.len()
    }

    fn add_bar(&mut self, slots: Vec<Slot>) -> Result<(), ScoreError> {
        // A chord has up to seven keys.
        self.budget.spend(1 + 8 * slots.len())?;
        self.measures.push(Measure {
            slots,
            meter: self.meter,
            tempo: self.next_tempo.take(),
            marks: Marks {
                opens_repeat: std::mem::take(&mut self.opens_next),
                ..Marks::default()
            },
        });
        Ok(())
    }

    pub fn play_again(&mut self, bars: Range<usize>) -> Result<(), ScoreError> {
        for index in bars {
            let Measure { slots, marks, .. } = self.measures[index].clone();
            self.add_bar(slots)?;
            let last = self.len() - 1;
            self.measures[last].marks = marks;
        }
        Ok(())
    }

    pub fn add_line(&mut self, tokens: &[Token]) -> Result<(), ScoreError> {
        let is_bar_line = |token: &Token| matches!(token, Token::BarLine { .. });
        let has_bars = tokens.iter().any(is_bar_line);
        let mut first = self.len();
        let mut slots = Vec::new();
        let mut before = None;
        for token in tokens {
            let plain_line = Token::BarLine {
                closes: false,
                opens: false,
            };
            let is_new_chord = matches!(
                token,
                Token::Chord(_) | Token::Rest | Token::Unknown(_) | Token::Again
            );
            if *token == plain_line && before == Some(token) {
                slots.push(Slot::Hold);
            }
            let ends_bar =
                is_bar_line(token) || matches!(token, Token::Times(_)) || is_new_chord && !has_bars;
            if ends_bar && !slots.is_empty() {
                self.add_bar(std::mem::take(&mut slots))?;
            }
            match *token {
                Token::Chord(chord) => {
                    slots.push(Slot::Chord(chord.transposed(self.transposition.into())))
                }
                Token::Rest => slots.push(Slot::Rest),
                Token::Hold | Token::Unknown(_) => slots.push(Slot::Hold),
                Token::Again => {
                    let again = self
                        .measures
                        .last()
                        .map_or(&[Slot::Rest][..], |last| &last.slots);
                    self.budget.spend(again.len())?;
                    slots.extend(again);
                }
                Token::BarLine { closes, opens } => {
                    if let Some(last) = self.measures.last_mut().filter(|_| closes) {
                        last.marks.plays = 2;
                    }
                    self.opens_next |= opens;
                }
                Token::Times(times) => {
                    let marks = self.measures[first..]
                        .iter_mut()
                        .map(|measure| &mut measure.marks);
                    repeats::repeat_line(&mut Vec::from_iter(marks), times);
                    first = self.len();
                }
            }
            before = Some(token);
        }
        if slots.is_empty() {
            Ok(())
        } else {
            self.add_bar(slots)
        }
    }

    /// A chart names the shapes above its capo, so they sound higher by that much.
    pub fn finish(self, heading: Heading, has_pattern: bool) -> Result<Notation, ScoreError> {
        let capo = heading.capo.unwrap_or(0);
        let (mut bars, mut beats) = (Vec::new(), Vec::new());
        let mut held = None;
        for measure in &self.measures {
            let meter = measure.meter.or(heading.meter).or(self.options.meter);
            let mut bar = Bar {
                marks: measure.marks,
                ..Bar::of(meter.unwrap_or_default())
            };
            let opening = heading.beats_per_minute.filter(|_| bars.is_empty());
            let tempo = self.options.beats_per_minute.or(measure.tempo).or(opening);
            bar.tempos.extend(tempo.map(|tempo| Tempo::at(0.0, tempo)));
            let quarters = bar.quarters / measure.slots.len() as f64;
            let beat = |(index, slot): (usize, &Slot)| {
                held = match *slot {
                    Slot::Chord(chord) => Some(chord.transposed(capo.into())),
                    Slot::Rest => None,
                    Slot::Hold => held,
                };
                let note = |key: u8| Note {
                    velocity: PLAIN_VELOCITY,
                    is_tied: matches!(slot, Slot::Hold),
                    ..Note::new(key.into(), None)
                };
                Beat {
                    start: index as f64 * quarters,
                    quarters,
                    notes: held.into_iter().flat_map(Chord::keys).map(note).collect(),
                    ..Beat::default()
                }
            };
            beats.push(measure.slots.iter().enumerate().map(beat).collect());
            bars.push(bar);
        }
        let meter = bars.first().ok_or("it has no chords to play")?.meter;
        let track = Track {
            capo,
            program: STEEL_GUITAR,
            role: Role::Chords(pattern(meter).filter(|_| has_pattern)),
            bars: beats,
            ..Track::default()
        };
        Ok(Notation {
            title: heading.title.unwrap_or_default(),
            bars,
            tracks: vec![track],
        })
    }
}
