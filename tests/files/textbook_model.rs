//! The `textbook` model, whose output through the engine must be the library's own strings.

use catgut::event::Event;
use catgut::patch::Parameter;
use catgut::textbook::{Design, GuitarString, Rounding, Rule};

use crate::common::{Player, cents, key_hz, patch, peak_db, rms_db, share_db};
use crate::textbook_library::play;

/// The engine's samples are `f32`, and these are under 0.5.
const ROUNDING: f64 = 1e-7;

/// The most that `heard` differs from a string that starts with its first `length` samples.
fn distance_from_a_string(heard: &[f32], length: usize, rule: Rule, decay: f64) -> f64 {
    let heard: Vec<_> = heard.iter().map(|&sample| f64::from(sample)).collect();
    assert!(heard[..length].iter().all(|&sample| sample != 0.0));
    let mut string = GuitarString::from_samples(&heard[..length]).unwrap();
    string.set_rule(rule);
    string.set_decay(decay).unwrap();
    let expected = play(&mut string, heard.len());
    let distances = heard.iter().zip(expected).map(|(a, b)| (a - b).abs());
    distances.fold(0.0, f64::max)
}

#[test]
fn every_key_is_the_librarys_string_under_each_rule_and_rounding() {
    for rate_hz in [44_100.0, 48_000.0] {
        let mut player = Player::new(rate_hz, &patch("textbook", ""));
        for (preset, changes, rule, rounding, decay) in [
            ("textbook", "", Rule::Guitar, Rounding::Up, 0.996),
            (
                "textbook",
                "textbook_rounding=nearest",
                Rule::Guitar,
                Rounding::Nearest,
                0.996,
            ),
            (
                "textbook",
                "decay=x0.994",
                Rule::Guitar,
                Rounding::Up,
                0.994,
            ),
            ("textbook-harp", "", Rule::Harp, Rounding::Up, 0.996),
            (
                "textbook-harp",
                "textbook_rounding=nearest",
                Rule::Harp,
                Rounding::Nearest,
                0.996,
            ),
        ] {
            let design = Design {
                sample_rate_hz: rate_hz,
                rounding,
                rule,
                decay,
            };
            for key in 0..128 {
                let length = design.length(key_hz(key)).unwrap();
                player.restart(&patch(preset, changes)).press(key);
                player.run_frames(length).lift(key).run_frames(5 * length);
                let distance = distance_from_a_string(&player.left, length, rule, decay);
                assert!(
                    distance < ROUNDING,
                    "{preset} {changes} {key} {rate_hz}: {distance}"
                );
                assert_eq!(player.left, player.right);
            }
        }
    }
}

#[test]
fn a_note_stays_exact_for_seconds_and_has_one_gain_at_any_velocity() {
    let mut player = Player::new(44_100.0, &patch("textbook", ""));
    let loud = player.press(45).run(5.0).left.clone();
    assert!(distance_from_a_string(&loud, 401, Rule::Guitar, 0.996) < ROUNDING);
    player
        .restart(&patch("textbook", ""))
        .send(Event::note_on(0, 45, 0.1));
    assert_eq!(player.run(0.1).left, loud[..4410]);
}

#[test]
fn a_second_pluck_replaces_the_string_on_its_sample() {
    let mut player = Player::new(44_100.0, &patch("textbook", ""));
    player.press(69).run_frames(1001).press(69).run_frames(2000);
    assert!(distance_from_a_string(&player.left[1001..], 101, Rule::Guitar, 0.996) < ROUNDING);
    assert_ne!(player.left[..101], player.left[1001..1102]);
}

#[test]
fn strings_are_summed_and_clipped() {
    let mut player = Player::new(44_100.0, &patch("textbook", ""));
    let alone = player.press(57).run_frames(5000).left.clone();
    player
        .restart(&patch("textbook", ""))
        .press(57)
        .run_frames(777);
    let both = &player.press(69).run_frames(5000 - 777).left;
    let second: Vec<_> = both
        .iter()
        .zip(alone)
        .map(|(both, first)| both - first)
        .collect();
    assert!(distance_from_a_string(&second[777..], 101, Rule::Guitar, 0.996) < 2.0 * ROUNDING);

    player.restart(&patch("textbook", "gain=12"));
    (45..=81).for_each(|key| _ = player.press(key));
    assert_eq!(peak_db(&player.run(0.1).left), 0.0);
}

#[test]
fn the_drum_has_random_signs_and_a_factor_of_one() {
    let mut player = Player::new(44_100.0, &patch("textbook-drum", ""));
    let heard = player.press(45).run_frames(4411).left.clone();
    let mut negated = 0;
    for (earlier, &new) in heard.windows(2).zip(&heard[401..]) {
        let average = (earlier[0] + earlier[1]) / 2.0;
        assert!(f64::from(new.abs() - average.abs()).abs() < ROUNDING);
        negated += usize::from(new * average < 0.0);
    }
    assert!((1850..2160).contains(&negated), "{negated} of 4010");
    assert!(player.run(2.0).engine.is_silent());
}

#[test]
fn tuning_and_bend_change_the_rate_of_ticking() {
    let own_hz = 44_100.0 / 100.5;
    let mut player = Player::new(44_100.0, &patch("textbook", ""));
    for tuning_hz in [392.0, 415.3, 440.0, 440.1, 494.0] {
        player.restart(&patch("textbook", "")).press(69).run(0.1);
        player.set(Parameter::Tuning, tuning_hz as f32).run(0.6);
        let heard = player.cents_from(0.2, 0.7, own_hz * tuning_hz / 440.0);
        assert!(heard.abs() < 0.1, "{tuning_hz}: {heard}");
    }
    for (position, ratio) in [(0, 0.25), (16_383, 4.0)] {
        player
            .restart(&patch("textbook", "bend_range=24"))
            .press(69);
        player.send(Event::bend(0, position)).run(0.4);
        let hz = own_hz * ratio;
        assert!(player.cents_from(0.1, 0.4, hz).abs() < 0.1, "{ratio}");
        let is_stray = |at_hz: f64| (at_hz / hz - (at_hz / hz).round()).abs() > 0.25;
        assert!(
            share_db(&player.mono(0.1, 0.4), 44_100.0, is_stray) < -60.0,
            "{ratio}"
        );
    }
}

#[test]
fn the_stretched_preset_has_the_exercises_semitone() {
    let player = Player::new(44_100.0, &patch("textbook-stretched", ""));
    let expected_hz = 440.0 * 1.05956_f64.powi(12);
    assert!(cents(player.engine.key_frequency_hz(81).unwrap(), expected_hz).abs() < 0.01);
}

#[test]
fn the_damper_stills_the_strings() {
    let mut player = Player::new(44_100.0, &patch("textbook", ""));
    player.press(57).run(0.2).send(Event::Damper(true)).run(0.4);
    assert!(rms_db(&player.mono(0.5, 0.6)) < rms_db(&player.mono(0.1, 0.2)) - 60.0);
}
