//! Resets, and the master volume and tuning.

use proptest::prelude::*;

use super::*;
use crate::support::seeded;

#[test]
fn every_reset_stops_the_notes_and_undoes_all_that_was_set() {
    let mess = "c0 49; e0 00 60; b0 07 1e; b0 0a 00; b0 40 7f; b0 7e 01; b0 65 00; b0 64 02; \
        b0 06 43; f0 7f 7f 04 01 00 40; f0 7f 7f 04 04 00 45; gs 40 11 16 42; gs 40 11 49 70; 90 48 64";
    let plain_db = level_db(&play(NOTE), 0.2, 0.6);
    for reset in [GM, GM_2, GS, XG, "gs 00 00 7f 00", "xg 00 00 7f 00"] {
        let player = play(&format!(
            "{mess}; @500; {reset}; @1100; 90 45 64; @1600; 80 45 40"
        ));
        assert!(level_db(&player, 0.3, 0.5) > -75.0, "{reset}");
        assert!(level_db(&player, 0.8, 1.1) < -110.0, "{reset}");
        assert!(player.cents_from(1.2, 1.6, 440.0).abs() < 0.2, "{reset}");
        assert!(
            (level_db(&player, 1.2, 1.6) - plain_db).abs() < 3.0,
            "{reset}"
        );
        assert!(level_db(&player, 2.0, 2.1) < plain_db - 60.0, "{reset}");
    }
}

#[test]
fn a_reset_after_a_fade_brings_nothing_back() {
    let player = play(&format!("90 45 64; @100; b0 07 00; @500; {GM}"));
    assert!(peak_db(&player.mono(0.45, 0.7)) < -100.0);
}

#[test]
fn master_volume_follows_the_square_law_in_each_dialect() {
    let half_db = 40.0 * (64.0_f64 / 127.0).log10();
    for message in [
        "f0 7f 7f 04 01 00 40",
        "gs 40 00 04 40",
        "xg 00 00 04 40",
        "xg 00 00 05 3f",
    ] {
        assert_gain(message, half_db);
    }
    assert_gain("f0 7f 7f 04 01 7f 7f", 0.0);
    let [faded, plain] =
        ["gs 40 00 04 40", ""].map(|fade| play(&format!("90 45 64; @100; {fade}; @500")));
    assert!((level_db(&faded, 0.3, 0.5) - level_db(&plain, 0.3, 0.5) - half_db).abs() < 0.1);
    assert_alike(
        &format!("gs 40 00 06 10; {NOTE}"),
        &format!("b0 0a 10; {NOTE}"),
    );
}

#[test]
fn master_tuning_and_transposition_in_each_dialect() {
    for (message, key) in [
        ("f0 7f 7f 04 03 00 60", 69.5),
        ("f0 7f 7f 04 04 00 3e", 67.0),
        ("gs 40 00 00 00 05 0f 04", 69.5),
        ("gs 40 00 05 43", 72.0),
        ("xg 00 00 00 00 02 00 0c", 68.5),
        ("xg 00 00 06 34", 57.0),
        ("f0 43 10 27 30 00 00 0c 00 00", 69.5),
        // One message for the tuning, the volume and the transposition, then XG's bulk dump.
        ("gs 40 00 00 00 05 0f 04 7f 41", 70.5),
        ("f0 43 00 4c 00 07 00 00 00 00 05 0f 04 7f 00 42 00", 71.5),
    ] {
        assert_key(message, key);
    }
}

#[test]
fn drums_pass_by_transpositions_and_keyboard_maps() {
    let hat = "@100; 99 2a 64; @300";
    assert_alike(&format!("gs 40 00 05 45; f0 7f 7f 04 04 00 45; {hat}"), hat);
    let mut table = catgut::tuning::KeyTable {
        frequencies_hz: [Some(20_000.0); 128],
    };
    for frequency_hz in [Some(20_000.0), None] {
        table.frequencies_hz[42] = frequency_hz;
        let scale = Some(table);
        assert!(perform(&file(hat).score, &Sound { scale, ..band() }).left == play(hat).left);
    }
}

#[test]
fn a_song_leaves_a_player_no_transposition_or_fade() {
    let score = file(&format!("gs 40 00 05 45; gs 40 00 04 00; {NOTE}")).score;
    let mut player = Player::new(RATE_HZ, &band().patch);
    let mut cursor = Cursor::new(RATE_HZ as f32);
    cursor.render(
        &score,
        &mut player.engine,
        &mut [0.0; 16_000],
        &mut [0.0; 16_000],
    );
    player.run(1.0).forget();
    cursor.seek(0.0, &mut player.engine);
    assert!(player.press(69).run(0.5).cents_from(0.1, 0.5, 440.0).abs() < 0.2);
    assert!(level_db(&player, 0.1, 0.5) > -50.0);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn no_run_of_settings_breaks_the_sound_or_outlasts_a_reset(
        messages in prop::collection::vec((0..7_usize, 0..0x70_u8, prop::collection::vec(0..128_u8, 1..9)), 30),
    ) {
        let starts = ["gs 40 00", "gs 40 11", "gs 40 21", "gs 41 02", "xg 00 00", "xg 08 00", "xg 30 45"];
        let mut song = String::new();
        for (index, (start, address, data)) in messages.iter().enumerate() {
            let data: String = data.iter().map(|byte| format!(" {byte:x}")).collect();
            song += &format!("@{}; {} {address:x}{data}; 90 45 64;", 10 * index, starts[*start]);
        }
        let player = play(&format!("{song} @300; {GM}; @1000; 90 45 64; @1500"));
        prop_assert!(peak_db(&player.left) <= 0.0);
        prop_assert!(player.cents_from(1.1, 1.5, 440.0).abs() < 0.2);
    }
}
