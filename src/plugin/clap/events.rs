//! CLAP's events as cues, and reports as CLAP's events.

use clap_sys::events::*;

use crate::event::{Event, Expression, Note, Target};
use crate::params::{PER_NOTE_MODULATION, ParameterChange, Parameters};
use crate::plugin::cue::{Cue, Report, target};

/// Calls `act` with the frame and the cue of each event that means something to the instrument.
///
/// # Safety
///
/// `list` must be null or valid.
pub(super) unsafe fn read(
    list: *const clap_input_events,
    params: &Parameters,
    mut act: impl FnMut(u32, Cue),
) {
    // SAFETY: the caller's promise; the events of a valid list are null or valid.
    unsafe {
        let Some((size, get)) = list.as_ref().and_then(|list| list.size.zip(list.get)) else {
            return;
        };
        for event in (0..size(list)).map(|index| get(list, index)) {
            if let Some(cue) = cue(event, params) {
                act((*event).time, cue);
            }
        }
    }
}

/// `event` must be null or as long as its header says.
unsafe fn cue<'a>(event: *const clap_event_header, params: &Parameters) -> Option<Cue<'a>> {
    /// The whole event, if it is long enough to be a `T`.
    unsafe fn whole<T>(event: *const clap_event_header) -> Option<T> {
        // SAFETY: the caller's promise; events are plain data.
        unsafe {
            ((*event).size as usize >= size_of::<T>()).then(|| event.cast::<T>().read_unaligned())
        }
    }

    // SAFETY: the caller's promise; a message's buffer is null or as long as its event says.
    unsafe {
        let header = event.as_ref()?;
        if header.space_id != CLAP_CORE_EVENT_SPACE_ID {
            return None;
        }
        match header.type_ {
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                note(&whole(event)?).map(Cue::Play)
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&whole(event)?).map(Cue::Play),
            CLAP_EVENT_PARAM_VALUE => value(&whole(event)?, params),
            CLAP_EVENT_PARAM_MOD => modulation(&whole(event)?, params),
            CLAP_EVENT_TRANSPORT => tempo(&whole(event)?),
            CLAP_EVENT_MIDI => {
                Event::from_midi(&whole::<clap_event_midi>(event)?.data).map(Cue::Play)
            }
            CLAP_EVENT_MIDI_SYSEX => {
                let clap_event_midi_sysex { buffer, size, .. } = whole(event)?;
                let message = std::ptr::slice_from_raw_parts(buffer, size as usize);
                message.as_ref().map(Cue::SysEx)
            }
            _ => None,
        }
    }
}

fn note(event: &clap_event_note) -> Option<Event> {
    let target = target(event.note_id, event.channel, event.key);
    let velocity = event.velocity as f32;
    Some(match event.header.type_ {
        CLAP_EVENT_NOTE_ON => {
            let note = Note {
                channel: target.channel.unwrap_or(0),
                key: target.key?,
                id: target.id,
            };
            Event::NoteOn { note, velocity }
        }
        CLAP_EVENT_NOTE_OFF => Event::NoteOff { target, velocity },
        _ => Event::Choke(target),
    })
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let (kind, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Vibrato, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Swell, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Timbre, value),
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some(Event::Expression {
        target: target(event.note_id, event.channel, event.key),
        kind,
        value,
    })
}

fn value<'a>(event: &clap_event_param_value, params: &Parameters) -> Option<Cue<'a>> {
    let param = params.find_by_host_id(event.param_id)?;
    let position = event.value as f32 / params.get(param).clap_span();
    Some(Cue::Change(ParameterChange::Position(param, position)))
}

fn modulation<'a>(event: &clap_event_param_mod, params: &Parameters) -> Option<Cue<'a>> {
    let param = params.find_by_host_id(event.param_id)?;
    let offset = event.amount as f32 / params.get(param).clap_span();
    let target = target(event.note_id, event.channel, event.key);
    if target == Target::default() {
        return Some(Cue::Change(ParameterChange::Modulation(param, offset)));
    }
    let (_, kind) = PER_NOTE_MODULATION
        .into_iter()
        .find(|poly| poly.0 == param)?;
    // A note's amount includes the whole instrument's, which the engine has already.
    let value = offset - params.get(param).modulation();
    Some(Cue::Play(Event::Expression {
        target,
        kind,
        value,
    }))
}

pub(super) fn tempo<'a>(transport: &clap_event_transport) -> Option<Cue<'a>> {
    (transport.flags & CLAP_TRANSPORT_HAS_TEMPO != 0).then_some(Cue::Tempo(transport.tempo))
}

/// `list` must be valid.
pub(super) unsafe fn send(list: &clap_output_events, frame: u32, report: Report) {
    let (type_, flags, note, velocity) = match report {
        Report::KeyDown(note, velocity) => (CLAP_EVENT_NOTE_ON, CLAP_EVENT_IS_LIVE, note, velocity),
        Report::KeyUp(note, velocity) => (CLAP_EVENT_NOTE_OFF, CLAP_EVENT_IS_LIVE, note, velocity),
        Report::Ended(note) => (CLAP_EVENT_NOTE_END, 0, note, 0.0),
    };
    let event = clap_event_note {
        header: clap_event_header {
            size: size_of::<clap_event_note>() as u32,
            time: frame,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags,
        },
        note_id: note.id.unwrap_or(-1),
        port_index: 0,
        channel: note.channel.into(),
        key: note.key.into(),
        velocity: velocity.into(),
    };
    if let Some(try_push) = list.try_push {
        // SAFETY: the caller's promise. A host that refuses the event offers no other way to send it.
        unsafe { try_push(list, (&raw const event).cast()) };
    }
}
