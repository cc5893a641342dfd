//! Notes begin on their sample, share the voices, end, and leave headroom.

use catgut::event::{Event, Note, Target};
use catgut::patch::{Parameter, factory};

use crate::common::{
    Player, decibels, difference_db, key_hz, note_presets, patch, peak_db, rms_db, share_db,
    sharpest_corner,
};

#[test]
fn a_note_starts_on_its_own_sample() {
    let init = patch("init", "");
    let mut player = Player::new(48_000.0, &init);
    for frame in [0, 1, 15, 17, 63, 64, 1001] {
        // The earlier note keeps the engine's clock running.
        let alone = player
            .restart(&init)
            .press(40)
            .run_frames(2000)
            .left
            .clone();
        player.restart(&init).press(40).run_frames(frame).press(69);
        let both = &player.run_frames(2000 - frame).left;
        let first = alone
            .iter()
            .zip(both)
            .position(|(a, b)| (a - b).abs() > 1e-6);
        assert_eq!(first, Some(frame));
    }
}

#[test]
fn automation_acts_from_its_own_sample() {
    let init = patch("init", "");
    let mut player = Player::new(48_000.0, &init);
    let steady = player.press(69).run_frames(2000).left.clone();
    for (param, value) in [
        (Parameter::Gain, -20.0),
        (Parameter::Tuning, 494.0),
        (Parameter::Decay, 0.05),
    ] {
        for frame in [500, 501, 531] {
            player
                .restart(&init)
                .press(69)
                .run_frames(frame)
                .set(param, value);
            let moved = &player.run_frames(2000 - frame).left;
            let first = steady.iter().zip(moved).position(|(a, b)| a != b);
            assert_eq!(first, Some(frame), "{param:?}");
        }
    }
}

#[test]
fn a_crowd_follows_a_step_at_once_and_a_sweep_within_30_ms() {
    let (init, keys) = (patch("init", "width=0 gain=-20"), Vec::from_iter(28..=91));
    let mut player = Player::new(48_000.0, &init);
    // `width` moves only gains, so nothing of the way there is left in the strings.
    let mut play = |widths: &[f32]| {
        player.restart(&init).chord(&keys).run_frames(640);
        for &width in widths {
            player.set(Parameter::Width, width).run_frames(64);
        }
        player.run_frames(4800 - 64 * widths.len()).left.clone()
    };
    let (step, sweep) = (play(&[1.0]), play(&[0.01, 0.02, 1.0]));
    let wide = &player
        .restart(&patch("init", "width=1 gain=-20"))
        .chord(&keys)
        .run_frames(5440)
        .left;
    // The gains ease with a time constant of 3 ms, which leaves -20 dB after 7 ms.
    let error_db = |audio: &[f32], milliseconds: usize| {
        let frames = 640 + 48 * milliseconds..640 + 48 * (milliseconds + 5);
        difference_db(&audio[frames.clone()], &wide[frames])
    };
    assert!(error_db(&step, 8) < -35.0, "{}", error_db(&step, 8));
    assert!(error_db(&sweep, 30) < -35.0, "{}", error_db(&sweep, 30));
    assert!(error_db(&sweep, 80) < -80.0, "{}", error_db(&sweep, 80));
}

#[test]
fn velocity_changes_level_and_tone() {
    let init = patch("init", "");
    let mut player = Player::new(48_000.0, &init);
    let [soft, middle, hard] = [20, 70, 127].map(|velocity| {
        let note = player
            .restart(&init)
            .midi(&[0x90, 57, velocity])
            .run(0.1)
            .mono(0.0, 0.1);
        (
            rms_db(&note),
            share_db(&note, 48_000.0, |hertz| hertz > 3000.0),
        )
    });
    for (softer, harder) in [(soft, middle), (middle, hard)] {
        assert!(
            harder.0 > softer.0 + 6.0 && harder.1 > softer.1 + 3.0,
            "{softer:?} {harder:?}"
        );
    }
}

#[test]
fn width_puts_low_keys_left_and_high_keys_right() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    let mut lean_db = |changes, key| {
        player.restart(&patch("init", changes)).press(key).run(0.1);
        rms_db(&player.right) - rms_db(&player.left)
    };
    assert!(lean_db("width=0.8", 36) < -6.0 && lean_db("width=0.8", 88) > 6.0);
    assert_eq!(lean_db("width=0", 36), 0.0);
}

