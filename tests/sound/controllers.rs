//! Pedals, pressure, timbre, velocity, key switches and assigned controllers.

use catgut::engine::{ControllerMap, EngineView};
use catgut::event::{Event, Expression, Target};
use catgut::patch::Parameter;

use crate::common::{Player, key_hz, patch, rms_db, share_db};

fn player(changes: &str) -> Player {
    Player::new(
        48_000.0,
        &patch("init", &format!("decay_tracking=0 {changes}")),
    )
}

/// The time in which a key's fundamental now falls 60 dB.
fn decay_seconds(player: &mut Player, key: u8) -> f64 {
    player
        .run(0.03)
        .forget()
        .run(0.07)
        .partial(0.0, 0.07, key_hz(key), 200.0)
        .decay_seconds
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found / expected - 1.0).abs() < 0.05,
        "{found}, not {expected}"
    );
}

#[test]
fn the_sustain_pedal_holds_half_holds_and_damps() {
    let mut player = player("");
    assert_near(
        decay_seconds(
            player.midi(&[0xb0, 64, 127]).press(69).run(0.05).lift(69),
            69,
        ),
        4.0,
    );
    let half = decay_seconds(player.midi(&[0xb0, 64, 64]), 69);
    assert!((0.6..2.0).contains(&half), "{half}");
    assert_near(decay_seconds(player.midi(&[0xb0, 64, 0]), 69), 0.15);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let mut player = player("");
    player
        .press(69)
        .run(0.05)
        .midi(&[0xb0, 66, 127])
        .press(76)
        .run(0.05)
        .lift(69)
        .lift(76);
    assert_near(decay_seconds(&mut player, 76), 0.15);
    assert_near(decay_seconds(&mut player, 69), 4.0);
    assert_near(decay_seconds(player.midi(&[0xb0, 66, 0]), 69), 0.15);
}

#[test]
fn the_damper_stills_held_strings_and_keys_play_under_it() {
    let mut player = player("");
    assert_near(
        decay_seconds(player.press(69).run(0.05).send(Event::Damper(true)), 69),
        0.2,
    );
    assert_near(decay_seconds(player.press(76), 76), 0.2);
    assert_near(decay_seconds(player.send(Event::Damper(false)), 76), 4.0);
}

#[test]
fn a_faster_release_damps_sooner() {
    let [slow, fast] = [1, 127].map(|velocity| {
        decay_seconds(
            player("release=0.5")
                .press(69)
                .run(0.05)
                .midi(&[0x80, 69, velocity]),
            69,
        )
    });
    assert_near(slow, 1.0);
    assert_near(fast, 0.25);
}

#[test]
fn the_soft_pedal_and_the_velocity_curve_change_the_touch() {
    let level_db = |changes, soft, velocity| {
        let mut player = player(changes);
        rms_db(
            &player
                .midi(&[0xb0, 67, soft])
                .midi(&[0x90, 57, velocity])
                .run(0.1)
                .left,
        )
    };
    let usual_db = level_db("", 0, 64);
    assert!(level_db("", 127, 64) < usual_db - 3.0);
    assert!(level_db("velocity_curve=1", 0, 64) > usual_db + 3.0);
    assert!(level_db("velocity_curve=-1", 0, 64) < usual_db - 3.0);
    assert_eq!(level_db("velocity_curve=-1", 0, 127), level_db("", 0, 127));
}

#[test]
fn timbre_and_pressure_colour_one_mpe_note() {
    let treble_db = |changes: &str, message: &[u8]| {
        let mut player = player(&format!("mpe=on {changes}"));
        player.midi(&[0x91, 57, 100]).midi(message).run(0.5);
        share_db(&player.mono(0.4, 0.5), 48_000.0, |hertz| hertz > 3000.0)
    };
    let usual_db = treble_db("", &[0xb1, 74, 64]);
    assert!(treble_db("", &[0xb1, 74, 127]) > usual_db + 10.0);
    assert!(treble_db("", &[0xb1, 74, 0]) < usual_db - 10.0);
    assert_eq!(treble_db("", &[0xb2, 74, 127]), usual_db);
    assert!(treble_db("pressure_to=brightness", &[0xd1, 127]) > usual_db + 10.0);
}

