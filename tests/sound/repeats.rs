//! One key, played again.

use catgut::analysis::distance::distance_db;

use crate::common::{Player, patch, rms_db};

#[test]
fn repeated_plucks_differ_as_real_ones_do_at_one_loudness() {
    let mut player = Player::new(44_100.0, &patch("init", ""));
    for name in [
        "twelve-string",
        "muted-guitar",
        "harmonics",
        "overdrive",
        "upright-bass",
    ] {
        let (mut distances, mut steps_db) = (Vec::new(), Vec::new());
        for key in [43, 50, 57] {
            player.restart(&patch(name, ""));
            let takes = [(); 4].map(|()| {
                player.midi(&[0xb0, 120, 0]).run(0.2).forget();
                player.press(key).run(1.0).mono(0.0, 1.0)
            });
            for pair in takes.windows(2) {
                distances.push(distance_db(&pair[0], &pair[1]));
                steps_db.push((rms_db(&pair[0]) - rms_db(&pair[1])).abs());
            }
        }
        let distance_db = distances.iter().sum::<f32>() / distances.len() as f32;
        let step_db = steps_db.iter().sum::<f64>() / steps_db.len() as f64;
        println!("{name}: repeats differ by {distance_db:.1} dB, and in level by {step_db:.1}");
        assert!(
            (1.5..=3.0).contains(&distance_db) && step_db < 1.5,
            "{name}"
        );
    }
}

#[test]
fn a_soft_hammer_does_not_chop_a_ringing_string() {
    let mut player = Player::new(48_000.0, &patch("init", ""));
    for name in ["piano", "dulcimer", "bells"] {
        let [left_db, struck_db] = [false, true].map(|is_struck| {
            player
                .restart(&patch(name, "room=0"))
                .midi(&[0xb0, 64, 127]);
            player.midi(&[0x90, 60, 127]).run(0.2).lift(60);
            if is_struck {
                player.midi(&[0x90, 60, 15]);
            }
            rms_db(&player.run(0.3).mono(0.25, 0.5))
        });
        assert!(
            (struck_db - left_db).abs() < 3.0,
            "{name}: {left_db} to {struck_db} dB"
        );
    }
}

#[test]
fn strokes_on_a_ringing_string_do_not_pile_up() {
    let mut player = Player::new(
        48_000.0,
        &patch("init", "exciter=hammer decay=60 restrike=1"),
    );
    // Whole periods apart, so that every stroke is in phase with the last.
    (0..40).for_each(|_| _ = player.press(69).run(0.05));
    assert!(rms_db(&player.mono(1.9, 2.0)) < rms_db(&player.mono(0.0, 0.05)) + 5.0);
    assert_eq!(player.engine.voice_count(), 1);
    assert!(player.lift(69).run(0.6).engine.is_silent());
}
