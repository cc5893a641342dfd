//! What the plugin tells the host: the notes played in the editor, and the voices that have ended.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, ProcessContext};

use super::Catgut;
use crate::engine::Engine;
use crate::event::{CHANNELS, Event, KEYS, NEUTRAL_RELEASE, Note, Target};

/// Sends the editor's notes on, so that a host can record them. Every note-on gets its note-off.
#[derive(Default)]
pub(super) struct NoteOutput {
    /// For each channel, a bit for each key that is down.
    down: [u128; CHANNELS],
}

impl NoteOutput {
    pub(super) fn echo(&mut self, event: Event, host: &mut impl ProcessContext<Catgut>) {
        match event {
            Event::NoteOn { note, velocity } => self.press(note, velocity, host),
            Event::NoteOff { target, velocity } => self.lift(target, velocity, host),
            Event::LetRing(target) | Event::Choke(target) => {
                self.lift(target, NEUTRAL_RELEASE, host)
            }
            Event::Panic => self.lift(Target::default(), NEUTRAL_RELEASE, host),
            _ => {}
        }
    }

    fn press(&mut self, note: Note, velocity: f32, host: &mut impl ProcessContext<Catgut>) {
        if usize::from(note.channel) >= CHANNELS || usize::from(note.key) >= KEYS {
            return;
        }
        self.lift(Target::key(note.channel, note.key), NEUTRAL_RELEASE, host);
        let sent = host.try_send_event(NoteEvent::NoteOn {
            timing: 0,
            voice_id: VoiceID::Wildcard,
            channel: Channel::Number(note.channel),
            key: Key::Number(note.key),
            velocity,
        });
        self.down[usize::from(note.channel)] |= u128::from(sent.is_ok()) << note.key;
    }

    fn lift(&mut self, target: Target, velocity: f32, host: &mut impl ProcessContext<Catgut>) {
        for (channel, down) in (0..).zip(&mut self.down).filter(|(_, down)| **down != 0) {
            for key in 0..KEYS as u8 {
                if *down >> key & 1 == 1
                    && target.matches(Note {
                        channel,
                        key,
                        id: None,
                    })
                {
                    *down &= !(1 << key);
                    // A host that refuses the event offers no other way to send it.
                    let _ = host.try_send_event(NoteEvent::NoteOff {
                        timing: 0,
                        voice_id: VoiceID::Wildcard,
                        channel: Channel::Number(channel),
                        key: Key::Number(key),
                        velocity,
                    });
                }
            }
        }
    }
}

/// Tells a CLAP host which voices have ended by `frame`, so that it can stop modulating them.
pub(super) fn report_ended(
    engine: &mut Engine,
    frame: usize,
    host: &mut impl ProcessContext<Catgut>,
) {
    while let Some(note) = engine.pop_ended() {
        if host.plugin_api() == PluginApi::Clap {
            let _ = host.try_send_event(NoteEvent::VoiceTerminated {
                timing: frame as u32,
                voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
                channel: Channel::Number(note.channel),
                key: Key::Number(note.key),
            });
        }
    }
}