#[test]
fn pressure_can_bend_or_mute() {
    let mut bent = player("pressure_to=bend");
    let error = bent
        .press(69)
        .midi(&[0xa0, 69, 127])
        .run(0.4)
        .cents_from(0.2, 0.4, key_hz(71));
    assert!(error.abs() < 0.1, "{error}");
    assert!(decay_seconds(player("pressure_to=mute").press(69).midi(&[0xd0, 127]), 69) < 0.2);
}

#[test]
fn a_decay_offset_moves_one_note() {
    let mut player = player("");
    let (target, kind) = (Target::key(0, 76), Expression::DecayOffset);
    player.chord(&[69, 76]).send(Event::Expression {
        target,
        kind,
        value: -0.2,
    });
    let spec = Parameter::Decay.spec();
    assert_near(
        decay_seconds(&mut player, 76),
        spec.value_at(spec.position(4.0) - 0.2).into(),
    );
    assert_near(decay_seconds(&mut player, 69), 4.0);
}

#[test]
fn key_switches_mute_and_touch_while_held_and_make_no_sound() {
    let mut player = player("key_switches=on");
    assert!(
        player
            .press(12)
            .run(0.05)
            .left
            .iter()
            .all(|sample| *sample == 0.0)
    );
    assert!(decay_seconds(player.press(69), 69) < 0.4);
    assert_near(decay_seconds(player.lift(12).press(69), 69), 4.0);
    for (switch, harmonic_hz) in [(13, 880.0), (14, 1320.0)] {
        player
            .press(switch)
            .press(69)
            .run(0.1)
            .lift(switch)
            .forget()
            .run(0.2);
        assert!(player.level_db(0.0, 0.2, harmonic_hz) > player.level_db(0.0, 0.2, 440.0) + 25.0);
    }
}

#[test]
fn assigned_controllers_move_parameters_until_the_host_does() {
    let (mut player, mut view) = (player(""), EngineView::default());
    player
        .press(69)
        .midi(&[0xb0, 17, 127])
        .midi(&[0xb0, 16, 40])
        .run(0.3);
    assert!(player.cents_from(0.15, 0.3, 494.0).abs() < 0.1);
    player.engine.fill_view(&mut view);
    let in_effect = f64::from(view.in_effect[Parameter::Decay as usize]);
    assert!(in_effect < 1.0);
    assert_near(
        player.partial(0.15, 0.3, 494.0, 494.0).decay_seconds,
        in_effect,
    );

    let mut map = ControllerMap::default();
    map.assign(21, Parameter::Tuning);
    player.engine.set_controllers(&map);
    player
        .forget()
        .press(69)
        .midi(&[0xb0, 21, 0])
        .midi(&[0xb0, 17, 127])
        .run(0.3);
    assert!(player.cents_from(0.15, 0.3, 392.0).abs() < 0.1);
    player
        .forget()
        .set(Parameter::Tuning, 442.0)
        .press(69)
        .run(0.3);
    assert!(player.cents_from(0.15, 0.3, 442.0).abs() < 0.1);
}

#[test]
fn a_change_of_zones_leaves_no_note_under_a_sostenuto_pedal_that_is_gone() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for (mpe, pedal_channel) in [("on", 0), ("off", 3)] {
        let before = patch("init", &format!("decay=60 mpe={mpe}"));
        player.restart(&before).midi(&[0x93, 60, 100]).run(0.05);
        player.midi(&[0xb0 | pedal_channel, 66, 127]);
        player.midi(&[0x83, 60, 64]).run(0.5);
        assert_eq!(player.engine.voice_count(), 1);
        player.set(Parameter::Mpe, 1.0 - before[Parameter::Mpe]);
        player.midi(&[0xb0 | pedal_channel, 66, 0]).run(0.5);
        assert_eq!(player.engine.voice_count(), 0, "from mpe={mpe}");
    }
}
