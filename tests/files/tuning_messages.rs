//! The MIDI Tuning Standard, and the other messages that tune.

use catgut::tuning::{Temperament, Tuner};

use crate::common::{Player, key_hz, patch};

const NAME: &[u8] = b"sixteen letters.";

fn tuned_by(parts: &[&[u8]]) -> Tuner {
    let mut tuner = Tuner::new();
    assert!(tuner.handle_sysex(&parts.concat()));
    tuner
}

/// A key's distance from equal temperament, to a hundredth of a cent.
fn offset_cents(tuner: &Tuner, channel: u8, key: u8) -> f64 {
    let semitones = tuner.semitones_from_a4(channel, key).unwrap() - (f64::from(key) - 69.0);
    (semitones * 1e4).round() / 100.0
}

fn quarter_tone_dump() -> Vec<u8> {
    let pitch = |key| if key == 61 { [0x7f; 3] } else { [key, 0x40, 0] };
    (0..128).flat_map(pitch).collect()
}

#[test]
fn every_form_that_tunes_keys_is_followed() {
    let (dump, changes) = (
        quarter_tone_dump(),
        [2, 60, 60, 0x40, 0, 61, 0x7f, 0x7f, 0x7f],
    );
    for tuner in [
        tuned_by(&[&[0xf0, 0x7e, 0x7f, 8, 1, 0], NAME, &dump, &[0x55, 0xf7]]),
        tuned_by(&[&[0x7e, 0, 8, 4, 0, 0], NAME, &dump, &[0x55]]),
        tuned_by(&[&[0x7f, 0x10, 8, 2, 0], &changes]),
        tuned_by(&[&[0x7f, 0x7f, 8, 7, 0, 0], &changes]),
        tuned_by(&[&[0x7e, 0x7f, 8, 7, 0, 0], &changes]),
    ] {
        assert_eq!(
            [60, 61].map(|key| offset_cents(&tuner, 5, key)),
            [50.0, 0.0]
        );
    }
}

#[test]
fn every_form_that_tunes_an_octave_is_followed_on_its_channels() {
    let narrow = [&[64 - 25][..], &[64; 11]].concat();
    let wide = [&[0x30, 0][..], &[0x40, 0].repeat(11)].concat();
    let (channels, all) = ([0b10, 0b1, 0b10], Vec::from_iter(0..16));
    for (tuner, expected) in [
        (
            tuned_by(&[&[0x7e, 0, 8, 5, 0, 0], NAME, &narrow, &[0]]),
            &all[..],
        ),
        (tuned_by(&[&[0x7e, 0, 8, 6, 0, 0], NAME, &wide, &[0]]), &all),
        (
            tuned_by(&[&[0x7f, 0, 8, 8], &channels, &narrow]),
            &[1, 7, 15],
        ),
        (tuned_by(&[&[0x7e, 0, 8, 9], &channels, &wide]), &[1, 7, 15]),
        (
            tuned_by(&[&[0x41, 0x10, 0x42, 0x12, 0x40, 0x12, 0x40], &narrow, &[0]]),
            &[1],
        ),
    ] {
        for channel in 0..16 {
            let c = if expected.contains(&channel) {
                -25.0
            } else {
                0.0
            };
            assert_eq!(
                [0, 72, 73].map(|key| offset_cents(&tuner, channel, key)),
                [c, c, 0.0]
            );
        }
    }
}

#[test]
fn master_tuning_moves_every_key_until_a_song_resets_it() {
    let mut tuner = tuned_by(&[&[0x7f, 0x7f, 4, 3, 0, 0x60]]);
    tuner.handle_sysex(&[0x7f, 0x7f, 4, 4, 0, 62]);
    assert_eq!(offset_cents(&tuner, 3, 40), -150.0);
    tuner.handle_sysex(&[0x7e, 0x7f, 9, 1]);
    assert_eq!(offset_cents(&tuner, 3, 40), 0.0);
}

#[test]
fn a_cut_message_changes_nothing() {
    let whole = [&[0x7e, 0x7f, 8, 1, 0], NAME, &quarter_tone_dump()].concat();
    let mut tuner = Tuner::new();
    for length in 0..whole.len() {
        assert!(!tuner.handle_sysex(&whole[..length]));
    }
    assert!((0..128).all(|key| offset_cents(&tuner, 0, key) == 0.0));
}

#[test]
fn choosing_a_temperament_takes_the_keys_back() {
    let mut tuner = tuned_by(&[&[0x7f, 0x7f, 8, 2, 0, 1, 69, 70, 0, 0]]);
    tuner.set_temperament(Temperament::Just, 0);
    assert_eq!(offset_cents(&tuner, 0, 69), 0.0);
}

#[test]
fn a_message_retunes_a_note_that_rings() {
    let mut player = Player::new(44_100.0, &patch("init", ""));
    player.press(60).run(0.3);
    player
        .engine
        .handle_sysex(&[0xf0, 0x7f, 0x7f, 8, 2, 0, 1, 60, 62, 0x20, 0, 0xf7]);
    assert!(player.run(0.7).cents_from(0.5, 1.0, key_hz(62.25)).abs() < 0.1);
}
