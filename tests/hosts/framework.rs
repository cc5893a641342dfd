//! The private habits of nice-plug that the shims lean on. Each test fails when one stops holding.

use catgut::patch::Parameter;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IMidiMapping, IMidiMappingTrait as _};

use crate::rig::{Clap, Format, Input, Track, Vst3};

in_both_formats! {
    each_parameter_moves_by_the_id_that_the_framework_lists,
    a_parameter_that_is_set_calls_its_callback,
    the_framework_wraps_the_very_instance_that_plays,
}
in_clap! { the_wrapper_reads_only_the_data_of_a_plugin }
in_vst3! { controllers_have_the_highest_ids }

/// `cargo install` ignores the lock file.
#[test]
fn the_framework_is_pinned() {
    let manifest: toml::Table = include_str!("../../Cargo.toml").parse().unwrap();
    for name in ["nice-plug", "nice-plug-core"] {
        let version = manifest["dependencies"][name]["version"].as_str().unwrap();
        assert!(
            version.starts_with('=') && version.split('.').count() == 3,
            "{name}"
        );
    }
}

fn each_parameter_moves_by_the_id_that_the_framework_lists<F: Format>() {
    let mut track = Track::<F>::init("");
    for param in Parameter::ALL {
        let far_end = 1.0 - track.plugin.position(param).round();
        track.block(1, &[(0, Input::Position(param, far_end))]);
        assert_eq!(track.plugin.position(param), far_end, "{param:?}");
    }
}

/// Only the callback tells the audio thread that there is a new value to give the engine.
fn a_parameter_that_is_set_calls_its_callback<F: Format>() {
    let mut track = Track::<F>::init("");
    track
        .set(Parameter::Transpose, "12")
        .set(Parameter::Tuning, "415")
        .press(57);
    track.run(0.6).assert_pitch(0.1, 0.6, 415.0);
}

/// States go to the instance that the framework has made, and blocks to the one that a shim prepared.
fn the_framework_wraps_the_very_instance_that_plays<F: Format>() {
    let tracks = [415.0, 466.0].map(|hz| (Track::<F>::init(&format!("tuning={hz}")), hz));
    for (mut track, hz) in tracks {
        track.press(69).run(0.6).assert_pitch(0.1, 0.6, hz);
    }
}

/// The bundle's own functions need the whole plugin, so this always takes the stock wrapper.
fn the_wrapper_reads_only_the_data_of_a_plugin() {
    crate::stock::IS_STOCK.set(true);
    let plugin = Clap::new();
    let whole = plugin.host.instance.raw_instance();
    // SAFETY: a plugin is plain data, and answers an id with the type that goes with it.
    let count = unsafe {
        let bare = clap_plugin {
            plugin_data: whole.plugin_data,
            ..std::mem::zeroed()
        };
        let params = whole.get_extension.unwrap()(&bare, CLAP_EXT_PARAMS.as_ptr());
        let params = &*params.cast::<clap_plugin_params>();
        params.flush.unwrap()(&bare, std::ptr::null(), std::ptr::null());
        params.count.unwrap()(&bare)
    };
    assert_eq!(count as usize, Parameter::COUNT);
}

fn controllers_have_the_highest_ids() {
    let mut plugin = Vst3::new();
    let mapping: ComPtr<IMidiMapping> = plugin.component.cast().unwrap();
    let first = (1 << 31) - 16 * 130;
    for index in 0..16 * 130 {
        let mut id = 0;
        // SAFETY: `id` outlives the call.
        unsafe { mapping.getMidiControllerAssignment(0, index / 130, index % 130, &mut id) };
        assert_eq!(id, first + index as u32);
    }
    // The program changes come just below them.
    assert!(plugin.parameters().iter().all(|named| named.1 < first - 16));
}
