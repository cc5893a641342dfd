//! MIDI outside a host.

use nice_plug::midi::MidiResult;
use nice_plug::prelude::{NoteEvent, SysExMessage};

use super::cue::{Cue, Report};
use super::performer::Block;
use crate::event::Event;

/// The longest message of the MIDI Tuning Standard: a change of 127 single notes, with a bank.
const SYSEX_BYTES: usize = 9 + 127 * 4;

/// A system-exclusive message that is short enough to be a tuning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SysEx {
    buffer: [u8; SYSEX_BYTES],
    length: usize,
}

impl SysExMessage for SysEx {
    type Buffer = [u8; SYSEX_BYTES];

    fn from_buffer(bytes: &[u8]) -> Option<Self> {
        let (mut buffer, length) = ([0; SYSEX_BYTES], bytes.len());
        buffer.get_mut(..length)?.copy_from_slice(bytes);
        Some(Self { buffer, length })
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.buffer, self.length)
    }
}

pub(super) fn play(event: &NoteEvent<SysEx>, block: &mut Block) {
    match event.as_midi() {
        Some(MidiResult::Basic(message)) => {
            if let Some(played) = Event::from_midi(&message) {
                block.cue(event.timing(), Cue::Play(played));
            }
        }
        Some(MidiResult::SysEx(buffer, length)) => {
            block.cue(event.timing(), Cue::SysEx(&buffer[..length]));
        }
        None => {}
    }
}

pub(super) fn message(report: Report) -> Option<[u8; 3]> {
    let byte = |velocity: f32| (velocity * 127.0).round().clamp(1.0, 127.0) as u8;
    match report {
        Report::KeyDown(note, velocity) => Some([0x90 | note.channel, note.key, byte(velocity)]),
        Report::KeyUp(note, velocity) => Some([0x80 | note.channel, note.key, byte(velocity)]),
        Report::Ended(_) => None,
    }
}
