//! Activation, sample rates, resets and sleep.

use catgut::patch::Parameter;
use rand::SeedableRng as _;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom as _;

use crate::common::{key_hz, rms_db};
use crate::rig::{Audio as _, Clap, Format, Input, Track, project};

in_both_formats! {
    what_midi_has_set_up_outlasts_a_reset_and_an_activation,
    all_sound_off_silences_the_room_too,
    one_instance_sounds_alike_at_every_rate,
    a_reset_silences_and_then_plays_as_new,
    pairs_of_parameters_thrown_to_their_ends_harm_no_later_note,
    a_chord_dies_to_exact_silence_without_subnormal_samples,
}
in_clap! {
    the_plugin_sleeps_only_in_silence,
    a_note_rings_through_a_stop_and_a_start_at_every_block,
}

fn one_instance_sounds_alike_at_every_rate<F: Format>() {
    let mut track = Track::<F>::init("");
    let levels_db = [44_100.0, 48_000.0, 96_000.0, 192_000.0].map(|rate_hz| {
        track.restart(rate_hz).press(69).run(1.0);
        track.assert_pitch(0.1, 1.0, 440.0);
        track.assert_decay(0.1, 1.0, 440.0, 4.0);
        rms_db(&track.mono(0.0, 1.0))
    });
    assert!(
        levels_db
            .iter()
            .all(|level| (level - levels_db[0]).abs() < 0.5),
        "{levels_db:?}"
    );
}

fn a_reset_silences_and_then_plays_as_new<F: Format>() {
    let mut track = Track::<F>::open(&project("steel", ""));
    let first = track.press(57).run(0.3).left.clone();
    track.send(Input::control(0, 64, 127)).press(64).run(0.3);
    track.audio.as_mut().unwrap().reset();
    assert!(
        track
            .rewind()
            .run(0.1)
            .left
            .iter()
            .all(|&sample| sample == 0.0)
    );
    assert!(track.rewind().press(57).run(0.3).left == first);
}

fn what_midi_has_set_up_outlasts_a_reset_and_an_activation<F: Format>() {
    let mut track = Track::<F>::init("");
    // A zone of three members, then a range of 12 semitones for them.
    for (channel, parameter, value) in [(0, 6, 3), (1, 0, 12)] {
        for (number, value) in [(101, 0), (100, parameter), (6, value)] {
            track
                .send(Input::control(channel, number, value))
                .run(0.001);
        }
    }
    track
        .send(Input::retuning())
        .send(Input::control(0, 17, 127));
    let interruptions: [fn(&mut Track<F>); 3] = [
        |track| track.audio.as_mut().unwrap().reset(),
        |track| _ = track.restart(48_000.0),
        |track| _ = track.restart(44_100.0),
    ];
    for interrupt in interruptions {
        interrupt(track.press(50).run(0.1));
        assert!(track.rewind().run(0.05).peak_db(0.0, 0.05) < -200.0);
        // The range was sent to another member, so it holds here only while the zone does.
        track
            .send(Input::bend(2, 0))
            .send(Input::Midi([0x92, 69, 100]))
            .run(0.75);
        track.assert_pitch(0.2, 0.8, key_hz(72.5 - 12.0) * 494.0 / 440.0);
    }
}

fn a_note_rings_through_a_stop_and_a_start_at_every_block() {
    let expected = Track::<Clap>::init("").press(69).run(0.1).left.clone();
    let mut track = Track::<Clap>::init("");
    track.press(69);
    for _ in 0..10 {
        track.run(0.01);
        track.audio = track.audio.take().map(|audio| audio.sleep_and_wake(false));
    }
    assert!(track.left == expected);
    track.audio = track.audio.take().map(|audio| audio.sleep_and_wake(true));
    assert!(track.run(0.1).peak_db(0.1, 0.2) < -200.0);
}

fn all_sound_off_silences_the_room_too<F: Format>() {
    let mut track = Track::<F>::init("room=1 room_decay=4");
    for channel in 0..2 {
        track.send(Input::Midi([0x90 | channel, 60 + channel, 100]));
        track.at(0.3, Input::control(channel, 120, 0));
    }
    assert!(track.run(0.8).peak_db(0.2, 0.3) > -40.0 && track.peak_db(0.5, 0.8) < -90.0);
}

fn pairs_of_parameters_thrown_to_their_ends_harm_no_later_note<F: Format>() {
    let mut track = Track::<F>::init("");
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for first in Parameter::ALL {
        let pair = [first, *Parameter::ALL.choose(&mut rng).unwrap()];
        let homes = pair.map(|param| track.plugin.position(param));
        track.rewind().press(40).press(59).press(88).run(0.005);
        for positions in [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0], homes] {
            for (param, position) in pair.into_iter().zip(positions) {
                track.send(Input::Position(param, position));
            }
            track.run(0.01);
        }
    }
    track
        .send(Input::control(0, 120, 0))
        .run(0.5)
        .rewind()
        .press(69)
        .run(1.0);
    track.assert_pitch(0.1, 1.0, 440.0);
    track.assert_decay(0.1, 1.0, 440.0, 4.0);
}

/// Subnormal numbers are what makes a dying sound cost more. These hosts leave flush-to-zero off.
fn a_chord_dies_to_exact_silence_without_subnormal_samples<F: Format>() {
    let mut track = Track::<F>::open(&project("steel", ""));
    [40, 47, 52, 56, 59, 64]
        .into_iter()
        .for_each(|key| _ = track.press(key));
    for _ in 0..120 {
        assert!(
            !track
                .run(1.0)
                .left
                .iter()
                .any(|sample| sample.is_subnormal())
        );
        track.rewind();
    }
    assert!(track.run(1.0).left.iter().all(|&sample| sample == 0.0));
}

fn the_plugin_sleeps_only_in_silence() {
    let mut track = Track::<Clap>::init("");
    track
        .send(Input::bend(0, 16_383))
        .send(Input::retuning())
        .press(60)
        .run(0.1);
    assert!(!track.may_sleep);
    assert!(track.send(Input::control(0, 123, 0)).run(2.0).may_sleep);
    track.audio = track.audio.take().map(|audio| audio.sleep_and_wake(false));
    track
        .rewind()
        .press(69)
        .run(1.0)
        .assert_pitch(0.1, 1.0, key_hz(74.5));
}

/// A host's machine may have no JACK, no ALSA and no display.
#[test]
#[cfg(target_os = "linux")]
fn the_plugin_plays_without_any_library_of_sound_servers_or_windows() {
    let mut track = Track::<Clap>::init("");
    track.press(69).run(1.0).assert_pitch(0.1, 1.0, 440.0);
    let loaded = std::fs::read_to_string("/proc/self/maps").unwrap();
    assert!(loaded.contains("/libc"));
    for library in ["/libjack", "/libasound", "/libGL", "/libX", "/libxcb"] {
        assert!(!loaded.contains(library), "{library} is loaded");
    }
}
