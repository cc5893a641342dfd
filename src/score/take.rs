//! What a player played, and the text in which a project keeps it.
//!
//! A MIDI file would lose the damper and the keys that were left to ring. So after a line with the
//! format's version and the length, each event is a line: seconds, kind, channel, number, value.

use std::collections::HashMap;
use std::fmt::Write as _;

use super::{Cue, Place, Score, ScoreError};
use crate::event::{CHANNELS, Event, Expression, KEYS, Note, Target};

/// The most events in a take: about an hour of busy playing.
pub const MAX_TAKE_EVENTS: usize = 250_000;
/// The title of every take, by which it is known once it has been saved as a MIDI file.
pub(super) const TITLE: &str = "Take";
const HEADING: &str = "take 1 ";

const EXPRESSIONS: [(&str, Expression); 9] = [
    ("note-tuning", Expression::Tuning),
    ("note-volume", Expression::Volume),
    ("note-swell", Expression::Swell),
    ("note-pan", Expression::Pan),
    ("note-vibrato", Expression::Vibrato),
    ("note-timbre", Expression::Timbre),
    ("note-pressure", Expression::Pressure),
    ("note-decay", Expression::DecayOffset),
    ("note-brightness", Expression::BrightnessOffset),
];

/// A recording in progress. Its time starts at the first note.
#[derive(Debug, Default)]
pub struct Take {
    cues: Vec<Cue>,
    start_seconds: Option<f64>,
    note_count: usize,
    /// A host's ids mean nothing later, so notes are kept by channel and key.
    by_id: HashMap<i32, Target>,
}

impl Take {
    /// Adds an event at a time on any steady clock, unless the take is full.
    pub fn add(&mut self, clock_seconds: f64, mut event: Event) {
        match &mut event {
            _ if self.is_full() => return,
            Event::NoteOn { note, .. } => {
                self.start_seconds.get_or_insert(clock_seconds);
                self.note_count += 1;
                let target = Target::key(note.channel, note.key);
                self.by_id.extend(note.id.take().map(|id| (id, target)));
            }
            Event::NoteOff { target, .. }
            | Event::LetRing(target)
            | Event::Choke(target)
            | Event::Expression { target, .. } => match target.id.map(|id| self.by_id.get(&id)) {
                None => {}
                Some(Some(&named)) => *target = named,
                Some(None) if target.key.is_some() => target.id = None,
                Some(None) => return,
            },
            _ => {}
        }
        // What cannot be read back is out of range, and the engine has ignored it too.
        if let Some(event) = event_from(&line_of(event)) {
            self.cues.push(Cue::new(self.seconds(clock_seconds), event));
        }
    }

    /// The time since the first note.
    pub fn seconds(&self, clock_seconds: f64) -> f64 {
        let seconds = self
            .start_seconds
            .map_or(0.0, |start| clock_seconds - start);
        seconds.clamp(0.0, super::MAX_SECONDS)
    }

    /// The notes so far.
    pub fn note_count(&self) -> usize {
        self.note_count
    }

    /// Whether it has [`MAX_TAKE_EVENTS`].
    pub fn is_full(&self) -> bool {
        self.cues.len() >= MAX_TAKE_EVENTS
    }

    /// Ends the take, and returns its text if it has any notes.
    pub fn finish(self, clock_seconds: f64) -> Option<String> {
        let score = Score::from_cues(self.cues.clone(), self.seconds(clock_seconds)).ok()?;
        let mut text = format!("{HEADING}{:.6}\n", score.seconds());
        for (seconds, event) in score.events() {
            let _ = writeln!(text, "{seconds:.6} {}", line_of(event));
        }
        score.notes().next().map(|_| text)
    }

    /// Reads the text of a finished take.
    pub fn read(text: &str) -> Result<Score, ScoreError> {
        let mut lines = text.lines();
        let heading = lines.next().and_then(|line| line.strip_prefix(HEADING));
        let seconds = heading.and_then(|seconds| seconds.parse().ok());
        let seconds = seconds.ok_or("it is damaged, or a newer Catgut recorded it")?;
        let timed = |(number, line): (usize, &str)| {
            let parts = line
                .split_once(' ')
                .filter(|_| number <= MAX_TAKE_EVENTS + 1);
            let timed =
                parts.and_then(|(at, event)| Some(Cue::new(at.parse().ok()?, event_from(event)?)));
            timed.ok_or_else(|| Place::Line(number).error("it is not an event"))
        };
        let mut score = Score::from_cues(
            (2..).zip(lines).map(timed).collect::<Result<_, _>>()?,
            seconds,
        )?;
        TITLE.clone_into(&mut score.title);
        Ok(score)
    }
}

fn line_of(event: Event) -> String {
    let of = |channel, number| Target {
        channel: Some(channel),
        key: number,
        id: None,
    };
    let (kind, target, value) = match event {
        Event::NoteOn { note, velocity } => ("on", of(note.channel, Some(note.key)), velocity),
        Event::NoteOff { target, velocity } => ("off", target, velocity),
        Event::LetRing(target) => ("ring", target, 0.0),
        Event::Choke(target) => ("choke", target, 0.0),
        Event::Expression {
            target,
            kind,
            value,
        } => {
            let named = EXPRESSIONS.iter().find(|(_, known)| *known == kind);
            (named.map_or("", |(name, _)| name), target, value)
        }
        Event::Control {
            channel,
            number,
            value,
        } => ("control", of(channel, Some(number)), value),
        Event::Bend { channel, value } => ("bend", of(channel, None), value),
        Event::Pressure { channel, value } => ("pressure", of(channel, None), value),
        Event::Program { channel, program } => ("program", of(channel, Some(program)), 0.0),
        Event::Damper(is_down) => ("damper", Target::default(), f32::from(is_down)),
        Event::Panic => ("panic", Target::default(), 0.0),
    };
    let [channel, number] =
        [target.channel, target.key].map(|part| part.map_or("*".to_owned(), |n| n.to_string()));
    format!("{kind} {channel} {number} {value}")
}

fn event_from(line: &str) -> Option<Event> {
    let mut words = line.split(' ');
    let kind = words.next()?;
    let mut part = |limit: usize| match words.next()? {
        "*" => Some(None),
        word => word
            .parse::<u8>()
            .ok()
            .filter(|&n| usize::from(n) < limit)
            .map(Some),
    };
    let (channel, number) = (part(CHANNELS)?, part(KEYS)?);
    let value = words
        .next()?
        .parse()
        .ok()
        .filter(|value: &f32| value.is_finite())?;
    let target = Target {
        channel,
        key: number,
        id: None,
    };
    Some(match kind {
        "on" => Event::NoteOn {
            note: Note {
                channel: channel?,
                key: number?,
                id: None,
            },
            velocity: value,
        },
        "off" => Event::NoteOff {
            target,
            velocity: value,
        },
        "ring" => Event::LetRing(target),
        "choke" => Event::Choke(target),
        "control" => Event::Control {
            channel: channel?,
            number: number?,
            value,
        },
        "bend" => Event::Bend {
            channel: channel?,
            value,
        },
        "pressure" => Event::Pressure {
            channel: channel?,
            value,
        },
        "program" => Event::Program {
            channel: channel?,
            program: number?,
        },
        "damper" => Event::Damper(value > 0.0),
        "panic" => Event::Panic,
        _ => {
            let &(_, kind) = EXPRESSIONS.iter().find(|(name, _)| *name == kind)?;
            Event::Expression {
                target,
                kind,
                value,
            }
        }
    })
}
