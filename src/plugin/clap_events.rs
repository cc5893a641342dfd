//! Makes a CLAP host's events safe for the framework, which cuts a block at a parameter's time even
//! where that lies outside the block, and drops the notes that come with a block of no frames.

use std::ptr::null;

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_MIDI, CLAP_EVENT_MIDI_SYSEX, CLAP_EVENT_NOTE_CHOKE,
    CLAP_EVENT_NOTE_EXPRESSION, CLAP_EVENT_NOTE_OFF, CLAP_EVENT_NOTE_ON, clap_event_header,
    clap_event_midi_sysex, clap_input_events,
};
use nice_plug::prelude::Plugin as _;

use super::Catgut;

/// The largest event that the framework reads, the transport, has 88 bytes after its header.
const BODY_WORDS: usize = 11;

/// A copy of any one event.
#[repr(C)]
struct Slot {
    header: clap_event_header,
    body: [u64; BODY_WORDS],
}

/// The events of one block, in order and within it.
pub(super) struct EventQueue(Vec<Slot>);

impl EventQueue {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(Catgut::INPUT_EVENT_CAPACITY))
    }

    /// Calls `process` with a mended copy of the host's list. Notes wait for a block that has frames.
    ///
    /// # Safety
    ///
    /// `from_host` must be null or a valid list, and `process` must not keep its argument.
    pub(super) unsafe fn pass_on<T>(
        &mut self,
        from_host: *const clap_input_events,
        frames: u32,
        process: impl FnOnce(*const clap_input_events) -> T,
    ) -> T {
        // SAFETY: the caller's promise; the events of a valid list are null or valid.
        unsafe {
            if let Some(&clap_input_events {
                size: Some(size),
                get: Some(get),
                ..
            }) = from_host.as_ref()
            {
                for index in 0..size(from_host) {
                    self.push(get(from_host, index), frames);
                }
            }
        }
        let outcome = process(&clap_input_events {
            ctx: (&raw mut *self).cast(),
            size: Some(size),
            get: Some(get),
        });
        (self.0).retain(|slot| frames == 0 && can_wait(slot.header.type_));
        outcome
    }

    /// `event` must be null or as long as its header says.
    unsafe fn push(&mut self, event: *const clap_event_header, frames: u32) {
        // SAFETY: the caller's promise.
        let Some(&header) = (unsafe { event.as_ref() }) else {
            return;
        };
        let bytes = header.size as usize;
        if header.space_id != CLAP_CORE_EVENT_SPACE_ID || bytes > size_of::<Slot>() {
            return;
        }
        let mut slot = Slot {
            header,
            body: [0; BODY_WORDS],
        };
        let copy = &raw mut slot;
        // SAFETY: both are at least `bytes` long, and a slot is as long and as aligned as a SysEx event.
        let lacks_its_message = unsafe {
            copy.cast::<u8>()
                .copy_from_nonoverlapping(event.cast(), bytes);
            header.type_ == CLAP_EVENT_MIDI_SYSEX
                && (*copy.cast::<clap_event_midi_sysex>()).buffer.is_null()
        };
        if !lacks_its_message {
            let earliest = self.0.last().map_or(0, |last| last.header.time);
            slot.header.time = header.time.max(earliest).min(frames.saturating_sub(1));
            self.0.push(slot);
        }
    }
}

/// The framework acts on parameters at once, and a SysEx event only points to its bytes.
fn can_wait(kind: u16) -> bool {
    matches!(
        kind,
        CLAP_EVENT_NOTE_ON
            | CLAP_EVENT_NOTE_OFF
            | CLAP_EVENT_NOTE_CHOKE
            | CLAP_EVENT_NOTE_EXPRESSION
            | CLAP_EVENT_MIDI
    )
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: `list` is the one that `pass_on` made, during that call.
    let queue = unsafe { &*(*list).ctx.cast::<EventQueue>() };
    queue.0.len() as u32
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: `list` is the one that `pass_on` made, during that call.
    let queue = unsafe { &*(*list).ctx.cast::<EventQueue>() };
    (queue.0.get(index as usize)).map_or(null(), |slot| std::ptr::from_ref(slot).cast())
}
