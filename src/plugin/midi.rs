//! MIDI outside a host.

use super::cue::{Cue, Report};
use super::performer::Block;
use crate::event::{Event, seven_bits};

/// The longest message of the MIDI Tuning Standard: a change of 127 single notes, with a bank.
const LONGEST_BYTES: usize = 9 + 127 * 4;

/// A message that can be queued without allocating.
pub(super) struct Message {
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

pub(super) fn play(frame: u32, message: &[u8], block: &mut Block) {
    if message.first() == Some(&0xf0) {
        block.cue(frame, Cue::SysEx(message));
    } else if let Some(event) = Event::from_midi(message) {
        block.cue(frame, Cue::Play(event));
    }
}

pub(super) fn message(report: Report) -> Option<[u8; 3]> {
    let byte = |velocity: f32| seven_bits(velocity).max(1);
    match report {
        Report::KeyDown(note, velocity) => Some([0x90 | note.channel, note.key, byte(velocity)]),
        Report::KeyUp(note, velocity) => Some([0x80 | note.channel, note.key, byte(velocity)]),
        Report::Ended(_) => None,
    }
}
