//! CLAP's audio callback, and the one that takes its place while no audio runs.

use std::ptr::null;
use std::sync::atomic::Ordering;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_CONTINUE_IF_NOT_QUIET, CLAP_PROCESS_ERROR, clap_process,
    clap_process_status,
};

use super::{Instance, events};
use crate::plugin::events::HostEvent;
use crate::plugin::shims::stereo;

/// The framework's callback shows modulation in the values that it reports, modulates no key without an
/// id, loses tempo ramps and an empty block's notes, and takes a key out of range for every key.
///
/// Needed by `modulation_is_heard_but_neither_shown_nor_saved`, `a_key_is_modulated_without_an_id`,
/// `a_notes_modulation_of_any_other_parameter_is_ignored`,
/// `a_pattern_follows_a_tempo_ramp`, `a_pattern_follows_a_loop_that_ends_inside_a_block`,
/// `the_host_hears_of_a_program_change`, `events_outside_the_block_or_out_of_order_are_not_lost`
/// and `keys_and_channels_out_of_range_name_no_note`.
pub(super) unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: `plugin` is the host's instance, and `call` is null or valid until this returns.
    let (instance, Some(call)) = (unsafe { (Instance::of(plugin), call.as_ref()) }) else {
        return CLAP_PROCESS_ERROR;
    };
    // SAFETY: so is each pointer in it, and the output is ours to fill.
    let (channels, transport, output) = unsafe {
        send_edits(plugin, call.out_events);
        let port = (call.audio_outputs.as_mut()).filter(|_| call.audio_outputs_count > 0);
        let channels = port.map_or_else(Default::default, |port| {
            port.constant_mask = 0;
            let (count, frames) = (port.channel_count as usize, call.frames_count as usize);
            stereo(port.data32, count, frames)
        });
        (channels, call.transport.as_ref(), call.out_events.as_ref())
    };
    let mut send = |frame, event| {
        if let Some(output) = output {
            // SAFETY: the list is the host's.
            unsafe { events::send(output, &instance.params, frame, event) };
        }
    };
    let outcome = instance.processor.process(channels, &mut send, |block| {
        if let Some(transport) = transport {
            block.handle(0, events::transport(transport));
        }
        // SAFETY: the list is the host's.
        unsafe {
            events::read(call.in_events, &instance.params, |frame, host_event| {
                block.handle(frame, host_event);
            });
        }
    });
    match outcome {
        None => CLAP_PROCESS_ERROR,
        Some(false) if !instance.has_window.load(Ordering::Relaxed) => {
            CLAP_PROCESS_CONTINUE_IF_NOT_QUIET
        }
        Some(_) => CLAP_PROCESS_CONTINUE,
    }
}

/// Needed by `values_and_modulation_reach_an_instance_that_is_not_active`.
pub(super) unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: `plugin` is the host's instance, and each list is null or the host's.
    unsafe {
        let params = &Instance::of(plugin).params;
        send_edits(plugin, output);
        events::read(input, params, |_, host_event| {
            if let HostEvent::Change(change) = host_event {
                params.change(change);
            }
        });
    }
}

/// Makes the changes that the editor has asked for, and tells the host of them.
unsafe fn send_edits(plugin: *const clap_plugin, output: *const clap_output_events) {
    // SAFETY: `plugin` is the host's instance, and the framework takes null for either list.
    unsafe {
        if let Some(flush) = Instance::of(plugin).inner_extensions.params.flush {
            flush(plugin, null(), output);
        }
    }
}
