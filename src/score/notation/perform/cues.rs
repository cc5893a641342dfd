//! The cues of one track's part.

use super::player::{Part, Sounding};
use super::timeline::Timeline;
use crate::event::{Event, Expression, KEYS, NEUTRAL_RELEASE, Note, Target};
use crate::music::Technique;
use crate::score::{Cue, CueKind, ScoreError, check_event_count};

/// The time between the steps of a bend, which the engine smooths, and the most steps in one.
const BEND_STEP_SECONDS: f64 = 0.008;
const MOST_BEND_STEPS: f64 = 256.0;
/// VST3 keeps the 9000 ids from here down for a plugin's own notes, and CLAP's are not negative.
const FIRST_ID: i32 = -1000;
const IDS: usize = 9000;

pub fn write(
    part: &Part,
    channel: u8,
    timeline: &Timeline,
    cues: &mut Vec<Cue>,
) -> Result<(), ScoreError> {
    let at = |quarters: f64, kind: CueKind| Cue::new(timeline.seconds(quarters), kind);
    let named = || {
        let name = |(sounding, id): (&Sounding, _)| Note {
            channel,
            key: sounding.key,
            id,
        };
        (part.notes.iter()).zip(part.notes.iter().zip(ids(&part.notes)).map(name))
    };
    let end = |(sounding, note): (&Sounding, Note)| {
        let (target, velocity) = (target(note), NEUTRAL_RELEASE);
        let event = match sounding.rings_on {
            true => Event::LetRing(target),
            false => Event::NoteOff { target, velocity },
        };
        at(sounding.end, event.into())
    };
    // Cues at one time keep this order. A note ends before the next starts, unless that one is to
    // take its string over while it sounds.
    cues.extend(named().filter(|(note, _)| !note.is_slurred_from).map(end));
    let changes = part.changes.iter();
    cues.extend(changes.map(|&(start, change)| at(start, change.on(channel).into())));
    for (sounding, note) in named() {
        let (velocity, technique) = (sounding.velocity, sounding.technique);
        cues.push(match technique == Technique::default() {
            true => at(sounding.start, Event::NoteOn { note, velocity }.into()),
            false => at(
                sounding.start,
                CueKind::Pluck {
                    note,
                    velocity,
                    technique,
                },
            ),
        });
        express(sounding, target(note), timeline, cues);
        check_event_count(cues.len())?;
    }
    cues.extend(named().filter(|(note, _)| note.is_slurred_from).map(end));
    Ok(())
}

/// A note with an id shares its key, so it is known by the id alone.
fn target(note: Note) -> Target {
    Target {
        channel: Some(note.channel),
        key: note.id.is_none().then_some(note.key),
        id: note.id,
    }
}

/// An id for each note that sounds together with another of the same key.
fn ids(notes: &[Sounding]) -> Vec<Option<i32>> {
    let mut ids = vec![None; notes.len()];
    let mut longest: [Option<usize>; KEYS] = [None; KEYS];
    for (index, note) in notes.iter().enumerate() {
        let longest = &mut longest[usize::from(note.key)];
        let overlaps = |other: &usize| {
            let other = &notes[*other];
            other.end > note.start || other.end == note.start && other.is_slurred_from
        };
        if let Some(other) = longest.filter(overlaps) {
            for index in [other, index] {
                ids[index] = Some(FIRST_ID - (index % IDS) as i32);
            }
        }
        if longest.is_none_or(|other| notes[other].end <= note.end) {
            *longest = Some(index);
        }
    }
    ids
}

/// Adds a note's bends and vibrato.
fn express(note: &Sounding, target: Target, timeline: &Timeline, cues: &mut Vec<Cue>) {
    let (start, end) = (timeline.seconds(note.start), timeline.seconds(note.end));
    let mut push = |seconds: f64, kind, value| {
        let event = Event::Expression {
            target,
            kind,
            value,
        };
        cues.extend((seconds < end).then(|| Cue::new(seconds.max(start), event)));
    };
    for &(quarters, depth) in &note.vibrato {
        push(timeline.seconds(quarters), Expression::Vibrato, depth);
    }
    let mut from = (start, 0.0);
    for &(quarters, semitones) in &note.path.points {
        let seconds = timeline.seconds(quarters);
        if semitones != from.1 {
            let steps = ((seconds - from.0) / BEND_STEP_SECONDS).ceil();
            let steps = steps.clamp(1.0, MOST_BEND_STEPS);
            // Each step is sent as it begins, so that the last comes before the note's end.
            for step in 0..steps as usize {
                let at = from.0 + (seconds - from.0) * step as f64 / steps;
                let left = (1.0 - (step + 1) as f64 / steps) as f32;
                push(
                    at,
                    Expression::Tuning,
                    semitones - (semitones - from.1) * left,
                );
            }
        }
        from = (seconds, semitones);
    }
}