#[test]
fn all_256_voices_sound_at_once_in_every_model() {
    for changes in [
        "course=unison polarisation=0.5",
        "model=textbook",
        "model=drum",
        "model=flute",
    ] {
        let mut player = Player::new(
            48_000.0,
            &patch("init", &format!("polyphony=256 {changes}")),
        );
        for channel in 0..3 {
            (0..128).for_each(|key| _ = player.midi(&[0x90 | channel, key, 100]));
        }
        assert_eq!(player.run(0.01).engine.voice_count(), 256, "{changes}");
    }
}

#[test]
fn stealing_takes_a_released_note_before_a_held_one() {
    let mut player = Player::new(48_000.0, &patch("init", "polyphony=2 release=60"));
    player
        .press(60)
        .run(0.1)
        .press(66)
        .run(0.1)
        .lift(66)
        .press(71)
        .run(0.6);
    let level_db = |key| player.level_db(0.4, 0.8, key_hz(key));
    assert!(level_db(66) < level_db(60).min(level_db(71)) - 60.0);
}

#[test]
fn plucking_a_ringing_string_again_does_not_pile_up() {
    let mut player = Player::new(48_000.0, &patch("init", "decay=60"));
    let once_db = rms_db(
        &player
            .midi(&[0xb0, 64, 127])
            .press(57)
            .run(0.1)
            .mono(0.05, 0.1),
    );
    (0..30).for_each(|_| _ = player.lift(57).press(57).run(0.1));
    assert_eq!(player.engine.voice_count(), 1);
    assert!((rms_db(&player.mono(3.05, 3.1)) - once_db).abs() < 1.0);
}

#[test]
fn all_notes_off_releases_and_all_sound_off_and_panic_silence() {
    let slow = patch("init", "release=1");
    let mut player = Player::new(48_000.0, &slow);
    player.press(69).run(0.1).midi(&[0xb0, 123, 0]).run(0.3);
    assert!((player.partial(0.15, 0.4, 440.0, 440.0).decay_seconds - 1.0).abs() < 0.05);
    for stop in [Event::from_midi(&[0xb0, 120, 0]).unwrap(), Event::Panic] {
        player
            .restart(&slow)
            .midi(&[0xb0, 64, 127])
            .press(69)
            .run(0.1)
            .send(stop)
            .run(0.1);
        assert!(peak_db(&player.mono(0.15, 0.2)) < -70.0, "{stop:?}");
        assert_eq!(player.engine.voice_count(), 0);
    }
}

#[test]
fn all_sound_off_and_panic_fade_out_the_room_unless_another_channel_plays() {
    let hall = patch("init", "room=1 room_decay=4 brightness=0.2 hardness=0");
    let mut player = Player::new(48_000.0, &hall);
    let tail_db = |player: &mut Player| {
        player.forget().press(45).run(0.3).lift(45).run(1.0);
        rms_db(&player.mono(1.0, 1.3))
    };
    let usual_db = tail_db(&mut player);
    let all_sound_off = Event::from_midi(&[0xb0, 120, 0]).unwrap();
    for stop in [all_sound_off, Event::Panic] {
        player.restart(&hall).press(45).run(0.5).send(stop).run(0.2);
        assert!(peak_db(&player.mono(0.6, 0.7)) < -70.0, "{stop:?}");
        let bend_db = |from, to| peak_db(&[sharpest_corner(&player.mono(from, to))]);
        assert!(bend_db(0.499, 0.7) < bend_db(0.4, 0.499) + 6.0, "{stop:?}");
        assert!((tail_db(&mut player) - usual_db).abs() < 6.0, "{stop:?}");
    }
    player.restart(&hall).midi(&[0x91, 100, 1]).press(45);
    player.run(0.5).send(all_sound_off).run(0.3);
    assert!(player.level_db(0.6, 0.8, 220.0) > -60.0);
}

