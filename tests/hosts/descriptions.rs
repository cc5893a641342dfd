//! What the plugin says of itself to a host.

use std::ptr::null_mut;

use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::rig::{Clap, Format, Vst3, project};

in_both_formats! {
    no_parameter_is_described_past_the_last,
}
in_clap! {
    the_note_input_offers_mpe,
    a_new_instance_offers_no_tail_that_ends,
}
in_vst3! {
    a_new_instance_has_an_endless_tail,
    a_null_list_of_no_inputs_is_accepted,
    the_host_is_asked_for_all_of_its_musical_time,
    the_host_is_told_to_read_the_values_of_a_loaded_state,
}

fn no_parameter_is_described_past_the_last<F: Format>() {
    assert!(!F::new().describes_one_too_many());
}

fn the_note_input_offers_mpe() {
    let (mut plugin, mut buffer) = (Clap::new(), NotePortInfoBuffer::new());
    let instance = &mut plugin.host.instance;
    let ports: PluginNotePorts = instance.plugin_shared_handle().get_extension().unwrap();
    let input = ports
        .get(&instance.plugin_handle(), 0, true, &mut buffer)
        .unwrap();
    let wanted = NoteDialects::CLAP | NoteDialects::MIDI | NoteDialects::MIDI_MPE;
    assert!(input.supported_dialects.contains(wanted));
}

/// Hosts ask once, before any string rings.
fn a_new_instance_offers_no_tail_that_ends() {
    let plugin = Clap::new();
    let raw = plugin.host.instance.raw_instance();
    // SAFETY: a plugin answers an id with null or with the type that goes with it.
    let frames = unsafe {
        let tail = raw.get_extension.unwrap()(raw, CLAP_EXT_TAIL.as_ptr());
        (tail.cast::<clap_plugin_tail>().as_ref()).map(|tail| tail.get.unwrap()(raw))
    };
    assert!(frames.is_none_or(|frames| frames >= i32::MAX as u32));
}

fn a_new_instance_has_an_endless_tail() {
    let processor: ComPtr<IAudioProcessor> = Vst3::new().component.cast().unwrap();
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { processor.getTailSamples() }, kInfiniteTail);
}

fn a_null_list_of_no_inputs_is_accepted() {
    let processor: ComPtr<IAudioProcessor> = Vst3::new().component.cast().unwrap();
    let accepts = |inputs, mut output| {
        // SAFETY: a list may be null, and the other is as long as it is said to be.
        kResultOk == unsafe { processor.setBusArrangements(null_mut(), inputs, &mut output, 1) }
    };
    assert!(accepts(0, SpeakerArr::kStereo));
    assert!(!accepts(1, SpeakerArr::kStereo) && !accepts(0, SpeakerArr::k51));
}

fn the_host_is_asked_for_all_of_its_musical_time() {
    use IProcessContextRequirements_::Flags_::*;
    let needs: ComPtr<IProcessContextRequirements> = Vst3::new().component.cast().unwrap();
    let wanted = kNeedTransportState | kNeedTempo | kNeedTimeSignature;
    let wanted =
        i64::from(wanted | kNeedProjectTimeMusic | kNeedBarPositionMusic | kNeedCycleMusic);
    // SAFETY: the call takes no pointer.
    let asked = unsafe { needs.getProcessContextRequirements() };
    assert_eq!(i64::from(asked) & wanted, wanted);
}

fn the_host_is_told_to_read_the_values_of_a_loaded_state() {
    let mut plugin = Vst3::new();
    assert!(plugin.load(&project("harp", "")) && plugin.has_had_call("restartComponent"));
}
