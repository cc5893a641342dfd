//! A matched guitar whose strings are told apart.

use catgut::patch::{Patch, Preset};

use crate::common::{Player, key_hz, share_db};
use crate::support::RATE;

const FIXTURE: &str = include_str!("../fixtures/matched-strings.toml");
/// E4 is the open first string, and the fifth fret of the second.
const KEY: u8 = 64;

fn on_string(patch: &Patch, number: u8) -> Player {
    let mut patch = patch.clone();
    for (id, value) in [("neck", "standard"), ("play_mode", "strings")] {
        patch.assign(id, value).unwrap();
    }
    let mut player = Player::new(RATE, &patch);
    player.midi(&[0x90 + number - 1, KEY, 100]).run(2.0);
    player
}

#[test]
fn a_key_has_the_stiffness_the_decay_and_the_hardness_of_its_string() {
    let patch = Preset::from_toml(FIXTURE).unwrap().patch;
    let [first, second] = [1, 2].map(|number| on_string(&patch, number));
    let hertz = key_hz(KEY);

    // Five frets up, B has grown with the square of the pitch.
    for (player, expected) in [(&first, 2e-5), (&second, 7e-5 * (10.0 / 12_f64).exp2())] {
        assert!(player.cents_from(0.2, 1.0, hertz).abs() < 2.0);
        let [low_hz, high_hz] = [1.0, 10.0].map(|number| {
            player
                .partial(0.05, 0.5, number * hertz, hertz)
                .frequency_hz
        });
        let found = ((high_hz / low_hz / 10.0).powi(2) - 1.0) / 99.0;
        assert!((found / expected - 1.0).abs() < 0.25, "{found} {expected}");
    }

    let [first_db, second_db] = [&first, &second]
        .map(|player| player.level_db(0.1, 0.3, hertz) - player.level_db(1.7, 1.9, hertz));
    assert!(second_db > 1.4 * first_db, "{first_db} {second_db}");
    let [first_db, second_db] = [&first, &second]
        .map(|player| share_db(&player.mono(0.0, 0.1), RATE, |hertz| hertz > 3_000.0));
    assert!(first_db > second_db + 4.0, "{first_db} {second_db}");
}

#[test]
fn a_string_that_was_not_measured_takes_nothing_from_the_others() {
    let with_strings = Preset::from_toml(FIXTURE).unwrap().patch;
    let without = Preset::from_toml(include_str!("../fixtures/matched-body.toml"));
    let without = without.unwrap().patch;
    let is_same =
        |number| on_string(&with_strings, number).left == on_string(&without, number).left;
    assert!(is_same(3) && is_same(4) && !is_same(2));
}

#[test]
fn a_string_beyond_its_ranges_is_refused_by_name() {
    for (from, to) in [
        ("open_key = 45", "open_key = 200"),
        ("inharmonicity = 0.00002", "inharmonicity = nan"),
        ("decay_factor = 0.8", "decay_factor = 0"),
        ("treble_factor = 1.5", "treble_factor = inf"),
        ("hardness = 0.1", "hardness = 2"),
    ] {
        let error = Preset::from_toml(&FIXTURE.replace(from, to)).unwrap_err();
        let field = from.split(' ').next().unwrap();
        assert!(error.to_string().contains(field), "{error}");
    }
}
