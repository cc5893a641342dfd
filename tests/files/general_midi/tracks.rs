//! Overlaps, the order of tracks, ports and time signatures.

use catgut::event::Event;
use catgut::music::Meter;
use catgut::score::CueKind;

use super::*;
use crate::common::shared;

/// The milliseconds at which a key comes up.
fn ends(text: &str) -> Vec<u32> {
    let score = file(text).score;
    let ends = (score.events()).filter(|(_, event)| matches!(event, Event::NoteOff { .. }));
    ends.map(|(seconds, _)| (seconds * 1e3).round() as u32)
        .collect()
}

#[test]
fn a_repeated_note_that_overlaps_the_last_keeps_its_length() {
    let legato = "90 45 64; @200; 90 45 64; @210; 80 45 40; @900; 80 45 40";
    assert_alike(legato, "90 45 64; @200; 90 45 64; @900; 80 45 40");
    let player = play(legato);
    assert!(level_db(&player, 0.8, 0.9) > level_db(&player, 0.2, 0.3) - 20.0);

    let (on, off) = ("90 45 64", "80 45 40");
    assert_eq!(
        ends(&format!(
            "{on}; @9; {on}; @10; {off}; @19; {on}; @20; {off}; @30; {off}"
        )),
        [30]
    );
    assert_eq!(
        ends(&format!("{on}; @90; {off} | @10; {on}; @20; {off}")),
        [10, 90]
    );
    // A start too many holds no later note down, and a note of no length still ends.
    assert_eq!(
        ends(&format!("{on}; {on}; @10; {off}; @20; {on}; @30; {off}")),
        [10, 30]
    );
    assert_eq!(
        ends(&format!("{on}; {off}; @20; {on} | @30; {off}")),
        [0, 30]
    );
}

#[test]
fn the_order_of_the_tracks_changes_nothing() {
    let mut tracks = [
        "90 45 64; @300; 80 45 40",
        "c0 18; b0 07 50; @300; b0 40 7f",
        "91 40 64; 90 45 30; @300; 80 45 40; 90 45 50; 81 40 40; @500; 80 45 40",
        "gs 40 11 16 42",
        GS,
    ];
    let first = play(&tracks.join("|"));
    assert!(first.cents_from(0.05, 0.3, key_hz(71)).abs() < 5.0);
    for turn in 0..tracks.len() * 2 {
        if turn == tracks.len() {
            tracks.reverse();
        }
        tracks.rotate_left(1);
        assert!(play(&tracks.join("|")).left == first.left, "{tracks:?}");
    }
    assert_alike(
        "90 45 64; @300 | c0 18 | b0 07 50",
        "c0 18; b0 07 50; 90 45 64; @300",
    );
}

#[test]
fn real_songs_are_the_same_with_their_tracks_reversed() {
    let Some(folder) = shared("midi/pieces") else {
        return;
    };
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let bytes = std::fs::read(&path).unwrap();
        let (header, mut rest) = bytes.split_at(14);
        let mut chunks = Vec::new();
        while let Some(&length) = rest.get(4..).and_then(<[u8]>::first_chunk) {
            chunks.push(
                rest.split_off(..8 + u32::from_be_bytes(length) as usize)
                    .unwrap(),
            );
        }
        chunks.push(header);
        chunks.reverse();
        let [song, reversed] = [&bytes, &chunks.concat()].map(|bytes| import(bytes).score);
        assert!(song.events().eq(reversed.events()), "{path:?}");
    }
}

#[test]
fn each_port_has_channels_and_a_sound_module_of_its_own() {
    let mess = format!(
        "{XG}; c0 49; b0 07 1e; e0 00 60; xg 00 00 04 10; f0 7f 7f 04 04 00 45; @300; 80 45 40; b0 78 00; {GM}"
    );
    for [first, second] in [
        ["ff 21 01 00", "ff 21 01 01"],
        ["ff 21 01 09", "ff 21 01 03"],
        ["ff 09 01 41", "ff 09 01 42"],
    ] {
        assert_alike(&format!("{first}; {NOTE} | {second}; {mess}"), NOTE);
    }
    let far = "ff 21 01 00; b5 07 64 | ff 21 01 01";
    assert_alike(
        &format!("{far}; c0 18; xg 00 00 06 42; e0 00 60; {NOTE}"),
        &format!("c0 18; xg 00 00 06 42; e0 00 60; {NOTE}"),
    );
    assert_alike(&format!("{far}; 99 2a 64; @300"), "99 2a 64; @300");
    assert_alike(
        &format!("xg 08 10 08 45 | {far}; {NOTE}"),
        &format!("xg 08 00 08 45; {NOTE}"),
    );
    // A conductor's track that names no port sets up the only one.
    assert_key("gs 40 00 05 42 | ff 21 01 05", 71.0);
}

#[test]
fn ports_and_every_time_signature_are_read_and_written_back() {
    let song = file(&format!(
        "ff 58 04 03 02 18 08; @300; ff 58 04 07 03 18 08; ff 51 03 03 d0 90 \
        | ff 21 01 00; {NOTE} | ff 21 01 01; c0 18; {NOTE}"
    ));
    let again = import(&score::to_midi(&song.score).bytes);
    assert!(song.warnings.is_empty() && again.warnings.is_empty());
    for score in [&song.score, &again.score] {
        let meter = |cue: &score::Cue| match cue.kind {
            CueKind::Meter(meter) => Some(((cue.seconds * 1e3).round(), meter)),
            _ => None,
        };
        let meters: Vec<_> = score.cues().iter().filter_map(meter).collect();
        assert_eq!(meters, [(0.0, Meter::new(3, 4)), (300.0, Meter::new(7, 8))]);
        assert_eq!(score.meter, Some((3, 4)));
    }
    let events = |score: &Score| {
        let event =
            |cue: &score::Cue| Some(((cue.seconds * 1e3).round(), cue.port, cue.kind.event()?));
        let mut events: Vec<_> = score.cues().iter().filter_map(event).collect();
        events.sort_by_key(|&(ms, port, _)| (ms as u32, port));
        events
    };
    assert_eq!(events(&song.score), events(&again.score));
    assert_eq!(events(&again.score).last().unwrap().1, 1);
}

#[test]
fn minutes_of_silence_are_told_of() {
    let warnings = |text: &str| file(text).warnings.concat();
    assert!(warnings(&format!("{NOTE} | @600000")).contains("from 0:00 to 10:00"));
    assert!(warnings("@120000; 90 45 64; @121000; 80 45 40").contains("to 2:00"));
    assert_eq!(warnings("90 45 64; @90000; 80 45 40; @100000"), "");
}
