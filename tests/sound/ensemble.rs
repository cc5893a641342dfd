//! Several instruments at once: a split keyboard, and one on each channel.

use catgut::patch::choice::INSTRUMENTS;
use catgut::patch::{Parameter, Patch};

use crate::common::{Player, difference_db, key_hz, patch, rms_db};

fn index_of(instrument: &str) -> u8 {
    INSTRUMENTS
        .iter()
        .position(|name| *name == instrument)
        .unwrap() as u8
}

/// Whether `patch`, after `messages`, plays a key of a channel as a preset plays `own_key` alone.
fn sounds_as(
    patch: &Patch,
    messages: &[&[u8]],
    (channel, key): (u8, u8),
    (preset, own_key): (&str, u8),
) -> bool {
    // The room is shared, so its decay is the ensemble's.
    let alone =
        crate::common::patch(preset, "").with(Parameter::RoomDecay, patch[Parameter::RoomDecay]);
    let mut player = Player::new(48_000.0, &alone);
    let expected = player.press(own_key).run(0.2).left.clone();
    player.restart(patch);
    messages.iter().for_each(|message| _ = player.midi(message));
    difference_db(
        &player.midi(&[0x90 | channel, key, 100]).run(0.2).left,
        &expected,
    ) < -80.0
}

#[test]
fn the_ensemble_has_drums_guitar_and_harp_across_the_37_keys() {
    let ensemble = patch("ensemble", "decay=4");
    assert!(sounds_as(&ensemble, &[], (0, 45), ("drums", 36)));
    assert!(sounds_as(&ensemble, &[], (0, 81), ("harp", 81)));
    let mut player = Player::new(48_000.0, &ensemble);
    assert!(
        player
            .press(60)
            .run(0.8)
            .cents_from(0.4, 0.8, key_hz(60))
            .abs()
            < 3.0
    );
    assert!(!sounds_as(&ensemble, &[], (0, 60), ("harp", 60)));
}

#[test]
fn a_parameter_a_program_or_a_controller_picks_a_channels_instrument() {
    let band = patch("band", "decay=4");
    let koto = band
        .clone()
        .with(Parameter::Channel3, index_of("koto").into());
    assert!(sounds_as(&koto, &[], (2, 60), ("koto", 60)));
    assert!(sounds_as(&band, &[&[0xc2, 107]], (2, 60), ("koto", 60)));
    assert!(sounds_as(
        &band,
        &[&[0xb2, 20, index_of("koto")]],
        (2, 60),
        ("koto", 60)
    ));
    assert!(!sounds_as(&band, &[&[0xc3, 107]], (2, 60), ("koto", 60)));
    assert!(sounds_as(&band, &[&[0xc9, 107]], (9, 38), ("drums", 38)));
}

#[test]
fn channel_volume_expression_and_pan_work_in_every_layout() {
    for preset in ["band", "init"] {
        let dry = patch(preset, "width=0 channel_1=init");
        let mut player = Player::new(48_000.0, &dry);
        let mut levels_db = |message: &[u8]| {
            player.restart(&dry).midi(message).press(62).run(0.1);
            [rms_db(&player.left), rms_db(&player.right)]
        };
        let [usual_db, _] = levels_db(&[0xb1, 7, 0]);
        assert!(
            (levels_db(&[0xb0, 7, 50])[0] - usual_db + 12.04).abs() < 0.1,
            "{preset}"
        );
        assert!(
            (levels_db(&[0xb0, 11, 64])[0] - usual_db + 11.9).abs() < 0.1,
            "{preset}"
        );
        let [left_db, right_db] = levels_db(&[0xb0, 10, 127]);
        assert!(
            left_db < -150.0 && (right_db - usual_db - 3.0).abs() < 0.1,
            "{preset}"
        );
    }
}

#[test]
fn tuning_moves_every_part_and_decay_scales_it() {
    let mut player = Player::new(
        48_000.0,
        &patch("band", "channel_2=init channel_3=flute tuning=415 decay=2"),
    );
    player
        .midi(&[0x91, 69, 100])
        .midi(&[0x92, 76, 100])
        .run(1.5);
    let string = player.partial(0.2, 1.0, 415.0, 100.0);
    assert!(
        (string.frequency_hz - 415.0).abs() < 0.05
            && (string.decay_seconds / 2.06 - 1.0).abs() < 0.05
    );
    let flute_hz = key_hz(76) * 415.0 / 440.0;
    assert!((player.partial(0.5, 1.5, flute_hz, 100.0).frequency_hz - flute_hz).abs() < 2.0);
}

#[test]
fn ringing_notes_survive_a_change_of_instrument() {
    let band = patch("band", "channel_1=piano");
    let mut player = Player::new(48_000.0, &band);
    let undisturbed = player.press(60).run(0.5).left.clone();
    player
        .restart(&band)
        .press(60)
        .run(0.1)
        .midi(&[0xc0, 73])
        .run(0.1);
    player
        .set(Parameter::Channel1, index_of("banjo").into())
        .run(0.3);
    assert!(difference_db(&player.left, &undisturbed) < -100.0);
    assert_eq!(player.lift(60).run(2.0).engine.voice_count(), 0);
}
