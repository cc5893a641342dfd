//! Note ids, note expressions, MPE and tuning messages.

use catgut::event::Expression;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    INoteExpressionController, INoteExpressionControllerTrait as _, NoteExpressionTypeInfo,
};

use crate::common::{cents, key_hz, rms_db};
use crate::rig::{ANY, Address, Clap, Format, Input, Track, Vst3};

in_both_formats! {
    a_key_switch_is_lifted_by_its_id_alone,
    tuning_and_pressure_bend_one_note_alone,
    volume_and_expression_set_one_notes_level,
    brightness_changes_the_tone_and_not_the_level,
    pan_and_vibrato_move_a_note,
    a_held_note_keeps_its_id_while_many_others_pass,
    two_notes_on_one_key_are_lifted_by_their_ids,
    fifteen_mpe_notes_bend_each_on_its_own,
    a_tuning_message_retunes_a_ringing_key,
}
in_clap! {
    wildcards_pick_notes_to_lift_choke_and_bend,
    choke_beats_the_pedal,
    the_host_hears_of_each_notes_end_once_it_is_silent,
    a_key_struck_again_without_ids_ends_only_when_it_is_silent,
}
in_vst3! {
    a_notes_own_tuning_adds_to_its_expression,
    the_defaults_of_expressions_leave_a_note_as_it_is,
}

const A: Address = Address {
    id: 7,
    channel: 0,
    key: 69,
};
const E: Address = Address {
    id: 8,
    channel: 0,
    key: 76,
};

/// A4 and E5 for a second, with an expression for A4.
fn pair<F: Format>(changes: &str, kind: Expression, value: f64) -> Track<F> {
    let mut track = Track::init(changes);
    track.send(Input::On(A, 0.8)).send(Input::On(E, 0.8));
    track
        .at(0.01, Input::Express(Address::id(A.id), kind, value))
        .run(1.0);
    track
}

fn tuning_and_pressure_bend_one_note_alone<F: Format>() {
    for (kind, value, key) in [
        (Expression::Tuning, -3.5, 65.5),
        (Expression::Pressure, 0.5, 70.0),
    ] {
        let track = pair::<F>("pressure_to=bend", kind, value);
        track.assert_pitch(0.2, 1.0, key_hz(key));
        track.assert_pitch(0.2, 1.0, key_hz(E.key));
    }
}

fn volume_and_expression_set_one_notes_level<F: Format>() {
    let levels_db = |kind, value| {
        let track = pair::<F>("", kind, value);
        [A, E].map(|note| track.partial(0.2, 1.0, key_hz(note.key)).level_db)
    };
    let plain = levels_db(Expression::Volume, 1.0);
    for (kind, gain, change_db) in [
        (Expression::Volume, 2.0, 6.02),
        (Expression::Swell, 0.25, -12.04),
    ] {
        let [a, e] = levels_db(kind, gain);
        assert!(
            (a - plain[0] - change_db).abs() < 0.1,
            "{kind:?}: {a} from {plain:?}"
        );
        assert!((e - plain[1]).abs() < 0.1);
    }
}

fn brightness_changes_the_tone_and_not_the_level<F: Format>() {
    let [dark, bright] = [0.2, 0.8].map(|value| pair::<F>("", Expression::Timbre, value));
    let partials = |hz| [&dark, &bright].map(|track| track.partial(0.1, 0.5, hz));
    let [low_dark, low_bright] = partials(440.0);
    assert!((low_dark.level_db - low_bright.level_db).abs() < 0.5);
    let [high_dark, high_bright] = partials(7.0 * 440.0);
    assert!(
        high_bright.level_db > high_dark.level_db + 3.0,
        "{high_dark:?} {high_bright:?}"
    );
}

