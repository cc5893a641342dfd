//! Program changes in an ensemble.

use catgut::patch::Parameter;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::rig::{Format, Input, Track, Vst3};

in_both_formats! {
    a_program_change_picks_a_channels_instrument,
    a_project_keeps_the_instrument_that_midi_has_picked,
    the_host_hears_of_a_program_change,
}
in_vst3! { each_midi_channel_has_a_unit_with_a_list_of_programs }

const ENSEMBLE: &str = "layout=multitimbral";
const HARP: Input = Input::Midi([0xc2, 46, 0]);

/// A note on channel 3.
fn sound<F: Format>(track: &mut Track<F>) -> Vec<f32> {
    track
        .rewind()
        .send(Input::Midi([0x92, 60, 100]))
        .run(0.2)
        .left
        .clone()
}

fn a_program_change_picks_a_channels_instrument<F: Format>() {
    let chosen = |name| {
        sound(&mut Track::<F>::init(&format!(
            "{ENSEMBLE} channel_3={name}"
        )))
    };
    let mut track = Track::<F>::init(ENSEMBLE);
    for (program, name) in [(0, "piano"), (46, "harp"), (127, "tuned-drum")] {
        track
            .restart(48_000.0)
            .block(1, &[(0, Input::Midi([0xc2, program, 0]))]);
        assert!(sound(&mut track) == chosen(name), "{name}");
    }
    // The bank counts, whichever of the two a host lists first.
    let (bank, program) = ((0, Input::control(2, 0, 120)), (0, HARP));
    let inputs = if F::IS_CLAP {
        [bank, program]
    } else {
        [program, bank]
    };
    assert!(sound(track.restart(48_000.0).block(1, &inputs)) == chosen("drums"));
}

fn a_project_keeps_the_instrument_that_midi_has_picked<F: Format>() {
    let before = sound(&mut Track::<F>::init(ENSEMBLE));
    for choice in [HARP, Input::control(2, 20, 46)] {
        let mut track = Track::<F>::init(ENSEMBLE);
        let played = sound(track.block(1, &[(0, choice)]));
        let mut reopened = Track::<F>::open(&track.plugin.save());
        assert!(played != before && sound(&mut reopened) == played);
    }
}

fn the_host_hears_of_a_program_change<F: Format>() {
    let mut track = Track::<F>::init(ENSEMBLE);
    let harp = track.plugin.parse(Parameter::Channel3, "harp").unwrap();
    // The second changes nothing.
    track.at(0.01, HARP).at(0.02, HARP).run(0.1);
    let [(Parameter::Channel3, position)] = track.moved[..] else {
        panic!("{:?}", track.moved);
    };
    assert!((position - harp).abs() < 1e-6);
}

fn each_midi_channel_has_a_unit_with_a_list_of_programs() {
    let plugin = Vst3::new();
    let units: ComPtr<IUnitInfo> = plugin.component.cast().unwrap();
    let mapping: ComPtr<IMidiMapping> = plugin.component.cast().unwrap();
    let programs = plugin.program_parameters();
    assert_eq!(programs.len(), 16);
    // SAFETY: the structures are plain data, for the plugin to fill.
    unsafe {
        let unit = |index| {
            let mut unit: UnitInfo = std::mem::zeroed();
            assert_eq!(units.getUnitInfo(index, &mut unit), kResultOk);
            unit
        };
        let all: Vec<_> = (0..units.getUnitCount()).map(unit).collect();
        let (mut list, mut name): (ProgramListInfo, String128) = std::mem::zeroed();
        assert_eq!(units.getProgramListInfo(0, &mut list), kResultOk);
        assert_eq!((all[0].id, list.programCount), (kRootUnitId, 128));
        let named =
            [127, 128].map(|index| units.getProgramName(list.id, index, &mut name) == kResultOk);
        assert_eq!(named, [true, false]);
        for (channel, program) in (0..).zip(programs) {
            let lists = all.iter().filter(|unit| unit.id == program.unitId);
            assert_eq!(
                lists.map(|unit| unit.programListId).collect::<Vec<_>>(),
                [list.id]
            );
            let mut id = 0;
            mapping.getMidiControllerAssignment(0, channel, 130, &mut id);
            assert_eq!((id, program.stepCount), (program.id, 127));
        }
    }
}
