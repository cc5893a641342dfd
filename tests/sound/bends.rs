//! Bends land on their notes: the wheel, MPE, note expressions, vibrato and glide.

use catgut::event::{Event, Expression, Target};

use crate::common::{Player, cents, key_hz, patch, peak_db};

const RINGING: &str = "decay=30 decay_tracking=0";

/// Sets a registered parameter, as a controller does.
fn register(player: &mut Player, channel: u8, number: u8, value: u8) {
    for (controller, byte) in [(101, 0), (100, number), (6, value), (38, 0)] {
        player.midi(&[0xb0 | channel, controller, byte]);
    }
}

fn bend(player: &mut Player, channel: u8, value: f32) -> &mut Player {
    player.send(Event::Bend { channel, value })
}

/// Checks that what now sounds has this pitch, as a key with a fraction.
#[track_caller]
fn assert_pitch(player: &mut Player, key: f64) {
    let error = player
        .run(0.15)
        .forget()
        .run(0.25)
        .cents_from(0.0, 0.25, key_hz(key));
    assert!(error.abs() < 0.5, "{error} cents from key {key}");
}

#[test]
fn a_held_bend_lands_within_half_a_cent_over_48_semitones() {
    let wide = patch("init", &format!("{RINGING} bend_range=48"));
    let (mut player, mut worst) = (Player::new(48_000.0, &wide), 0.0_f64);
    for key in (21..=108).step_by(3) {
        for semitones in [-48.0, -31.3, -12.0, -0.37, 2.0, 19.5, 48.0] {
            let goal = f64::from(key) + semitones;
            if (21.0..=108.0).contains(&goal) {
                bend(
                    player.restart(&wide).press(key).run(0.05),
                    0,
                    semitones as f32 / 48.0,
                );
                let error = player.run(1.2).cents_from(0.8, 1.25, key_hz(goal)).abs();
                assert!(error < 0.5, "key {key} by {semitones}: {error} cents");
                worst = worst.max(error);
            }
        }
    }
    println!("a held bend is at worst {worst:.3} cents out");
}

#[test]
fn both_ends_of_the_wheel_are_the_whole_range_which_a_controller_can_set() {
    let mut player = Player::new(48_000.0, &patch("init", RINGING));
    assert_pitch(player.press(69).midi(&[0xe0, 127, 127]), 71.0);
    assert_pitch(player.midi(&[0xe0, 0, 0]), 67.0);
    register(&mut player, 0, 0, 7);
    assert_pitch(&mut player, 62.0);
    assert_pitch(player.midi(&[0xb0, 121, 0]), 69.0);
}

#[test]
fn fifteen_mpe_notes_each_bend_on_their_own() {
    let pure = "mpe=on exciter=finger pick_position=0.5 hardness=0";
    let mut player = Player::new(48_000.0, &patch("init", &format!("{RINGING} {pure}")));
    // All start on one key, and end within an octave, where no overtone meets a fundamental.
    let semitones = |channel: u8| 0.77 * f32::from(channel) - 5.0;
    (1..16).for_each(|channel| _ = player.midi(&[0x90 | channel, 72, 80]));
    player.run(0.05);
    (1..16).for_each(|channel| _ = bend(&mut player, channel, semitones(channel) / 48.0));
    bend(&mut player, 0, 0.5).run(1.0);
    for channel in 1..16 {
        let hertz = key_hz(72.0 + 1.0 + semitones(channel));
        let error = cents(player.partial(0.3, 1.0, hertz, 18.0).frequency_hz, hertz);
        assert!(error.abs() < 0.1, "channel {channel}: {error} cents");
    }
}