#[test]
fn all_sound_off_silences_whatever_rings_and_spares_the_next_note() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for (name, changes) in [
        ("steel", "buzz=1 room=1 room_decay=4"),
        ("sitar", "sympathy=1 release=60 body=soundboard body_size=2"),
        ("feedback-lead", "drive=48 release_noise=1"),
    ] {
        player
            .restart(&patch(name, changes))
            .chord(&[48, 55, 60, 64])
            .run(0.5);
        player.midi(&[0xb0, 120, 0]).run(0.2);
        assert!(peak_db(&player.mono(0.52, 0.7)) < -120.0, "{name}");
        assert!(player.engine.is_silent(), "{name}");
        player
            .press(48)
            .run(0.1)
            .midi(&[0xb0, 120, 0])
            .press(60)
            .run(0.3);
        assert!(rms_db(&player.mono(0.9, 1.1)) > -50.0, "{name}");
    }
}

#[test]
fn every_preset_falls_asleep_and_reports_each_note_ended() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for (name, preset) in factory::all() {
        let note = Note {
            channel: 0,
            key: 57,
            id: Some(7),
        };
        player
            .restart(&preset.patch)
            .send(Event::NoteOn {
                note,
                velocity: 0.8,
            })
            .run(0.2);
        assert!(!player.engine.is_silent(), "{name}");
        player.lift(57).send(Event::Damper(true)).run(6.0);
        assert!(player.engine.is_silent(), "{name}");
        assert!(
            player
                .forget()
                .run(0.1)
                .left
                .iter()
                .all(|sample| *sample == 0.0)
        );
        assert_eq!(
            [player.engine.pop_ended(), player.engine.pop_ended()],
            [Some(note), None]
        );
    }
}

#[test]
fn note_ids_tell_two_notes_on_one_key_apart() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    let note = |id| Note {
        channel: 0,
        key: 60,
        id: Some(id),
    };
    for id in [1, 2] {
        player
            .send(Event::NoteOn {
                note: note(id),
                velocity: 0.8,
            })
            .run(0.01);
    }
    assert_eq!(player.engine.voice_count(), 2);
    player
        .send(Event::Choke(Target {
            id: Some(2),
            ..Target::default()
        }))
        .run(0.1);
    assert_eq!(
        [player.engine.pop_ended(), player.engine.pop_ended()],
        [Some(note(2)), None]
    );
}

#[test]
fn a_chord_stays_under_the_safety_stage_at_the_default_gain() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    let mut loudest = ("", f64::MIN);
    for (name, preset) in factory::all()
        .iter()
        .filter(|(name, _)| !name.starts_with("textbook"))
    {
        for chord in [
            [40, 47, 52, 56, 59, 64],
            [48, 55, 60, 64, 67, 72],
            [60, 64, 67, 72, 76, 79],
        ] {
            player.restart(&preset.patch).chord(&chord).run(0.5);
            let level_db = peak_db(&player.left).max(peak_db(&player.right));
            assert!(level_db < -3.0, "{name}, {chord:?}: {level_db} dBFS");
            if level_db > loudest.1 {
                loudest = (name, level_db);
            }
        }
    }
    println!("the loudest chord at velocity 100: {loudest:.1?} dBFS");
}

#[test]
fn the_loudest_playing_stays_within_full_scale() {
    let mut player = Player::new(48_000.0, &patch("piano", "gain=12 level=24 polyphony=256"));
    (0..128).for_each(|key| _ = player.midi(&[0x90, key, 127]));
    let level_db = peak_db(&player.run(0.5).left);
    assert!((-3.0..0.0).contains(&level_db), "{level_db}");
}

#[test]
fn there_is_no_offset_outside_the_textbook_model() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for (name, preset) in note_presets().filter(|(name, _)| !name.starts_with("textbook")) {
        for key in [45, 69, 93] {
            let note = player
                .restart(&preset.patch)
                .press(key)
                .run(1.5)
                .mono(0.5, 1.5);
            // A window keeps the partials out of the mean.
            let weight = |index: usize| {
                (index as f64 * std::f64::consts::PI / 48_000.0)
                    .sin()
                    .powi(2)
            };
            let sum: f64 = (note.iter().enumerate())
                .map(|(n, &x)| weight(n) * f64::from(x))
                .sum();
            let offset_db = decibels(sum.abs() / 24_000.0);
            assert!(offset_db < -90.0, "{name}, key {key}: {offset_db} dBFS");
        }
    }
}
