//! Guitar Pro, MusicXML, plain-text tab and chord charts.

mod charts;
mod guitar_pro;
mod limits;
mod musicxml;
mod playing;
mod text;

use std::path::Path;

use catgut::event::{Event, Expression};
use catgut::score::{self, CueKind, ImportOptions, Imported, Score, ScoreError};

fn seed(name: &str) -> Vec<u8> {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/seeds");
    std::fs::read(seeds.join(name)).unwrap()
}

fn seed_text(name: &str) -> String {
    String::from_utf8(seed(name)).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Imported, ScoreError> {
    score::import_bytes(bytes.as_ref(), &ImportOptions::default())
}

fn read_track(bytes: impl AsRef<[u8]>, track: &str) -> Result<Imported, ScoreError> {
    let mut options = ImportOptions::default();
    options.track = Some(track.to_owned());
    score::import_bytes(bytes.as_ref(), &options)
}

/// Each note as `milliseconds:key/string`, and then its articulation, slur and stroke.
fn written(score: &Score) -> String {
    let describe = |cue: &score::Cue| {
        let Event::NoteOn { note, .. } = cue.kind.event()? else {
            return None;
        };
        let mut words = format!("{:.0}:{}", cue.seconds * 1e3, note.key);
        if let CueKind::Pluck { technique, .. } = cue.kind {
            words.extend(technique.string.map(|string| format!("/{string}")));
            words.extend(technique.articulation.map(|kind| format!(" {kind:?}")));
            words.extend(technique.slur.map(|slur| format!(" {slur:?}")));
            words.extend(technique.stroke.map(|stroke| format!(" {stroke:?}")));
        }
        Some(words)
    };
    Vec::from_iter(score.cues().iter().filter_map(describe)).join(", ")
}

/// The latest value of an expression, for whichever note, up to a time.
fn expressed(score: &Score, wanted: Expression, until_seconds: f64) -> Option<f32> {
    let events = score
        .events()
        .filter(|(seconds, _)| *seconds <= until_seconds);
    let values = events.filter_map(|(_, event)| match event {
        Event::Expression { kind, value, .. } if kind == wanted => Some(value),
        _ => None,
    });
    values.last()
}

/// When the first note of a key ends.
fn end_seconds(score: &Score, key: u8) -> f64 {
    let ends =
        |event: &Event| matches!(event, Event::NoteOff { target, .. } if target.key == Some(key));
    score.events().find(|(_, event)| ends(event)).unwrap().0
}

/// An archive of one or more files.
fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(*name, options).unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
