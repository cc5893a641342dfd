//! Writing a score as a tune, which holds only pitches and the waits between them.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use super::{A4, PIANO, RATE_HZ, STRINGS, samples};
use crate::event::Event;
use crate::patch::factory;
use crate::score::{CueKind, DRUM_CHANNEL, Score, Written};
use crate::text::count;

/// A pitch that no player sounds.
const REST: i32 = -100;

pub fn write(score: &Score) -> Written {
    let has_drums = score.preset == factory::GENERAL_MIDI;
    let (drums, pitched): (Vec<_>, Vec<_>) = score
        .notes()
        .partition(|(_, note)| has_drums && note.channel == DRUM_CHANNEL);
    let (mut plucks, off_piano): (Vec<_>, Vec<_>) = pitched
        .iter()
        .map(|(seconds, note)| (samples(*seconds), i32::from(note.key) - A4))
        .partition(|(_, pitch)| PIANO.contains(pitch));
    let off_strings = plucks.iter().filter(|(_, pitch)| !STRINGS.contains(pitch));

    let mut losses: Vec<_> = [
        (drums.len(), "drum note", "left out, as a tune has no drums"),
        (
            off_piano.len(),
            "note",
            "left out, being outside the 88 keys",
        ),
        (
            off_strings.count(),
            "note",
            "outside the 37 strings will be silent without --full-range",
        ),
    ]
    .into_iter()
    .filter(|&(number, ..)| number > 0)
    .map(|(number, noun, fate)| format!("{} {fate}", count(number, noun)))
    .collect();
    let lost = lost_kinds(score);
    if !lost.is_empty() {
        losses.push(format!(
            "a tune cannot hold {}",
            Vec::from_iter(lost).join(", ")
        ));
    }

    if plucks.first().is_none_or(|&(start, _)| start > 0) {
        plucks.insert(0, (0, REST));
    }
    let ends = plucks.iter().skip(1).map(|&(start, _)| start);
    let mut text = String::new();
    for (&(start, pitch), end) in plucks.iter().zip(ends.chain([samples(score.seconds())])) {
        let _ = writeln!(text, "{pitch} {}", shortest_wait(end - start));
    }
    Written {
        bytes: text.into_bytes(),
        losses,
    }
}

/// The seconds, in the fewest digits, that a player rounds to this many samples.
fn shortest_wait(wait: u64) -> f64 {
    let exact = wait as f64 / RATE_HZ;
    let scales = (0..=6).map(|digits| 10_f64.powi(digits));
    let mut rounded = scales.map(|scale| (exact * scale).round() / scale);
    rounded
        .find(|&seconds| samples(seconds) == wait)
        .unwrap_or(exact)
}

fn lost_kinds(score: &Score) -> BTreeSet<&'static str> {
    let mut first_note = None;
    let mut lost = BTreeSet::new();
    for cue in score.cues() {
        let kind = match cue.kind {
            CueKind::Event(Event::NoteOn { note, velocity })
            | CueKind::Pluck { note, velocity, .. } => {
                let (channel, first_velocity) = *first_note.get_or_insert((note.channel, velocity));
                lost.extend((channel != note.channel).then_some("channels"));
                (first_velocity != velocity).then_some("velocities")
            }
            CueKind::Event(Event::LetRing(_)) | CueKind::Tempo(_) | CueKind::Meter(_) => None,
            CueKind::Event(Event::NoteOff { .. } | Event::Choke(_)) => Some("note lengths"),
            CueKind::Event(Event::Bend { .. }) => Some("pitch bends"),
            CueKind::Event(Event::Program { .. }) => Some("instruments"),
            CueKind::Event(_) => Some("pedals and controllers"),
            CueKind::SysEx(_) => Some("system-exclusive messages"),
        };
        lost.extend(kind);
    }
    lost
}
