//! What a host and the instrument say to each other during a block, in no format's terms.

use super::HostTime;
use crate::event::{Event, Note, Target};
use crate::params::ParameterChange;
use crate::patch::Parameter;

/// What a host sends.
#[derive(Debug, Clone, Copy)]
pub(super) enum HostEvent<'a> {
    Play(Event),
    SysEx(&'a [u8]),
    Change(ParameterChange),
    /// An offset to a control's position for some notes, in place of the whole instrument's.
    PolyModulation(Target, Parameter, f32),
    Transport(HostTime),
}

/// What the instrument sends back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum OutputEvent {
    /// The editor or the guitarist has played a note, with this velocity.
    NoteOn(Note, f32),
    NoteOff(Note, f32),
    /// A host's note has stopped sounding, so the host can stop modulating it.
    NoteEnd(Note),
    /// A program change has moved a control to this position.
    Position(Parameter, f32),
}

/// The notes that an event names, where a negative number stands for any. A channel or a key that is too
/// large stays so, and matches no note.
pub(super) fn target(id: i32, channel: i16, key: i16) -> Target {
    let byte = |number: i16| (number >= 0).then(|| number.try_into().unwrap_or(u8::MAX));
    Target {
        channel: byte(channel),
        key: byte(key),
        id: (id >= 0).then_some(id),
    }
}

/// A key going down, which needs a key. With no channel it is on the first.
pub(super) fn note_on(target: Target, velocity: f32) -> Option<Event> {
    let note = Note {
        channel: target.channel.unwrap_or(0),
        key: target.key?,
        id: target.id,
    };
    Some(Event::NoteOn { note, velocity })
}

/// The pitch wheel at a position from 0 to 1.
pub(super) fn bend(channel: u8, position: f64) -> Event {
    Event::bend(
        channel,
        (position.clamp(0.0, 1.0) * 16_383.0).round() as u16,
    )
}
