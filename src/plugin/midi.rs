//! MIDI as bytes.

use nice_plug::prelude::SysExMessage;

use super::events::{HostEvent, OutputEvent};
use super::processor::Block;
use crate::event::{Event, seven_bits};

/// The longest message of the MIDI Tuning Standard: a change of 127 single notes, with a bank.
const LONGEST_BYTES: usize = 9 + 127 * 4;

/// A message that can be queued without allocating.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    buffer: [u8; LONGEST_BYTES],
    length: usize,
}

impl Message {
    /// `None` for one that is too long to mean anything to the instrument.
    pub(super) fn new(bytes: &[u8]) -> Option<Self> {
        let (mut buffer, length) = ([0; LONGEST_BYTES], bytes.len());
        buffer.get_mut(..length)?.copy_from_slice(bytes);
        Some(Self { buffer, length })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

impl SysExMessage for Message {
    type Buffer = [u8; LONGEST_BYTES];

    fn from_buffer(bytes: &[u8]) -> Option<Self> {
        Self::new(bytes).filter(|_| bytes.first() == Some(&0xf0))
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.buffer, self.length)
    }
}

pub(super) fn play(frame: u32, message: &[u8], block: &mut Block) {
    if message.first() == Some(&0xf0) {
        block.handle(frame, HostEvent::SysEx(message));
    } else if let Some(event) = Event::from_midi(message) {
        block.handle(frame, HostEvent::Play(event));
    }
}

pub(super) fn message(output: OutputEvent) -> Option<[u8; 3]> {
    let byte = |velocity: f32| seven_bits(velocity).max(1);
    match output {
        OutputEvent::NoteOn(note, velocity) => {
            Some([0x90 | note.channel, note.key, byte(velocity)])
        }
        OutputEvent::NoteOff(note, velocity) => {
            Some([0x80 | note.channel, note.key, byte(velocity)])
        }
        OutputEvent::NoteEnd(_) | OutputEvent::Position(..) => None,
    }
}
