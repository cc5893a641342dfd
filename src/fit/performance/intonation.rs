//! Each note's exact pitch, and the stiffness of the strings, from where the partials lie.

use super::song::TakeNote;
use crate::analysis::spectrum::{Transform, decibels};
use crate::analysis::statistics::{mean, median};
use crate::analysis::{Series, frames, seconds};
use crate::tuning::frequency_of;

const WINDOW_FRAMES: usize = 8192;
const PARTIALS: usize = 30;
/// Only so many tell the pitch, as an error in B moves the higher ones.
const TUNING_PARTIALS: usize = 10;
const HIGHEST_HZ: f32 = 6_000.0;
/// A peak is measured against the mean level of so many bins to each side.
const BACKGROUND_BINS: usize = 20;
/// The pitches that are tried lie so many steps to each side.
const DETUNE_STEPS: i8 = 25;
const DETUNE_STEP_SEMITONES: f32 = 0.025;
/// A note further than this from the others' tuning is hidden by them, and not out of tune.
const MOST_DETUNE_SEMITONES: f32 = 0.25;
/// The values of B that are tried: as far apart as two frets' are, from 0.000005 to 0.001.
const STIFFNESSES: usize = 47;
const USUAL_STIFFNESS: f32 = 1e-4;

fn stiffness(index: usize) -> f32 {
    5e-6 * (index as f32 / 6.0).exp2()
}

/// How well each value of B explains one note.
pub struct StiffnessVotes {
    /// Its place in its take.
    pub note: usize,
    votes: [f32; STIFFNESSES],
}

/// A note with its votes.
pub type Voter<'a> = (&'a TakeNote, &'a StiffnessVotes);

/// The value of B that has most of some votes.
fn elected(total: impl Fn(usize) -> f32) -> Option<f32> {
    let totals = (0..STIFFNESSES).map(|index| [total(index), stiffness(index)]);
    Some(strongest(totals))
        .filter(|it| it[0] > 0.0)
        .map(|it| it[1])
}

/// B at a key. Notes near it count most, as they are likely to be on its string.
pub fn inharmonicity(notes: &[Voter], key: u8) -> f32 {
    let weighed = |(note, own): &Voter, index: usize| {
        own.votes[index] / (1.0 + f32::from(note.key.abs_diff(key)).powi(2))
    };
    elected(|index| notes.iter().map(|note| weighed(note, index)).sum()).unwrap_or(USUAL_STIFFNESS)
}

/// B of an open string, from the notes at all its frets.
pub fn open_inharmonicity(notes: &[Voter], open_key: u8) -> f32 {
    let vote = |(note, own): &Voter, index: usize| {
        let fret = note
            .key
            .saturating_sub(note.open_key.filter(|&it| it == open_key)?);
        Some(own.votes[(index + usize::from(fret)).min(STIFFNESSES - 1)])
    };
    elected(|index| notes.iter().filter_map(|note| vote(note, index)).sum())
        .unwrap_or_else(|| inharmonicity(notes, open_key))
}

/// Detunes the notes, and returns the take's tuning in semitones and what they show of stiffness.
pub fn tune(
    notes: &mut [TakeNote],
    samples: &[f32],
    rough_semitones: f32,
) -> (f32, Vec<StiffnessVotes>) {
    let mut transform = Transform::new(WINDOW_FRAMES, 0);
    let bin_hz = transform.bin_hz();
    let (mut detunes, mut all_votes) = (Vec::new(), Vec::new());
    let is_steady = |note: &TakeNote| note.is_plain() && note.seconds() > seconds(WINDOW_FRAMES);
    for (index, note) in notes.iter().enumerate().filter(|it| is_steady(it.1)) {
        let centre = frames(note.start_seconds) + WINDOW_FRAMES / 2;
        let power = &transform.power(samples, centre)[..(HIGHEST_HZ / bin_hz) as usize];
        let prominence = prominence(power);
        let pitch = note.pitch_at(seconds(WINDOW_FRAMES / 2));
        let best_at = |index: usize, partials: usize| {
            let vote = |step: i8| {
                let detune = rough_semitones + DETUNE_STEP_SEMITONES * f32::from(step);
                let series = Series {
                    pitch_hz: frequency_of(pitch + detune),
                    stiffness: stiffness(index),
                };
                let at = |number: usize| {
                    let bin = series.frequency_hz(number) / bin_hz;
                    let &[below, above] = prominence.get(bin as usize..)?.first_chunk()?;
                    Some(below + bin.fract() * (above - below))
                };
                [(1..=partials).map_while(at).sum(), detune]
            };
            strongest((-DETUNE_STEPS..=DETUNE_STEPS).map(vote))
        };
        let votes: [f32; STIFFNESSES] = std::array::from_fn(|index| best_at(index, PARTIALS)[0]);
        let best = (0..STIFFNESSES).max_by(|&a, &b| votes[a].total_cmp(&votes[b]));
        detunes.push((index, best_at(best.unwrap_or(0), TUNING_PARTIALS)[1]));
        all_votes.push(StiffnessVotes { note: index, votes });
    }
    let tuning = match detunes.is_empty() {
        true => rough_semitones,
        false => median(detunes.iter().map(|it| it.1)),
    };
    for (index, detune) in detunes {
        if (detune - tuning).abs() < MOST_DETUNE_SEMITONES {
            notes[index].detune_semitones = detune - tuning;
        }
    }
    (tuning, all_votes)
}

fn strongest(votes: impl Iterator<Item = [f32; 2]>) -> [f32; 2] {
    (votes.max_by(|a, b| a[0].total_cmp(&b[0]))).unwrap_or_default()
}

/// The decibels by which each bin stands above those around it.
fn prominence(power: &[f32]) -> Vec<f32> {
    let levels_db: Vec<f32> = power.iter().map(|&power| decibels(power)).collect();
    let above = |(bin, level): (usize, &f32)| {
        let around =
            bin.saturating_sub(BACKGROUND_BINS)..power.len().min(bin + BACKGROUND_BINS + 1);
        (level - mean(levels_db[around].iter().copied())).max(0.0)
    };
    levels_db.iter().enumerate().map(above).collect()
}
