//! Notes and automation.

use std::f64::consts::TAU;

use catgut::event::Event;
use catgut::patch::{Parameter, factory};
use realfft::num_complex::Complex64;

use crate::common::{Player, key_hz, patch};
use crate::rig::{Address, Format, Input, Track, Vst3, project};

in_both_formats! {
    decay_and_tuning_head_the_list_of_every_parameter,
    a_new_instance_sounds_as_the_opening_preset,
    notes_start_on_their_sample_and_in_tune,
    automation_moves_a_ringing_note,
    automation_acts_on_its_sample,
    block_sizes_do_not_change_the_sound,
    the_wheel_bends_and_the_pedal_holds,
    strums_follow_the_tempo,
}
in_vst3! {
    automation_points_are_joined_by_ramps,
}

fn decay_and_tuning_head_the_list_of_every_parameter<F: Format>() {
    let names: Vec<_> = F::new()
        .parameters()
        .into_iter()
        .map(|named| named.0)
        .collect();
    assert_eq!(names[..2], ["Decay", "Tuning"]);
    assert_eq!(names, Parameter::ALL.map(|param| param.spec().name));
}

fn a_new_instance_sounds_as_the_opening_preset<F: Format>() {
    let mut track = Track::with(F::new());
    track.press(57).run(0.5);
    let mut engine = Player::new(48_000.0, &patch(factory::OPENING, ""));
    engine.engine = catgut::engine::Engine::new(48_000.0, 0);
    engine.restart(&patch(factory::OPENING, ""));
    engine.send(Event::note_on(0, 57, 0.8)).run(0.5);
    assert!(track.peak_db(0.0, 0.5) > -40.0);
    assert!(track.difference_db(&engine.left) < -100.0);
}

fn notes_start_on_their_sample_and_in_tune<F: Format>() {
    let mut track = Track::<F>::init("");
    for key in [21, 45, 69, 93, 108] {
        let from_the_start = track.restart(48_000.0).press(key).run(1.5).left.clone();
        track.assert_pitch(0.1, 1.5, key_hz(key));
        track
            .restart(48_000.0)
            .at_frame(1001, Input::press(key))
            .run(1.5);
        assert_eq!(track.left[..1001], [0.0; 1001]);
        assert!(track.left[1001..] == from_the_start[..from_the_start.len() - 1001]);
    }
}

fn automation_moves_a_ringing_note<F: Format>() {
    let mut track = Track::<F>::init("");
    track.set(Parameter::Decay, "20 s").press(69).run(1.0);
    track.set(Parameter::Tuning, "415 Hz").run(1.0);
    track
        .set(Parameter::Tuning, "440")
        .set(Parameter::Decay, "x0.992")
        .run(1.0);
    track.assert_pitch(0.1, 1.0, 440.0);
    track.assert_decay(0.1, 1.0, 440.0, 20.0);
    track.assert_pitch(1.2, 2.0, 415.0);
    track.assert_pitch(2.2, 3.0, 440.0);
    track.assert_decay(2.2, 3.0, 440.0, -3.0 / (440.0 * 0.992_f64.log10()));
}

/// The engine, given the same values on the same samples, is the reference.
fn automation_acts_on_its_sample<F: Format>() {
    // A position holds these exactly.
    const START: &str = "tuning=443 decay=60";
    let mut track = Track::<F>::init(START);
    track.block_frames = 8192;
    let changes = [
        (3001, Parameter::Tuning, 0.75),
        (5003, Parameter::Decay, 0.25),
    ];
    for (frame, param, position) in changes {
        track.at_frame(frame, Input::Position(param, position.into()));
    }
    track.press(69).run(0.2);
    let difference_db = |late_frames: usize| {
        let mut engine = Player::new(48_000.0, &patch("init", START));
        engine.engine = catgut::engine::Engine::new(48_000.0, 0);
        engine.restart(&patch("init", START));
        engine.send(Event::note_on(0, 69, 0.8));
        for (frame, param, position) in changes {
            engine.run_frames(frame + late_frames - engine.left.len());
            engine.set(param, param.spec().value_at(position));
        }
        track.difference_db(&engine.run_frames(9600 - engine.left.len()).left)
    };
    assert!(difference_db(0) < -120.0, "{}", difference_db(0));
    assert!(difference_db(1) > -100.0, "{}", difference_db(1));
}

