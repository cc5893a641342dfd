//! MIDI files as sequencers write them for General MIDI, GS and XG, measured on their audio.

mod controllers;
mod parts;
mod system;
mod tracks;

use catgut::render::Sound;
use catgut::score::{self, Cursor, ImportOptions, Imported, Score};

use crate::common::{Player, difference_db, key_hz, patch, peak_db, rms_db};

const RATE_HZ: f64 = 16_000.0;
const GM: &str = "f0 7e 7f 09 01";
const GM_2: &str = "f0 7e 7f 09 03";
const GS: &str = "gs 40 00 7f 00";
const XG: &str = "xg 00 00 7e 00";
/// A4 on channel 1, from 0.1 to 0.6 s.
const NOTE: &str = "@100; 90 45 64; @600; 80 45 40";

/// The bytes of a track. Semicolons part its events, which are in hexadecimal. `@100` moves on to
/// 100 ms, and `gs` and `xg` stand for the starts of those makers' messages.
fn track(text: &str) -> Vec<u8> {
    let (mut bytes, mut written_ms, mut now_ms) = (Vec::new(), 0, 0_u32);
    for event in text.split(';').map(str::trim).chain(["ff 2f 00"]) {
        if let Some(ms) = event.strip_prefix('@') {
            now_ms = ms.parse().unwrap();
            continue;
        }
        let event = match event.split_at_checked(2) {
            Some(("gs", rest)) => format!("f0 41 10 42 12 {rest} 00"),
            Some(("xg", rest)) => format!("f0 43 10 4c {rest}"),
            Some(_) => event.to_owned(),
            None => continue,
        };
        let hex = |byte| u8::from_str_radix(byte, 16).unwrap();
        let mut event: Vec<_> = event.split_whitespace().map(hex).collect();
        if event[0] == 0xf0 {
            event.insert(1, event.len() as u8);
            event.push(0xf7);
        }
        let wait = now_ms - std::mem::replace(&mut written_ms, now_ms);
        bytes.extend([
            (wait >> 14) as u8 | 0x80,
            (wait >> 7) as u8 | 0x80,
            wait as u8 & 0x7f,
        ]);
        bytes.extend(event);
    }
    [b"MTrk", &(bytes.len() as u32).to_be_bytes(), &bytes[..]].concat()
}

fn import(bytes: &[u8]) -> Imported {
    score::import_bytes(bytes, &ImportOptions::default()).unwrap()
}

/// A file whose tracks are parted by `|`, with a tick to a millisecond.
fn file(text: &str) -> Imported {
    let tracks: Vec<_> = text.split('|').map(track).collect();
    let header = [
        b"MThd\0\0\0\x06\0\x01\0",
        &[tracks.len() as u8, 1, 0xf4][..],
    ]
    .concat();
    import(&[header, tracks.concat()].concat())
}

/// The band, with a plain and dry string on the first two channels until they choose another.
fn band() -> Sound {
    Sound {
        patch: patch("band", "channel_1=init channel_2=init"),
        ..Sound::default()
    }
}

/// The score and half a second after it.
fn perform(score: &Score, sound: &Sound) -> Player {
    let frames = (score.seconds() * RATE_HZ).round() as usize;
    let mut player = Player {
        engine: sound.engine(RATE_HZ as f32, 1),
        rate_hz: RATE_HZ,
        left: vec![0.0; frames + 1],
        right: vec![0.0; frames + 1],
    };
    let mut cursor = Cursor::new(RATE_HZ as f32);
    cursor.render(
        score,
        &mut player.engine,
        &mut player.left,
        &mut player.right,
    );
    player.left.truncate(frames);
    player.right.truncate(frames);
    player.run(0.5);
    player
}

fn play(text: &str) -> Player {
    perform(&file(text).score, &band())
}

fn level_db(player: &Player, from: f64, to: f64) -> f64 {
    rms_db(&player.mono(from, to))
}

/// How much `setup` raises the level of [`NOTE`].
fn gain_db(setup: &str) -> f64 {
    let [with, without] =
        [setup, ""].map(|setup| level_db(&play(&format!("{setup}; {NOTE}")), 0.2, 0.6));
    with - without
}

#[track_caller]
fn assert_gain(setup: &str, expected_db: f64) {
    let gain_db = gain_db(setup);
    assert!((gain_db - expected_db).abs() < 0.1, "{setup}: {gain_db} dB");
}

/// Asserts the pitch of [`NOTE`] after `setup`, as a key with its fraction.
#[track_caller]
fn assert_key(setup: &str, key: f64) {
    let cents = play(&format!("{setup}; {NOTE}")).cents_from(0.2, 0.6, key_hz(key));
    assert!(cents.abs() < 0.2, "{setup}: {cents} cents from key {key}");
}

/// Asserts that two songs make the same sound, and not silence.
#[track_caller]
fn assert_alike(first: &str, second: &str) {
    let (a, b) = (play(first), play(second));
    let difference_db = difference_db(&a.left, &b.left) - peak_db(&b.left);
    assert!(
        peak_db(&b.left) > -60.0 && difference_db < -80.0,
        "{first} is {difference_db} dB from {second}"
    );
}