#[test]
fn the_configuration_message_sets_up_both_zones() {
    let plain = patch("init", RINGING);
    let mut player = Player::new(48_000.0, &plain);
    for (master, member, outsider) in [(0, 3, 12), (15, 12, 3)] {
        player.restart(&plain);
        register(&mut player, 0, 6, 5);
        register(&mut player, 15, 6, 5);
        assert_pitch(
            bend(player.midi(&[0x90 | member, 60, 100]), member, 0.25),
            72.0,
        );
        assert_pitch(bend(&mut player, master, 1.0), 74.0);
        assert_pitch(bend(&mut player, 15 - master, 1.0), 74.0);
        // A range sent to one member holds for its whole zone, and for no other.
        register(&mut player, member + 1, 0, 12);
        register(&mut player, outsider, 0, 96);
        assert_pitch(&mut player, 65.0);
        // The master's pedal holds the note, which keeps its bend when the channel moves on.
        player
            .midi(&[0xb0 | master, 64, 127])
            .midi(&[0x80 | member, 60, 64]);
        assert_pitch(bend(&mut player, member, -1.0), 65.0);
        assert!(player.level_db(0.0, 0.25, key_hz(65)) > -45.0);
    }
}

#[test]
fn a_note_expression_tunes_its_own_note_only() {
    let mut player = Player::new(48_000.0, &patch("init", RINGING));
    let (target, kind) = (Target::key(0, 62), Expression::Tuning);
    player
        .chord(&[60, 62])
        .run(0.05)
        .send(Event::Expression {
            target,
            kind,
            value: 4.5,
        })
        .run(0.5);
    for hertz in [key_hz(60), key_hz(66.5)] {
        let error = cents(player.partial(0.2, 0.55, hertz, 80.0).frequency_hz, hertz);
        assert!(error.abs() < 0.1, "{hertz}: {error} cents");
    }
}

#[test]
fn the_wheel_and_pressure_give_vibrato_of_the_set_depth_and_rate() {
    let slow = patch(
        "init",
        &format!("{RINGING} vibrato_depth=40 vibrato_rate=2"),
    );
    let mut player = Player::new(48_000.0, &slow);
    for message in [&[0xb0, 1, 127][..], &[0xd0, 127], &[0xa0, 81, 127]] {
        player.restart(&slow).press(81).midi(message).run(1.2);
        // The peaks of the swing, half a cycle apart.
        for (seconds, expected) in [(0.635, 40.0), (0.885, -40.0), (1.135, 40.0)] {
            let swing = player.cents_from(seconds - 0.015, seconds + 0.015, 880.0);
            assert!(
                (swing - expected).abs() < 2.0,
                "{message:?} at {seconds} s: {swing}"
            );
        }
    }
}

#[test]
fn mono_legato_glides_one_string_there_and_back() {
    let mut player = Player::new(
        48_000.0,
        &patch("init", &format!("{RINGING} mono=on glide=0.4")),
    );
    player.press(69).run(0.2).press(73).run(0.4);
    assert_eq!(player.engine.voice_count(), 1);
    let halfway = player.cents_from(0.39, 0.425, key_hz(71));
    assert!(halfway.abs() < 10.0, "{halfway}");
    assert_pitch(&mut player, 73.0);
    assert_pitch(player.lift(73).run(0.4), 69.0);
    assert_eq!(player.lift(69).run(0.5).engine.voice_count(), 0);
}

#[test]
fn a_pitch_beyond_any_string_is_silent_or_clamped_and_harms_no_later_note() {
    let wide = patch("init", &format!("{RINGING} bend_range=48"));
    let mut player = Player::new(44_100.0, &wide);
    bend(&mut player, 0, 1.0).press(127).run(0.1);
    assert!(player.engine.voice_count() == 0 && peak_db(&player.left) < -200.0);
    bend(&mut player, 0, 0.0).press(120).run(0.05);
    assert_pitch(
        bend(&mut player, 0, 1.0),
        69.0 + 12.0 * (0.3 * 44_100.0_f64 / 440.0).log2(),
    );
    bend(player.send(Event::Panic), 0, -1.0)
        .run(0.1)
        .forget()
        .press(0)
        .run(2.0);
    assert!(player.cents_from(0.3, 2.0, 8.0).abs() < 0.5);
    assert_pitch(player.send(Event::Panic).press(69), 69.0);
}
