//! CLAP's modulation, of the whole instrument and of single notes.

use catgut::patch::Parameter;

use crate::common::key_hz;
use crate::rig::{ANY, Address, Clap, Format as _, Input, Track};

in_clap! {
    a_notes_decay_is_modulated_alone_and_its_amount_includes_the_instruments,
    a_note_keeps_its_own_amount_when_the_instruments_changes,
    a_key_is_modulated_without_an_id,
    a_notes_brightness_is_modulated_alone,
    a_notes_modulation_of_any_other_parameter_is_ignored,
    modulation_is_heard_but_neither_shown_nor_saved,
    values_and_modulation_reach_an_instance_that_is_not_active,
}

/// The offset that takes `decay` from 4 s to some other time.
fn to_decay(seconds: f32) -> f64 {
    let spec = Parameter::Decay.spec();
    (spec.position(seconds) - spec.position(4.0)).into()
}

fn two_notes() -> Track<Clap> {
    let mut track = Track::init("decay_tracking=0");
    track.send(Input::On(Address::new(1, 0, 69), 0.8));
    track.send(Input::On(Address::new(2, 0, 74), 0.8));
    track
}

fn a_notes_decay_is_modulated_alone_and_its_amount_includes_the_instruments() {
    let mut track = two_notes();
    track.send(Input::Modulate(Parameter::Decay, ANY, to_decay(10.0)));
    track
        .send(Input::Modulate(
            Parameter::Decay,
            Address::id(1),
            to_decay(2.0),
        ))
        .run(1.0);
    track.assert_decay(0.2, 1.0, 440.0, 2.0);
    track.assert_decay(0.2, 1.0, key_hz(74), 10.0);
}

fn a_note_keeps_its_own_amount_when_the_instruments_changes() {
    // The second takes the instrument past the end of its range.
    for (amount, seconds) in [(to_decay(10.0), 10.0), (1.0, 60.0)] {
        let mut track = two_notes();
        track.send(Input::Modulate(
            Parameter::Decay,
            Address::id(1),
            to_decay(2.0),
        ));
        track
            .at(0.05, Input::Modulate(Parameter::Decay, ANY, amount))
            .run(1.0);
        track.assert_decay(0.2, 1.0, 440.0, 2.0);
        track.assert_decay(0.2, 1.0, key_hz(74), seconds);
    }
}

fn a_key_is_modulated_without_an_id() {
    let mut track = two_notes();
    track
        .send(Input::Modulate(
            Parameter::Decay,
            Address::key(69),
            to_decay(2.0),
        ))
        .run(1.0);
    track.assert_decay(0.2, 1.0, 440.0, 2.0);
    track.assert_decay(0.2, 1.0, key_hz(74), 4.0);
}

fn a_notes_brightness_is_modulated_alone() {
    let decays = |address, offset| {
        let mut track = two_notes();
        track
            .send(Input::Modulate(Parameter::Brightness, address, offset))
            .run(0.5);
        [69, 74].map(|key| track.partial(0.1, 0.5, 7.0 * key_hz(key)).decay_seconds)
    };
    let (plain, all, one) = (
        decays(ANY, 0.0),
        decays(ANY, 0.3),
        decays(Address::id(1), 0.3),
    );
    assert!(all[0] > 1.2 * plain[0], "{plain:?} {all:?}");
    assert!((one[0] / all[0] - 1.0).abs() < 0.01 && (one[1] / plain[1] - 1.0).abs() < 0.01);
}

fn a_notes_modulation_of_any_other_parameter_is_ignored() {
    let mut track = two_notes();
    track
        .send(Input::Modulate(Parameter::Tuning, Address::id(1), 0.3))
        .run(1.0);
    track.assert_pitch(0.2, 1.0, 440.0);
}

fn modulation_is_heard_but_neither_shown_nor_saved() {
    let mut track = Track::<Clap>::init("");
    let state = track.plugin.save();
    track
        .send(Input::Modulate(Parameter::Tuning, ANY, 1.0))
        .press(69)
        .run(0.6);
    track.assert_pitch(0.1, 0.6, 494.0);
    assert_eq!(track.plugin.save(), state);
    // A move that the modulation hides must still count once that ends.
    track
        .send(Input::Position(Parameter::Tuning, 0.25))
        .run(0.1);
    assert_eq!(track.plugin.position(Parameter::Tuning), 0.25);
    track
        .send(Input::Modulate(Parameter::Tuning, ANY, 0.0))
        .run(0.8);
    track.assert_pitch(0.9, 1.5, 417.5);
}

fn values_and_modulation_reach_an_instance_that_is_not_active() {
    let mut plugin = Clap::new();
    assert!(plugin.load(&crate::rig::project("init", "")));
    plugin.flush(&[
        (0, Input::Position(Parameter::Tuning, 0.25)),
        (0, Input::Modulate(Parameter::Tuning, ANY, 0.25)),
    ]);
    assert_eq!(plugin.position(Parameter::Tuning), 0.25);
    Track::with(plugin)
        .press(69)
        .run(0.6)
        .assert_pitch(0.0, 0.6, 443.0);
}
