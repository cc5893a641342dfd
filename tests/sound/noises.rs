//! The noises of the fretting hand.

use crate::common::{Player, patch, peak_db, share_db};

/// What a noise parameter at 0.5 adds to some playing, and the playing without it.
pub fn added_by(
    id: &str,
    (name, changes): (&str, &str),
    play: impl Fn(&mut Player),
) -> [Vec<f32>; 2] {
    let mut player = Player::new(44_100.0, &patch("init", ""));
    let [with, without] = [0.5, 0.0].map(|amount| {
        play(player.restart(&patch(name, &format!("{changes} {id}={amount}"))));
        player.mono(0.0, 60.0)
    });
    [
        with.iter()
            .zip(&without)
            .map(|(with, without)| with - without)
            .collect(),
        without,
    ]
}

#[test]
fn a_release_sounds_as_the_string_is_damped_and_changes_nothing_else() {
    let [noise, notes] = added_by("release_noise", ("electric", "room=0"), |player| {
        player
            .midi(&[0xb0, 64, 127])
            .press(52)
            .run(0.2)
            .lift(52)
            .run(0.3);
        player
            .midi(&[0xb0, 64, 0])
            .press(64)
            .run(0.6)
            .press(71)
            .run(0.2);
    });
    let level_db =
        |from: usize, to: usize| peak_db(&noise[from * 4410..to * 4410]) - peak_db(&notes[..4410]);
    assert!(level_db(0, 5) < -200.0 && level_db(11, 13) < -80.0);
    // On the recorded guitars, releases peak 7 to 16 dB under a firm note.
    assert!(
        (-16.0..-7.0).contains(&level_db(5, 6)),
        "{}",
        level_db(5, 6)
    );
}

#[test]
fn only_a_shift_along_a_wound_string_squeaks() {
    for (string, keys, squeaks) in [
        (5, [47, 54], true),
        (5, [47, 49], false),
        (1, [66, 73], false),
    ] {
        let guitar = format!("room=0 force_string={string}");
        let [noise, notes] = added_by("finger_noise", ("steel", &guitar), |player| {
            player
                .press(keys[0])
                .run(0.4)
                .lift(keys[0])
                .press(keys[1])
                .run(0.3);
        });
        let level_db = peak_db(&noise) - peak_db(&notes);
        if squeaks {
            assert!((-30.0..-12.0).contains(&level_db), "{level_db}");
            assert!(
                share_db(&noise[17_640..], 44_100.0, |hertz| (1e3..4e3)
                    .contains(&hertz))
                    > -2.0
            );
        } else {
            assert!(level_db < -200.0, "string {string}, {keys:?}: {level_db}");
        }
    }
}
