//! Sends the notes played in the editor on, so that a host can record them.

use super::cue::Report;
use crate::event::{CHANNELS, Event, KEYS, NEUTRAL_RELEASE, Note, Target};

/// Sees to it that every key that goes down also comes up.
#[derive(Default)]
pub(super) struct NoteOutput {
    /// For each channel, a bit for each key that is down.
    down: [u128; CHANNELS],
}

impl NoteOutput {
    pub(super) fn echo(&mut self, event: Event, mut report: impl FnMut(Report)) {
        match event {
            Event::NoteOn { note, velocity }
                if usize::from(note.channel) < CHANNELS && usize::from(note.key) < KEYS =>
            {
                let again = Target::key(note.channel, note.key);
                self.lift(again, NEUTRAL_RELEASE, &mut report);
                self.down[usize::from(note.channel)] |= 1 << note.key;
                report(Report::KeyDown(Note { id: None, ..note }, velocity));
            }
            Event::NoteOff { target, velocity } => self.lift(target, velocity, report),
            Event::LetRing(target) | Event::Choke(target) => {
                self.lift(target, NEUTRAL_RELEASE, report);
            }
            Event::Panic => self.lift(Target::default(), NEUTRAL_RELEASE, report),
            _ => {}
        }
    }

    fn lift(&mut self, target: Target, velocity: f32, mut report: impl FnMut(Report)) {
        for (channel, down) in (0..).zip(&mut self.down).filter(|(_, down)| **down != 0) {
            for key in 0..KEYS as u8 {
                let note = Note {
                    channel,
                    key,
                    id: None,
                };
                if *down >> key & 1 == 1 && target.matches(note) {
                    *down &= !(1 << key);
                    report(Report::KeyUp(note, velocity));
                }
            }
        }
    }
}
