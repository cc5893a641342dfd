//! Fitting a guitar to music: a known guitar plays a known piece, late and at a drifting tempo.

use std::iter::zip;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use catgut::analysis::distance::distance_db;
use catgut::analysis::{RATE_HZ, frames};
use catgut::engine::Engine;
use catgut::event::Event;
use catgut::fit::MatchError;
use catgut::fit::performance::{self, PerformanceMatch, Take, TakeRemark};
use catgut::patch::matched::MatchedNote;
use catgut::patch::{Matched, Patch};
use catgut::score::{self, Cue, Cursor, ImportOptions, Score};

use crate::common::{annotated_notes, cents, key_hz, patch, rms_db, shared};
use crate::support::{noise, play_at, wav};

/// Strokes, each with its length in eighths.
type Piece = [(&'static [u8], f64)];

#[rustfmt::skip]
const PIECE: &Piece = &[
    (&[45, 64], 1.0), (&[52], 1.0), (&[57], 1.0), (&[60], 2.0), (&[64], 1.0), (&[43, 62], 2.0),
    (&[59], 1.0), (&[55], 1.0), (&[48, 55, 64], 3.0), (&[67], 1.0), (&[65], 1.0), (&[50, 57], 2.0),
    (&[62], 1.0), (&[60], 1.0), (&[52, 59], 2.0), (&[45, 57, 64], 3.0),
];
const LATE_SECONDS: f64 = 1.3;
const GUITAR: &str =
    "exciter=pick stiffness=0.12 polarisation=0.5 body=guitar pick_position=0.13 gain=6";

/// Each note's start, end and key, on one channel.
fn score_of(notes: impl IntoIterator<Item = (f64, f64, u8)>, channel: u8) -> Vec<Cue> {
    let cues = |(index, (start, end, key)): (u8, _)| {
        let velocity = 0.5 + 0.1 * f32::from(index % 4);
        [
            Cue::new(start, Event::note_on(channel, key, velocity)),
            Cue::new(end, Event::note_off(channel, key)),
        ]
    };
    (0..).zip(notes).flat_map(cues).collect()
}

/// The piece as it is played: slowing down by a third, with its chords spread.
fn as_played() -> Vec<(f64, f64, u8)> {
    let (mut notes, mut now) = (Vec::new(), LATE_SECONDS);
    for (index, (keys, eighths)) in (0_u8..).zip(PIECE) {
        let seconds = eighths * (0.2 + 0.0045 * f64::from(index));
        let strings = (0_u8..).zip(*keys);
        notes.extend(
            strings.map(|(at, &key)| (now + 0.015 * f64::from(at), now + 0.9 * seconds, key)),
        );
        now += seconds;
    }
    notes
}

/// Strokes without their rhythm, as a text tab has them.
fn as_written<'a>(strokes: impl Iterator<Item = &'a [u8]>, semitones: u8, channel: u8) -> Vec<Cue> {
    let notes = (0_u8..).zip(strokes).flat_map(|(index, keys)| {
        let start = 0.125 * f64::from(index);
        keys.iter()
            .map(move |key| (start, start + 0.12, key + semitones))
    });
    score_of(notes, channel)
}

fn strokes() -> impl DoubleEndedIterator<Item = &'static [u8]> {
    PIECE.iter().map(|stroke| stroke.0)
}

fn record(folder: &Path, sound: &Patch) -> PathBuf {
    let song = Score::from_cues(score_of(as_played(), 0), 8.0).unwrap();
    let mut engine = Engine::new(RATE_HZ, 7);
    engine.load(sound);
    let (mut left, mut right) = (vec![0.0; frames(8.0)], vec![0.0; frames(8.0)]);
    Cursor::new(RATE_HZ).render(&song, &mut engine, &mut left, &mut right);
    let mixed =
        (left.iter().zip(right).zip(noise(2e-4))).map(|((a, b), hiss)| 0.5 * (a + b) + hiss);
    let path = folder.join("take.wav");
    std::fs::write(&path, wav(&mixed.collect::<Vec<_>>())).unwrap();
    path
}