/// A sweep with one point for each long block sounds as one with a jump for every few frames.
fn automation_points_are_joined_by_ramps() {
    const FRAMES: usize = 12 * 2048;
    let swept = |spacing: usize, input: fn(Parameter, f64) -> Input| {
        let mut track = Track::<Vst3>::init("tuning=392 decay=60");
        track.press(69).block_frames = 2048;
        for frame in (spacing..=FRAMES).step_by(spacing) {
            track.at_frame(
                frame - 1,
                input(Parameter::Tuning, frame as f64 / FRAMES as f64),
            );
        }
        track.run(1.0).assert_pitch(0.65, 1.0, 494.0);
        let turns = |frame: usize| TAU * 494.0 * frame as f64 / 48_000.0;
        let after = track.left.iter().enumerate().skip(30_000);
        let fundamental = after.map(|(frame, &x)| Complex64::from_polar(x.into(), turns(frame)));
        fundamental.sum::<Complex64>()
    };
    // The phase sums the lag in pitch. Steps would end 2.17 turns behind, and 0.05 is 0.4 cent.
    let (coarse, fine) = (swept(2048, Input::Ramp), swept(16, Input::Position));
    let lag_turns = (coarse / fine).arg().abs() / TAU;
    assert!(lag_turns < 0.05, "{lag_turns}");
}

fn block_sizes_do_not_change_the_sound<F: Format>() {
    let tracks = [4096, 1, 37, 8192].map(|frames| {
        let mut track = Track::<F>::open(&project("steel", ""));
        track.block_frames = frames;
        for step in 0..40 {
            let sweep = f64::from(step) / 40.0;
            track.at(0.013 * f64::from(step), Input::press(40 + (step * 7 % 36)));
            track.at(
                0.5 * sweep + 0.001,
                Input::Position(Parameter::Tuning, sweep),
            );
            track.at(0.5 * sweep + 0.002, Input::bend(0, 200 * step as u16));
        }
        track.run(0.6);
        track
    });
    for track in &tracks {
        assert!(track.difference_db(&tracks[0].left) < -100.0);
    }
}

fn the_wheel_bends_and_the_pedal_holds<F: Format>() {
    let mut track = Track::<F>::init("decay=20");
    track.send(Input::control(0, 64, 127)).press(69);
    track.at(0.05, Input::Off(Address::key(69)));
    for (position, semitones) in [(16_383, 2.0), (0, -2.0), (8192, 0.0)] {
        track.send(Input::bend(0, position)).run(0.8);
        track.assert_pitch(0.2, 0.8, key_hz(69.0 + semitones));
        track.rewind();
    }
    track.send(Input::control(0, 64, 0)).run(0.5);
    assert!(track.peak_db(0.4, 0.5) < -120.0);
}

fn strums_follow_the_tempo<F: Format>() {
    let mut track = Track::<F>::init("strum=down strum_sync=1/16 width=1");
    // The second string starts where the sound first differs from that of a slower strum.
    let mut strum = |tempo| {
        track.restart(48_000.0).send(Input::Tempo(tempo));
        track.press(40).press(80).run(0.6).left.clone()
    };
    let slowest = strum(20.0);
    let [at_60, at_120] = [60.0, 120.0].map(|tempo| {
        let differs = |(a, b): (&f32, &f32)| (a - b).abs() > 1e-4;
        strum(tempo).iter().zip(&slowest).position(differs).unwrap() as f64 / 48_000.0
    });
    assert!((at_60 - at_120 - 0.125).abs() < 0.002, "{at_60} {at_120}");
}
