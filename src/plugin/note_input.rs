//! The host's events as the engine's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, SysExMessage};

use crate::event::{Event, Expression, NEUTRAL_RELEASE, Note, Target};
use crate::params::POLY_MODULATED;

/// The longest message of the MIDI Tuning Standard: a change of 127 single notes, with a bank.
const SYSEX_BYTES: usize = 9 + 127 * 4;
const BEND_STEPS: f32 = 16_383.0;

/// A system-exclusive message that is short enough to be a tuning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SysEx {
    buffer: [u8; SYSEX_BYTES],
    length: usize,
}

impl SysEx {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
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

/// The engine's event, if there is one. The engine itself ignores values that are not finite.
pub(super) fn translate(event: NoteEvent<SysEx>, api: PluginApi) -> Option<Event> {
    Some(match event {
        NoteEvent::NoteOn {
            voice_id,
            channel,
            key,
            velocity,
            ..
        } => {
            let note = Note {
                channel: channel.number().unwrap_or(0),
                key: key.number()?,
                id: voice_id.id(),
            };
            // Some VST3 hosts pass on MIDI's note-on of velocity zero as it is.
            if velocity == 0.0 && api == PluginApi::Vst3 {
                Event::note_off(note.channel, note.key)
            } else {
                Event::NoteOn { note, velocity }
            }
        }
        NoteEvent::NoteOff {
            voice_id,
            channel,
            key,
            velocity,
            ..
        } => Event::NoteOff {
            target: target(voice_id, channel, key),
            // Zero is what hosts send when they have no release velocity.
            velocity: if velocity > 0.0 {
                velocity.min(1.0)
            } else {
                NEUTRAL_RELEASE
            },
        },
        NoteEvent::Choke {
            voice_id,
            channel,
            key,
            ..
        } => Event::Choke(target(voice_id, channel, key)),
        NoteEvent::PolyModulation {
            voice_id,
            poly_modulation_id,
            normalized_offset,
            ..
        } => Event::Expression {
            target: target(VoiceID::ID(voice_id), Channel::Wildcard, Key::Wildcard),
            kind: POLY_MODULATED.get(poly_modulation_id as usize)?.1,
            value: normalized_offset,
        },
        NoteEvent::MidiCC {
            channel, cc, value, ..
        } => Event::Control {
            channel,
            number: cc,
            value,
        },
        NoteEvent::MidiPitchBend { channel, value, .. } if value.is_finite() => {
            Event::bend(channel, (value.clamp(0.0, 1.0) * BEND_STEPS).round() as u16)
        }
        NoteEvent::MidiChannelPressure {
            channel, pressure, ..
        } => Event::Pressure {
            channel,
            value: pressure,
        },
        NoteEvent::MidiProgramChange {
            channel, program, ..
        } => Event::Program { channel, program },
        other => expression(other, api)?,
    })
}

fn expression(event: NoteEvent<SysEx>, api: PluginApi) -> Option<Event> {
    // nice-plug 0.4 delivers VST3's brightness as expression, and its expression as brightness.
    let (timbre, swell) = match api {
        PluginApi::Vst3 => (Expression::Swell, Expression::Timbre),
        _ => (Expression::Timbre, Expression::Swell),
    };
    let (kind, key, value) = match event {
        NoteEvent::PolyPressure { key, pressure, .. } => (Expression::Pressure, key, pressure),
        NoteEvent::PolyVolume { key, gain, .. } => (Expression::Volume, key, gain),
        NoteEvent::PolyPan { key, pan, .. } => (Expression::Pan, key, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => (Expression::Tuning, key, tuning),
        NoteEvent::PolyVibrato { key, vibrato, .. } => (Expression::Vibrato, key, vibrato),
        NoteEvent::PolyExpression {
            key, expression, ..
        } => (swell, key, expression),
        NoteEvent::PolyBrightness {
            key, brightness, ..
        } => (timbre, key, brightness),
        _ => return None,
    };
    let target = target(event.voice_id()?, event.channel()?, key);
    Some(Event::Expression {
        target,
        kind,
        value,
    })
}

fn target(id: VoiceID, channel: Channel, key: Key) -> Target {
    Target {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    }
}