fn fit(recording: &Path, cues: Vec<Cue>) -> Result<PerformanceMatch, MatchError> {
    let take = Take::new(recording, "song.mid", Score::from_cues(cues, 0.0).unwrap());
    performance::fit(&[take], &|_| ControlFlow::Continue(()))
}

/// Whether a song is accepted for a recording, which is known long before the fit is done.
fn is_accepted(recording: &Path, song: &Score) -> bool {
    let until_aligned = |done| match done < 0.05 {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    match performance::fit(
        &[Take::new(recording, "song", song.clone())],
        &until_aligned,
    ) {
        Err(MatchError::Cancelled) => true,
        Err(error) if error.to_string().contains("song is not what was played") => false,
        other => panic!("{:?}", other.err()),
    }
}

#[test]
fn a_rough_tab_in_another_key_is_found_in_its_band_and_gives_the_guitar() {
    let folder = tempfile::tempdir().unwrap();
    let take = record(
        folder.path(),
        &patch("init", &format!("{GUITAR} tuning=434")),
    );
    let bass = [&[30_u8][..], &[37], &[33]].into_iter().cycle().take(24);
    let band = [as_written(strokes(), 2, 0), as_written(bass, 0, 1)].concat();
    let found = fit(&take, band).unwrap();

    let take = &found.takes[0];
    assert_eq!(
        take.remarks,
        [TakeRemark::OneTrack, TakeRemark::Transposed(-2)]
    );
    assert!((take.cents + 23.8).abs() < 3.0, "{}", take.cents);
    assert_eq!(take.notes.len(), as_played().len());
    for (start, end, key) in as_played() {
        let is_it = |note: &&_| {
            matches!(note, &&performance::FoundNote { seconds, key: own, .. }
            if own == key && (f64::from(seconds) - start).abs() < 0.025)
        };
        let note = (take.notes.iter().find(is_it))
            .unwrap_or_else(|| panic!("{key} at {start}: {:?}", take.notes));
        assert!(
            (f64::from(note.end_seconds) - end).abs() < 0.3,
            "{note:?} ends at {end}"
        );
    }

    // Keys 53 and 61 are never played. `steel` is where the fit starts from.
    let guitar = patch("init", GUITAR);
    for keys in [[45, 57, 64], [53, 61, 63]] {
        let apart_db = |sound: &Patch| {
            let note = |sound, key| play_at(sound, key, 85)[..frames(0.6)].to_vec();
            keys.map(|key| distance_db(&note(&guitar, key), &note(sound, key)))
                .iter()
                .sum::<f32>()
                / 3.0
        };
        let [fitted_db, steel_db] = [&found.preset.patch, &patch("steel", "")].map(apart_db);
        println!("keys {keys:?}: {fitted_db:.1} dB, and steel {steel_db:.1}");
        assert!(fitted_db < 0.6 * steel_db);
    }
}

#[test]
fn a_fit_from_a_matched_guitar_keeps_its_body_and_its_notes() {
    let folder = tempfile::tempdir().unwrap();
    let recording = record(folder.path(), &patch("init", GUITAR));
    let song = Score::from_cues(as_written(strokes(), 0, 0), 0.0).unwrap();
    let nylon = patch("nylon", "");
    let guitar = nylon.matched.as_deref().unwrap();
    let takes = [Take::new(recording, "song.mid", song)];
    let found = performance::fit_from(Some(guitar), &takes, &|_| ControlFlow::Continue(()));
    let found = found.unwrap().preset.patch.matched.unwrap();
    assert_eq!(found.body(), guitar.body());

    // How far each partial stands above its neighbours is a note's own, whatever the stroke.
    let detail_db = |guitar: &Matched, key: u8| {
        let is_it = |note: &&MatchedNote| cents(note.pitch_hz.into(), key_hz(key)).abs() < 50.0;
        let levels_db = &guitar.notes().iter().rfind(is_it).unwrap().start_db[..8];
        Vec::from_iter(levels_db.windows(3).map(|it| it[1] - 0.5 * (it[0] + it[2])))
    };
    // Key 76 is above all that is played.
    for key in [45, 57, 76] {
        let [own_db, kept_db] = [guitar, &found].map(|guitar| detail_db(guitar, key));
        let size_db: f32 = own_db.iter().map(|detail| detail.abs()).sum();
        let change_db: f32 = zip(&own_db, &kept_db).map(|(a, b)| (a - b).abs()).sum();
        assert!(change_db < 0.3 * size_db, "{own_db:?} {kept_db:?}");
    }
}

#[test]
fn other_music_and_songs_beyond_the_limits_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let take = record(folder.path(), &patch("init", GUITAR));
    let many = |count: usize| {
        (0..count as u32).map(|at| (0.1 * f64::from(at), 0.1 * f64::from(at + 1), 60))
    };
    let plain = |count| {
        many(count)
            .map(|(start, _, key)| Cue::new(start, Event::note_on(0, key, 0.7)))
            .collect()
    };
    for (cues, cause) in [
        (
            as_written(strokes().rev(), 0, 0),
            "take.wav: song.mid is not what was played",
        ),
        (plain(7), "song.mid: it has only 7 of the 8"),
        (plain(5_001), "song.mid: it goes past the limit"),
        (as_written(strokes(), 0, 9), "song.mid: it has only 0"),
    ] {
        let message = fit(&take, cues).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    std::fs::write(&take, wav(&[0.0; 44_100])).unwrap();
    let message = fit(&take, as_written(strokes(), 0, 0))
        .unwrap_err()
        .to_string();
    assert!(message.contains("take.wav: it is silent"), "{message}");
}

#[test]
fn a_real_take_accepts_its_own_notes_and_no_others() {
    let Some(folder) = shared("takes") else {
        return;
    };
    let names = [
        "00_BN1-129-Eb_comp",
        "00_BN1-129-Eb_solo",
        "03_Jazz2-110-Bb_comp",
    ];
    let song = |name: &str| {
        let drifting = |seconds: f64| 2.0 + 1.15 * seconds + 0.6 * (seconds / 3.0).sin();
        let notes = annotated_notes(&folder.join(format!("{name}.flac"))).into_iter();
        let notes = notes.map(|(start, end, key)| (drifting(start), drifting(end), key));
        Score::from_cues(score_of(notes, 0), 0.0).unwrap()
    };
    let chart = score::import_chords("Eb | Bb | Cm", &ImportOptions::default()).unwrap();
    for name in names {
        let recording = folder.join(format!("{name}.flac"));
        for other in names {
            assert_eq!(
                is_accepted(&recording, &song(other)),
                name == other,
                "{name}, {other}"
            );
        }
        let take = Take::new(recording, "chart", chart.score.clone());
        let refusal = performance::fit(&[take], &|_| ControlFlow::Continue(())).unwrap_err();
        assert!(refusal.to_string().contains("chart: it is a chord chart"));
    }
}

#[test]
fn its_layers_are_as_loud_at_each_velocity_as_a_single_one() {
    let over_plain_db = |name: &str, velocity: u8| {
        let sound = patch(name, "variation=0");
        let level_db = |key, velocity| rms_db(&play_at(&sound, key, velocity)[..frames(0.25)]);
        let keys = [43, 57, 71].map(|key| level_db(key, velocity) - level_db(key, 100));
        keys.iter().sum::<f64>() / 3.0
    };
    for name in ["steel", "studio"] {
        for velocity in [20, 64, 127] {
            let error_db = over_plain_db(name, velocity) - over_plain_db("nylon", velocity);
            assert!(error_db.abs() < 1.0, "{name} at {velocity}: {error_db} dB");
        }
    }
}
