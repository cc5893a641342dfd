//! Temperaments, and the order in which the sources of pitch combine, measured on the audio.

use catgut::event::Event;
use catgut::patch::Parameter;
use catgut::patch::choice::PITCH_CLASSES;
use catgut::tuning::{MAX_DRIFT_CENTS, ScalaFile, Scale, Temperament, Tuner};
use proptest::prelude::*;

use crate::common::{Player, cents, key_hz, patch, sharpest_corner};
use crate::support::seeded;

/// Each degree's cents above the root, as the literature gives them.
#[rustfmt::skip]
const TEMPERAMENTS: [(&str, [f64; 12]); 5] = [
    ("equal", [0.0, 100.0, 200.0, 300.0, 400.0, 500.0, 600.0, 700.0, 800.0, 900.0, 1000.0, 1100.0]),
    ("just", [0.0, 111.73, 203.91, 315.64, 386.31, 498.04, 590.22, 701.96, 813.69, 884.36, 1017.60, 1088.27]),
    ("pythagorean", [0.0, 90.22, 203.91, 294.13, 407.82, 498.04, 611.73, 701.96, 792.18, 905.87, 996.09, 1109.78]),
    ("meantone", [0.0, 76.05, 193.16, 310.26, 386.31, 503.42, 579.47, 696.58, 772.63, 889.74, 1006.84, 1082.89]),
    ("werckmeister", [0.0, 90.22, 192.18, 294.13, 390.22, 498.04, 588.27, 696.09, 792.18, 888.27, 996.09, 1092.18]),
];

fn player(changes: &str) -> Player {
    Player::new(48_000.0, &patch("init", changes))
}

/// The pitch of a note near `near_hz` in the last half second, beside others `spacing_hz` away.
fn heard_hz(player: &Player, near_hz: f64, spacing_hz: f64) -> f64 {
    let now = player.left.len() as f64 / player.rate_hz;
    player
        .partial(now - 0.5, now, near_hz, spacing_hz)
        .frequency_hz
}

#[test]
fn every_temperament_on_every_root_has_its_intervals_and_keeps_a4() {
    let mut player = player("");
    for (name, degrees) in TEMPERAMENTS {
        for (root, root_name) in (0..).zip(PITCH_CLASSES) {
            let patch = patch("init", &format!("temperament={name} root={root_name}"));
            let tonic_hz = player
                .restart(&patch)
                .engine
                .key_frequency_hz(60 + root)
                .unwrap();
            assert!(cents(player.engine.key_frequency_hz(69).unwrap(), 440.0).abs() < 1e-9);
            for (step, expected) in (0..).zip(degrees) {
                let key = 60 + root + step;
                let hz = player.engine.key_frequency_hz(key).unwrap();
                assert!(
                    (cents(hz, tonic_hz) - expected).abs() < 0.01,
                    "{name} {root} {step}"
                );
                if root == 2 {
                    let heard = player
                        .restart(&patch)
                        .press(key)
                        .run(0.5)
                        .cents_from(0.1, 0.5, hz);
                    assert!(heard.abs() < 0.1, "{name} {key}: {heard}");
                }
            }
        }
    }
}

#[test]
fn the_sources_of_pitch_combine_in_the_documented_order() {
    let changes = "tuning=415 stretch=20 transpose=-7 bend_range=3 temperament=just root=A";
    let expected_hz = |table_semitones: f64, bend: f64| {
        415.0 * (((table_semitones - 7.0) * (1.0 + 20.0 / 1200.0) + bend) / 12.0).exp2()
    };
    let mut player = player(changes);
    let mut check = |table_semitones: f64, set_up: &dyn Fn(&mut Player)| {
        set_up(player.restart(&patch("init", changes)));
        let listed_hz = player.engine.key_frequency_hz(73).unwrap();
        assert!(cents(listed_hz, expected_hz(table_semitones, 0.0)).abs() < 1e-3);
        player.send(Event::bend(0, 0)).press(73).run(0.6);
        let heard = player.cents_from(0.1, 0.6, expected_hz(table_semitones, -3.0));
        assert!(heard.abs() < 0.1, "{table_semitones}: {heard} cents");
    };
    let scale = |text: &[u8]| Scale::new(Some(ScalaFile::from_bytes("a", text).unwrap()), None);
    let (scale, external) = (scale(b"\n1\n150.0").unwrap(), scale(b"\n1\n50.0").unwrap());
    let key_73_to_a4 = [0x7f, 0x7f, 8, 2, 0, 1, 73, 69, 0, 0];
    let master_up_two = [0x7f, 0x7f, 4, 4, 0, 66];

    check(12.0 * 1.25_f64.log2(), &|_| {});
    check(10.5, &|player| player.engine.set_scale(Some(scale.table())));
    check(12.5, &|player| player.engine.handle_sysex(&master_up_two));
    check(0.0, &|player| player.engine.handle_sysex(&key_73_to_a4));
    check(-2.5, &|player| {
        player.engine.handle_sysex(&key_73_to_a4);
        player.engine.handle_sysex(&master_up_two);
        player.engine.set_external_tuning(Some(external.table()));
    });
}