fn pan_and_vibrato_move_a_note<F: Format>() {
    let mut track = Track::<F>::init("width=0 vibrato_rate=0.5 vibrato_depth=50 decay=20");
    track.send(Input::On(A, 0.8));
    track.send(Input::Express(A, Expression::Pan, -1.0));
    track
        .send(Input::Express(A, Expression::Vibrato, 1.0))
        .run(2.0);
    assert!(rms_db(&track.left[4800..]) > rms_db(&track.right[4800..]) + 60.0);
    // The vibrato's crest and trough.
    for (seconds, swing) in [(0.5, 50.0), (1.5, -50.0)] {
        let found = track.partial(seconds - 0.1, seconds + 0.1, key_hz(69.0 + swing / 100.0));
        assert!(
            (cents(found.frequency_hz, 440.0) - swing).abs() < 2.0,
            "{found:?}"
        );
    }
}

fn a_held_note_keeps_its_id_while_many_others_pass<F: Format>() {
    let mut track = Track::<F>::init("decay=20 release=0.01");
    track.send(Input::On(A, 0.8));
    for id in 100..300 {
        let note = Address::new(id, 0, 90);
        track
            .send(Input::On(note, 0.3))
            .run(0.001)
            .send(Input::Off(note));
    }
    track
        .send(Input::Express(Address::id(A.id), Expression::Tuning, 1.0))
        .run(1.0);
    track.assert_pitch(0.5, 1.2, key_hz(70));
}

fn two_notes_on_one_key_are_lifted_by_their_ids<F: Format>() {
    let (mut track, twin) = (Track::<F>::init("release=0.01"), Address { id: 9, ..A });
    track.send(Input::On(A, 0.8)).send(Input::On(twin, 0.8));
    track
        .send(Input::Express(twin, Expression::Tuning, 3.0))
        .run(0.5);
    track.send(Input::Off(A)).run(0.5);
    assert!(track.rings(0.1, 0.5, 440.0) && !track.rings(0.6, 1.0, 440.0));
    track.assert_pitch(0.6, 1.0, key_hz(72));
}

fn fifteen_mpe_notes_bend_each_on_its_own<F: Format>() {
    let mut track = Track::<F>::init("decay=20 decay_tracking=0 gain=-12");
    // The configuration message, then a range of 24 semitones, each closed as controllers do it.
    for (channel, parameter, value) in [(0, 6, 15), (1, 0, 24)] {
        for (number, value) in [
            (101, 0),
            (100, parameter),
            (6, value),
            (101, 127),
            (100, 127),
        ] {
            track.send(Input::control(channel, number, value));
        }
        track.run(0.01);
    }
    // All within an octave, so that no note's partial is near another's fundamental.
    let position = |channel: u8| 8192 + 260 * u16::from(channel);
    for channel in 1..16 {
        track.send(Input::Midi([0x90 | channel, 84, 100]));
        track.at(0.05, Input::bend(channel, position(channel)));
    }
    track.at(0.05, Input::bend(0, 0)).run(1.5);
    for channel in 1..16 {
        let own = 24.0 * f64::from(position(channel) - 8192) / 8191.0;
        track.assert_pitch(0.3, 1.5, key_hz(84.0 + own - 2.0));
    }
}

fn a_tuning_message_retunes_a_ringing_key<F: Format>() {
    let mut track = Track::<F>::init("");
    track.press(69).at(0.5, Input::retuning()).run(1.5);
    track.assert_pitch(0.1, 0.5, 440.0);
    track.assert_pitch(0.8, 1.5, key_hz(72.5));
}

