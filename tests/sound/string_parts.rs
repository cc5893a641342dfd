//! Exciters, and what can be done to a string.

use crate::common::{Player, difference_db, key_hz, patch, rms_db, share_db};

/// Three seconds of one key at velocity 100.
fn note(changes: &str, key: u8) -> Player {
    let mut player = Player::new(48_000.0, &patch("init", changes));
    player.press(key).run(3.0);
    player
}

fn treble_db(player: &Player, from: f64) -> f64 {
    share_db(&player.mono(from, from + 0.1), 48_000.0, |hertz| {
        hertz > 3000.0
    })
}

#[test]
fn each_exciter_grows_brighter_with_hardness_and_velocity_at_one_level() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for exciter in ["noise", "finger", "pick", "hammer"] {
        let mut strike = |hardness: f32, velocity| {
            let patch = patch("init", &format!("exciter={exciter} hardness={hardness}"));
            player.restart(&patch).midi(&[0x90, 57, velocity]).run(0.1);
            (treble_db(&player, 0.0), rms_db(&player.mono(0.0, 0.03)))
        };
        let (soft, hard, gentle) = (strike(0.2, 100), strike(0.8, 100), strike(0.8, 30));
        assert!(
            hard.0 > soft.0 + 6.0 && hard.0 > gentle.0 + 3.0,
            "{exciter}"
        );
        assert!(
            (hard.1 - soft.1).abs() < 1.5,
            "{exciter}: {soft:?} {hard:?}"
        );
    }
}

#[test]
fn repeated_notes_vary_a_little_and_the_seed_repeats_them() {
    let twice = |variation: f32| {
        let mut player = note(&format!("exciter=pick variation={variation}"), 57);
        let first = player.mono(0.0, 0.2);
        let second = player
            .lift(57)
            .run(3.0)
            .forget()
            .press(57)
            .run(0.2)
            .mono(0.0, 0.2);
        (first, second)
    };
    let (first, second) = twice(0.0);
    assert_eq!(first, second);
    let (first, second) = twice(1.0);
    assert!(difference_db(&first, &second) > -50.0);
    assert!((rms_db(&first) - rms_db(&second)).abs() < 3.0);
    assert_eq!(twice(1.0), (first, second));
}

#[test]
fn the_pick_and_the_pickup_miss_the_partials_that_have_a_node_there() {
    for changes in [
        "pick_position=0.25",
        "pick_position=0.1 pickup=on pickup_position=0.25",
    ] {
        let player = note(&format!("exciter=finger {changes}"), 45);
        let [third, fourth, fifth] = [330.0, 440.0, 550.0].map(|hz| player.level_db(0.0, 0.4, hz));
        assert!(fourth < third.min(fifth) - 20.0, "{changes}");
    }
}

#[test]
fn two_polarisations_give_a_two_stage_decay() {
    let player = note("polarisation=1 beating=0 decay=6", 69);
    let [early, late] = [0.0, 2.5].map(|from| player.partial(from, from + 0.2, 440.0, 440.0));
    assert!(early.decay_seconds < 2.5 && (late.decay_seconds - 6.0).abs() < 0.3);
}

#[test]
fn polarisations_and_courses_beat_at_their_difference_in_pitch() {
    for changes in [
        "polarisation=0.8 beating=8",
        "course=unison course_detune=8",
    ] {
        let player = note(&format!("decay=30 {changes}"), 69);
        let beat_seconds = 1.0 / (key_hz(69.08) - 440.0);
        let level_db = |beats: f64| {
            let middle = beats * beat_seconds;
            player
                .partial(middle - 0.012, middle + 0.012, 440.0, 440.0)
                .level_db
        };
        assert!(
            level_db(0.5).max(level_db(1.5)) < level_db(1.0) - 6.0,
            "{changes}"
        );
    }
}

#[test]
fn an_octave_course_adds_the_octave_to_low_keys_only() {
    let octave_db = |key| {
        let player = note("exciter=finger pick_position=0.5 course=octave", key);
        player.level_db(0.0, 0.3, 2.0 * key_hz(key)) - player.level_db(0.0, 0.3, key_hz(key))
    };
    assert!(octave_db(45) > -10.0 && octave_db(64) < -25.0);
}

#[test]
fn a_hard_pluck_starts_sharp_and_settles() {
    let mut player = note("pluck_glide=50", 69);
    let usual = player.cents_from(0.01, 0.04, 440.0);
    assert!((15.0..31.0).contains(&usual), "{usual}");
    assert!(player.cents_from(1.0, 1.3, 440.0).abs() < 0.1);
    player
        .lift(69)
        .run(1.0)
        .forget()
        .midi(&[0x90, 69, 30])
        .run(0.1);
    assert!(player.cents_from(0.01, 0.04, 440.0) < 3.0);
}

#[test]
fn the_palm_shortens_and_darkens_and_keeps_the_pitch() {
    let (open, muted) = (note("", 52), note("mute=0.7", 52));
    assert!(
        muted
            .partial(0.0, 0.15, key_hz(52), key_hz(52))
            .decay_seconds
            < 0.4
    );
    assert!(treble_db(&muted, 0.05) < treble_db(&open, 0.05) - 20.0);
    assert!(muted.cents_from(0.02, 0.15, key_hz(52)).abs() < 0.5);
}

#[test]
fn a_natural_harmonic_leaves_only_its_own_partials() {
    for harmonic in 2..=8 {
        let player = note(&format!("harmonic={harmonic} pick_position=0.07"), 45);
        let is_lower = |hertz| hertz < 110.0 * (f64::from(harmonic) - 0.5);
        let lower_db = share_db(&player.mono(0.05, 0.5), 48_000.0, is_lower);
        assert!(lower_db < -30.0, "harmonic {harmonic}: {lower_db} dB");
    }
}

#[test]
fn a_buzzing_bridge_keeps_feeding_the_treble() {
    let [plain, buzzing] = ["", "buzz=0.7"].map(|buzz| note(&format!("exciter=finger {buzz}"), 48));
    assert!(treble_db(&buzzing, 0.7) > treble_db(&plain, 0.7) + 15.0);
}

#[test]
fn a_flipped_loop_has_only_odd_partials() {
    let player = note("odd_partials=on pick_position=0.13", 57);
    let level_db = |number: f64| player.level_db(0.05, 0.4, 220.0 * number);
    assert!(level_db(2.0).max(level_db(4.0)) < level_db(1.0).min(level_db(3.0)) - 60.0);
}