#[test]
fn retuning_glides_a_ringing_note_without_a_click() {
    let mut player = player("decay=20 brightness=0.2");
    player
        .press(64)
        .run(0.5)
        .set(Parameter::Temperament, 1.0)
        .run(0.7);
    let just_hz = 440.0 * (5.0 / 4.0) / (5.0 / 3.0);
    assert!(cents(heard_hz(&player, just_hz, just_hz), just_hz).abs() < 0.1);

    let scl = ScalaFile::from_bytes("a.scl", b"\n1\n150.0\n").unwrap();
    player
        .engine
        .set_scale(Some(Scale::new(Some(scl), None).unwrap().table()));
    assert!(player.run(0.7).cents_from(1.4, 1.9, key_hz(66)).abs() < 0.1);
    // The sharpest corner grows with the square of the pitch, which rose by an eighth.
    let corner = |from, to| sharpest_corner(&player.mono(from, to));
    assert!(corner(0.5, 1.9) < 1.3 * corner(0.4, 0.5));
}

#[test]
fn adaptive_chords_are_pure_in_any_key() {
    let mut player = player("");
    for root in [57, 61, 66] {
        for (third, ratio) in [(4, 5.0 / 4.0), (3, 6.0 / 5.0)] {
            player.restart(&patch("init", "temperament=adaptive"));
            player
                .press(root)
                .press(root + third)
                .press(root + 7)
                .run(0.7);
            let hz = |key| heard_hz(&player, key_hz(key), 0.15 * key_hz(root));
            assert!(cents(hz(root), key_hz(root)).abs() < 0.1);
            assert!(
                cents(hz(root + third), ratio * hz(root)).abs() < 0.1,
                "{root} {third}"
            );
            assert!(
                cents(hz(root + 7), 1.5 * hz(root)).abs() < 0.1,
                "{root} {third}"
            );
        }
    }
}

#[test]
fn an_adaptive_melody_is_pure_from_note_to_note() {
    let mut player = player("temperament=adaptive release=0.01");
    let mut expected_hz = key_hz(60);
    for (key, ratio) in [
        (60, 1.0),
        (64, 1.25),
        (71, 1.5),
        (68, 5.0 / 6.0),
        (63, 0.75),
    ] {
        expected_hz *= ratio;
        player.press(key).run(0.6);
        let heard = cents(heard_hz(&player, expected_hz, expected_hz), expected_hz);
        assert!(heard.abs() < 0.1, "{key}: {heard}");
        player.lift(key).run(0.3);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn adaptive_drift_stays_within_its_bound(
        steps in prop::collection::vec(1_u8..12, 1..5),
        held in 0_usize..4,
    ) {
        let mut tuner = Tuner::new();
        tuner.set_temperament(Temperament::Adaptive, 0);
        let (mut key, mut played) = (60, Vec::new());
        // A repeated figure pumps the same comma again and again.
        for step in steps.iter().cycle().take(200) {
            key = 48 + (key + step) % 24;
            let sounding = played[played.len().saturating_sub(held)..].iter().copied();
            let offset = tuner.adapt(key, sounding);
            prop_assert!(100.0 * offset.abs() <= MAX_DRIFT_CENTS + 1e-9);
            played.push((key, f64::from(key) - 69.0 + offset));
        }
    }
}
