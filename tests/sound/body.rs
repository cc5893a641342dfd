//! The body, sympathetic strings and the room.

use catgut::patch::choice::{Body, Choice};

use crate::common::{Player, difference_db, key_hz, patch, rms_db};

#[test]
fn every_body_colours_the_strings_in_stereo_and_swallows_no_note() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for body in &Body::NAMES[1..] {
        let gains_db: Vec<f64> = (40..88)
            .map(|key| {
                let [bare, whole] = ["none", body].map(|body| {
                    player.restart(&patch("init", &format!("width=0 body={body}")));
                    player.press(key).run(0.4).level_db(0.1, 0.4, key_hz(key))
                });
                whole - bare
            })
            .collect();
        let (least, most) = (
            gains_db.iter().copied().fold(f64::MAX, f64::min),
            gains_db.iter().copied().fold(f64::MIN, f64::max),
        );
        assert!(
            least > -5.0 && most < 9.0 && most - least > 3.0,
            "{body}: {least} to {most} dB"
        );
        assert!(difference_db(&player.left, &player.right) > -60.0, "{body}");
    }
}

#[test]
fn a_body_twice_the_size_resonates_an_octave_lower() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    let mut gain_db = |size: f32, key| {
        let [bare, whole] = [0, 1].map(|mix| {
            player.restart(&patch(
                "init",
                &format!("body=guitar body_size={size} body_mix={mix}"),
            ));
            player.press(key).run(0.8).level_db(0.5, 0.8, key_hz(key))
        });
        whole - bare
    };
    for key in [55, 57, 61] {
        assert!(
            (gain_db(1.0, key) - gain_db(2.0, key - 12)).abs() < 0.5,
            "key {key}"
        );
    }
    assert!(gain_db(1.0, 55) > gain_db(1.0, 51) + 6.0);
}

/// What a silently held key still sounds after another has been played and damped.
fn picked_up_db(held: u8, played: u8) -> f64 {
    let mut player = Player::new(48_000.0, &patch("init", "sympathy=0.5 release=0.05"));
    player.midi(&[0x90, held, 1]).run(0.1);
    assert!(rms_db(&player.left) < -200.0, "the held key is silent");
    rms_db(
        &player
            .press(played)
            .run(0.5)
            .lift(played)
            .run(0.6)
            .mono(0.9, 1.2),
    )
}

#[test]
fn a_silently_held_string_picks_up_a_related_note_far_more_than_an_unrelated_one() {
    let mut least_db = f64::MAX;
    for held in [36, 48, 60] {
        let unrelated_db = picked_up_db(held, held + 13).max(picked_up_db(held, held + 18));
        for related in [held + 12, held + 19] {
            least_db = least_db.min(picked_up_db(held, related) - unrelated_db);
            assert!(least_db > 20.0, "keys {held} and {related}: {least_db} dB");
        }
    }
    println!("a related note is picked up at least {least_db:.0} dB more");
}

#[test]
fn sympathetic_strings_never_gain_energy() {
    let most = "decay=60 decay_tracking=0 brightness=1 sympathy_strings=chromatic";
    let [alone, coupled] = [0, 1].map(|sympathy| {
        let mut player = Player::new(
            22_050.0,
            &patch("init", &format!("{most} sympathy={sympathy}")),
        );
        player.press(48).run(40.0);
        (0..40)
            .map(|from| rms_db(&player.mono(from.into(), f64::from(from + 1))))
            .collect::<Vec<_>>()
    });
    assert!(coupled[20] > alone[20] + 3.0, "they ring along");
    assert!(
        coupled.is_sorted_by(|earlier, later| later < earlier),
        "{coupled:?}"
    );
}

#[test]
fn the_room_rings_for_its_decay_time() {
    for seconds in [0.5, 2.0] {
        let short = format!("room=0.5 room_decay={seconds} decay=0.05 hardness=0");
        let mut player = Player::new(48_000.0, &patch("init", &short));
        player.chord(&[45, 52, 57, 61, 66]).run(2.0);
        let [early, late] = [0.2, 0.6].map(|share| {
            rms_db(&player.mono(0.1 + share * seconds, 0.1 + (share + 0.2) * seconds))
        });
        assert!(
            (early - late - 24.0).abs() < 4.0,
            "{seconds} s: {early} to {late} dB"
        );
    }
}
