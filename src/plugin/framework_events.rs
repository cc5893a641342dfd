//! The framework's events and transport in the instrument's terms, and back.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};
use nice_plug::prelude::Transport;

use super::HostTime;
use super::events::{self, HostEvent, OutputEvent};
use super::midi::Message;
use crate::event::{Event, Expression, Note, Target};
use crate::params::PER_NOTE_MODULATION;

pub(super) fn host_time(transport: &Transport) -> HostTime {
    HostTime {
        is_playing: transport.playing,
        beats_per_minute: transport.tempo,
        tempo_change_per_frame: 0.0,
        position_quarters: transport.pos_beats,
        position_seconds: transport.pos_seconds(),
        bar_start_quarters: transport.bar_start_pos_beats,
        bar: transport.bar_number,
        meter: (transport.time_sig_numerator).zip(transport.time_sig_denominator),
    }
}

pub(super) fn host_event(event: &NoteEvent<Message>) -> Option<HostEvent<'_>> {
    let target = target(event);
    let expression = |kind, value| Event::Expression {
        target,
        kind,
        value,
    };
    Some(HostEvent::Play(match *event {
        NoteEvent::NoteOn { velocity, .. } => events::note_on(target, velocity)?,
        NoteEvent::NoteOff { velocity, .. } => Event::NoteOff { target, velocity },
        NoteEvent::Choke { .. } => Event::Choke(target),
        NoteEvent::PolyPressure { pressure, .. } => expression(Expression::Pressure, pressure),
        NoteEvent::PolyVolume { gain, .. } => expression(Expression::Volume, gain),
        NoteEvent::PolyPan { pan, .. } => expression(Expression::Pan, pan),
        NoteEvent::PolyTuning { tuning, .. } => expression(Expression::Tuning, tuning),
        NoteEvent::PolyVibrato { vibrato, .. } => expression(Expression::Vibrato, vibrato),
        NoteEvent::PolyExpression {
            expression: swell, ..
        } => expression(Expression::Swell, swell),
        NoteEvent::PolyBrightness { brightness, .. } => expression(Expression::Timbre, brightness),
        NoteEvent::MidiChannelPressure {
            channel,
            pressure: value,
            ..
        } => Event::Pressure { channel, value },
        NoteEvent::MidiPitchBend { channel, value, .. } => events::bend(channel, value.into()),
        NoteEvent::MidiCC {
            channel,
            cc: number,
            value,
            ..
        } => Event::Control {
            channel,
            number,
            value,
        },
        NoteEvent::MidiProgramChange {
            channel, program, ..
        } => Event::Program { channel, program },
        NoteEvent::MidiSysEx { ref message, .. } => return Some(HostEvent::SysEx(message.bytes())),
        NoteEvent::PolyModulation {
            poly_modulation_id,
            normalized_offset,
            ..
        } => {
            let (param, _) = *PER_NOTE_MODULATION.get(poly_modulation_id as usize)?;
            return Some(HostEvent::PolyModulation(target, param, normalized_offset));
        }
        _ => return None,
    }))
}

fn target(event: &NoteEvent<Message>) -> Target {
    let key = match event {
        NoteEvent::NoteOn { key, .. }
        | NoteEvent::NoteOff { key, .. }
        | NoteEvent::Choke { key, .. }
        | NoteEvent::PolyPressure { key, .. }
        | NoteEvent::PolyVolume { key, .. }
        | NoteEvent::PolyPan { key, .. }
        | NoteEvent::PolyTuning { key, .. }
        | NoteEvent::PolyVibrato { key, .. }
        | NoteEvent::PolyExpression { key, .. }
        | NoteEvent::PolyBrightness { key, .. } => key.number(),
        _ => None,
    };
    Target {
        channel: event.channel().and_then(|channel| channel.number()),
        key,
        id: event.voice_id().and_then(|id| id.id()),
    }
}

/// The framework has no event for a parameter that the audio thread has moved.
pub(super) fn note_event(timing: u32, event: OutputEvent) -> Option<NoteEvent<Message>> {
    let (OutputEvent::NoteOn(note, _) | OutputEvent::NoteOff(note, _) | OutputEvent::NoteEnd(note)) =
        event
    else {
        return None;
    };
    let Note { channel, key, id } = note;
    let voice_id = id.map_or(VoiceID::Wildcard, VoiceID::ID);
    let (channel, key) = (Channel::Number(channel), Key::Number(key));
    Some(match event {
        OutputEvent::NoteOn(_, velocity) => NoteEvent::NoteOn {
            timing,
            voice_id,
            channel,
            key,
            velocity,
        },
        OutputEvent::NoteOff(_, velocity) => NoteEvent::NoteOff {
            timing,
            voice_id,
            channel,
            key,
            velocity,
        },
        _ => NoteEvent::VoiceTerminated {
            timing,
            voice_id,
            channel,
            key,
        },
    })
}
