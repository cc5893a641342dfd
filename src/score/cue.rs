//! What a score is made of.

use crate::event::{Event, Note};
use crate::music::{Meter, Technique};

/// Something that a score asks of the engine.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum CueKind {
    /// What a player does.
    Event(Event),
    /// A note with a written way of playing it. It ends as any other note does.
    Pluck {
        /// Its channel and key.
        note: Note,
        /// Its strength, 0 to 1.
        velocity: f32,
        /// Its string, articulation, slur and stroke.
        technique: Technique,
    },
    /// A system-exclusive message, without its F0 and F7.
    SysEx(Box<[u8]>),
    /// A new tempo in quarter notes a minute. The score's times already follow it.
    Tempo(f64),
    /// A bar begins, and it and those after it have this time signature.
    Meter(Meter),
}

impl CueKind {
    /// The event that it amounts to. A pluck is a note-on.
    pub fn event(&self) -> Option<Event> {
        match *self {
            Self::Event(event) => Some(event),
            Self::Pluck { note, velocity, .. } => Some(Event::NoteOn { note, velocity }),
            _ => None,
        }
    }
}

impl From<Event> for CueKind {
    fn from(event: Event) -> Self {
        Self::Event(event)
    }
}

/// One entry in a score.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cue {
    /// When it happens, from the start.
    pub seconds: f64,
    /// The MIDI port that it goes to, from 0. Each port has 16 channels of its own.
    pub port: u8,
    /// What happens.
    pub kind: CueKind,
}

impl Cue {
    /// A cue, or a plain [`Event`], at a time and on the first port.
    pub fn new(seconds: f64, kind: impl Into<CueKind>) -> Self {
        Self {
            seconds,
            port: 0,
            kind: kind.into(),
        }
    }

    /// The same on another port.
    #[must_use]
    pub fn on_port(self, port: u8) -> Self {
        Self { port, ..self }
    }
}