fn wildcards_pick_notes_to_lift_choke_and_bend() {
    let notes = [(1, 0, 60), (2, 0, 65), (3, 1, 65), (4, 1, 69)]
        .map(|(id, channel, key)| Address::new(id, channel, key));
    let cases: [(Address, &[i32]); 5] = [
        (Address::id(2), &[2]),
        (Address { key: 65, ..ANY }, &[2, 3]),
        (Address { channel: 1, ..ANY }, &[3, 4]),
        (Address::new(-1, 1, 65), &[3]),
        (ANY, &[1, 2, 3, 4]),
    ];
    let mut track = Track::<Clap>::init("decay=20 release=0.01");
    for (address, ids) in cases {
        for stop in [Input::Off, Input::Choke] {
            track.restart(48_000.0);
            notes
                .iter()
                .for_each(|&note| _ = track.send(Input::On(note, 0.8)));
            track.at(0.1, stop(address)).run(0.5);
            let mut ended: Vec<_> = track.ended.iter().map(|ended| ended.1.id).collect();
            ended.sort_unstable();
            assert_eq!(ended, ids, "{:?}", stop(address));
        }
    }
    track.restart(48_000.0).press(60).press(69);
    track
        .send(Input::Express(ANY, Expression::Tuning, 1.0))
        .run(1.0);
    track.assert_pitch(0.2, 1.0, key_hz(61));
    track.assert_pitch(0.2, 1.0, key_hz(70));
}

fn choke_beats_the_pedal() {
    let mut track = Track::<Clap>::init("decay=20");
    track
        .send(Input::control(0, 64, 127))
        .send(Input::On(A, 0.8));
    track.at(0.2, Input::Choke(A)).run(0.6);
    assert!(track.peak_db(0.19, 0.2) > -40.0);
    // The string is gone at once, and then the filter against an offset settles.
    assert!(track.partial(0.26, 0.5, 440.0).level_db < -120.0);
    assert!(track.peak_db(0.5, 0.6) < -120.0);
}

fn the_host_hears_of_each_notes_end_once_it_is_silent() {
    let mut track = Track::<Clap>::init("decay=0.5 decay_tracking=0 polyphony=1");
    track
        .send(Input::On(E, 0.8))
        .at(0.1, Input::On(A, 0.8))
        .run(3.0);
    let [(stolen_seconds, stolen), (died_seconds, died)] = track.ended[..] else {
        panic!("{:?}", track.ended);
    };
    assert_eq!((stolen, died), (E, A));
    assert!((0.1..0.2).contains(&stolen_seconds));
    assert!(track.peak_db(died_seconds - 0.02, 3.0) < -90.0);
}

fn a_notes_own_tuning_adds_to_its_expression() {
    let mut track = Track::<Vst3>::init("");
    track.send(Input::Detuned(A, -30.0));
    track
        .at(0.6, Input::Express(A, Expression::Tuning, 2.0))
        .run(1.5);
    track.assert_pitch(0.1, 0.6, key_hz(68.7));
    track.assert_pitch(0.8, 1.5, key_hz(70.7));
}

fn the_defaults_of_expressions_leave_a_note_as_it_is() {
    let controller: ComPtr<INoteExpressionController> = Vst3::new().component.cast().unwrap();
    // SAFETY: the structure is plain data, for the plugin to fill.
    let defaults = (0..unsafe { controller.getNoteExpressionCount(0, 0) }).map(|index| unsafe {
        let mut info: NoteExpressionTypeInfo = std::mem::zeroed();
        controller.getNoteExpressionInfo(0, 0, index, &mut info);
        (info.typeId, info.valueDesc.defaultValue)
    });
    let resting = [(0, 0.25), (1, 0.5), (2, 0.5), (3, 0.0), (4, 1.0), (5, 0.5)];
    assert_eq!(defaults.collect::<Vec<_>>(), resting);
}

fn a_key_struck_again_without_ids_ends_only_when_it_is_silent() {
    let mut track = Track::<Clap>::init("decay=0.5 decay_tracking=0");
    track.press(69).at(0.1, Input::Off(Address::key(69)));
    track.at(0.11, Input::press(69)).run(3.0);
    let (seconds, note) = track.ended[0];
    assert!(note == Address::key(69) && track.peak_db(seconds - 0.02, 3.0) < -90.0);
}

fn a_key_switch_is_lifted_by_its_id_alone<F: Format>() {
    let mut track = Track::<F>::init("key_switches=on");
    track.send(Input::On(Address::new(5, 0, 12), 0.8)).run(0.01);
    track.send(Input::Off(Address::id(5))).press(69).run(1.0);
    track.assert_decay(0.1, 1.0, 440.0, 4.0);
}
