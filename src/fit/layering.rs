//! Sorting recorded notes by key and by strength: which are repeats, and which are velocity layers.

use crate::analysis::distance::{mean_power, mel_bands};
use crate::analysis::spectrum::{Transform, decibels};
use crate::analysis::statistics::{Line, mean};
use crate::analysis::{Recording, frames};
use crate::dsp::peak;
use crate::patch::Matched;
use crate::patch::matched::{LOUDNESS_SECONDS, PLAIN_VELOCITY};

/// The part of a note that shows its strength, and the mel bands of it that count: up to 7 kHz.
const ATTACK_SECONDS: f32 = 0.1;
const STRENGTH_BANDS: usize = 40;
/// The notes of one key lie within this span.
const KEY_SEMITONES: f32 = 0.6;
/// Notes of one key that differ by less than this in strength are repeats.
const REPEAT_DB: f32 = 3.2;
/// Keys differ in strength of themselves, so different keys must differ by this much to be layers,
/// and each layer must have so many of them.
const UNPAIRED_DB: f32 = 9.0;
const UNPAIRED_KEYS: usize = 3;
/// The velocity of the hardest layer, the least of the softest, and the least step between two.
const HARDEST_VELOCITY: f32 = 122.0;
const SOFTEST_VELOCITY: f32 = 24.0;
const LEAST_VELOCITY_STEP: f32 = 8.0;
const VELOCITY_PER_DB: f32 = 4.4;
/// A hard pluck may be no louder than a middling one, only brighter. Its layer still gains this.
const LEAST_LEVEL_STEP_DB: f32 = 1.0;

/// The recordings of one key in one layer, as indices. More than one are repeats.
pub type Cell = Vec<usize>;

/// Where each recording belongs.
pub struct Layering {
    /// From the lowest key, a cell for each layer. Some may be empty.
    pub keys: Vec<Vec<Cell>>,
    /// From the softest layer, its velocity and its level against the hardest.
    pub layers: Vec<(u8, f32)>,
}

impl Layering {
    pub fn of(recordings: &[&Recording]) -> Self {
        let semitones = |at: &&Recording| 12.0 * at.analysis.series.pitch_hz.log2();
        let pitches: Vec<f32> = recordings.iter().map(semitones).collect();
        let strengths: Vec<f32> = recordings.iter().map(|at| strength_db(at)).collect();
        let keys = cells(&pitches, &strengths);
        let loudness = |at: &&Recording| {
            decibels(mean_power(&at.samples, frames(LOUDNESS_SECONDS))) + at.analysis.gain_db
        };
        let levels: Vec<f32> = recordings.iter().map(loudness).collect();
        let [strength_steps, level_steps] = [strengths, levels].map(|values| steps(&keys, &values));
        Self {
            keys,
            layers: layers(&strength_steps, &level_steps),
        }
    }
}

/// How hard a note was plucked. Its RMS alone saturates, so this is the mean of its peak and of the
/// attack's level across the spectrum, which follows its brightness.
fn strength_db(recording: &Recording) -> f32 {
    let attack = &recording.samples[..frames(ATTACK_SECONDS).min(recording.samples.len())];
    let mut transform = Transform::new(2 * frames(ATTACK_SECONDS), 0);
    let bin_hz = transform.bin_hz();
    let power = transform.power(&recording.samples, frames(0.2 * ATTACK_SECONDS));
    let bands = mel_bands().map(|band| decibels(band.sum(power, bin_hz) + 1e-10));
    let spectrum_db = mean(bands.into_iter().take(STRENGTH_BANDS));
    recording.analysis.gain_db + 0.5 * (decibels(peak(attack).powi(2)) + spectrum_db)
}

fn mean_of(cell: &[usize], values: &[f32]) -> f32 {
    mean(cell.iter().map(|&index| values[index]))
}

/// Joins the nearest neighbours in value until `is_done` with the clusters' number and least gap.
fn clusters(members: &[usize], values: &[f32], is_done: impl Fn(usize, f32) -> bool) -> Vec<Cell> {
    let mut clusters: Vec<Cell> = members.iter().map(|&index| vec![index]).collect();
    clusters.sort_by(|a, b| values[a[0]].total_cmp(&values[b[0]]));
    loop {
        let gaps =
            (clusters.windows(2)).map(|pair| mean_of(&pair[1], values) - mean_of(&pair[0], values));
        match gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((lower, gap)) if !is_done(clusters.len(), gap) => {
                let upper = clusters.remove(lower + 1);
                clusters[lower].extend(upper);
            }
            _ => return clusters,
        }
    }
}

fn by_key(pitches: &[f32]) -> Vec<Cell> {
    let mut order: Vec<usize> = (0..pitches.len()).collect();
    order.sort_by(|&a, &b| pitches[a].total_cmp(&pitches[b]));
    let mut keys: Vec<Cell> = Vec::new();
    for index in order {
        match keys.last_mut() {
            Some(key) if pitches[index] - pitches[key[0]] < KEY_SEMITONES => key.push(index),
            _ => keys.push(vec![index]),
        }
    }
    keys
}

/// The cells of each key, from each recording's pitch in semitones and its strength.
fn cells(pitches: &[f32], strengths: &[f32]) -> Vec<Vec<Cell>> {
    let keys = by_key(pitches);
    let distinct = |key: &Cell| clusters(key, strengths, |_, gap| gap >= REPEAT_DB).len();
    let counts: Vec<usize> = keys.iter().map(distinct).collect();
    // There are as many layers as a quarter of the keys with several notes have.
    let several = keys.iter().zip(&counts).filter(|(key, _)| key.len() > 1);
    let mut several: Vec<usize> = several.map(|(_, &count)| count).collect();
    several.sort_unstable();
    let layers = several
        .get(several.len() * 3 / 4)
        .map_or(1, |&count| count.min(Matched::MAX_LAYERS));
    if layers == 1 {
        return unpaired(keys, pitches, strengths);
    }
    let is_full = |key: &Cell, count: usize| {
        // Two strengths that came out alike are told apart, if the key was played as often as one
        // that has them all.
        let mut others = keys.iter().zip(&counts);
        count >= layers
            || count > 1
                && count + 1 == layers
                && others.any(|(other, &own)| own >= layers && other.len() == key.len())
    };
    let split = |(key, &count): (&Cell, &usize)| {
        let wanted = if is_full(key, count) { layers } else { count };
        clusters(key, strengths, |left, _| left <= wanted)
    };
    let found: Vec<Vec<Cell>> = keys.iter().zip(&counts).map(split).collect();
    let place = |cells: &Vec<Cell>| {
        let pitch = pitches[cells[0][0]];
        let usual = |layer: usize| {
            let [mut sum, mut total] = [0.0; 2];
            for full in found.iter().filter(|full| full.len() == layers) {
                let weight = ((pitches[full[0][0]] - pitch).abs() + 1.0).recip();
                sum += weight * mean_of(&full[layer], strengths);
                total += weight;
            }
            sum / total
        };
        in_nearest_layers(
            cells,
            strengths,
            &(0..layers).map(usual).collect::<Vec<_>>(),
        )
    };
    found.iter().map(place).collect()
}

/// Puts cells, in their order, in the layers whose `usual` strengths are nearest to theirs.
fn in_nearest_layers(cells: &[Cell], strengths: &[f32], usual: &[f32]) -> Vec<Cell> {
    let chosen = |mask: u32| (0..usual.len()).filter(move |layer| mask >> layer & 1 == 1);
    let error = |mask: &u32| {
        let misses = chosen(*mask)
            .zip(cells)
            .map(|(layer, cell)| usual[layer] - mean_of(cell, strengths));
        misses.map(|miss| miss * miss).sum::<f32>()
    };
    let masks = (0..1_u32 << usual.len()).filter(|mask| mask.count_ones() as usize == cells.len());
    let best = masks.min_by(|a, b| error(a).total_cmp(&error(b)));
    let mut placed = vec![Cell::new(); usual.len()];
    for (layer, cell) in chosen(best.unwrap_or(0)).zip(cells) {
        placed[layer].clone_from(cell);
    }
    placed
}

/// The cells where no key was played at two strengths. Soft and hard keys may still alternate.
fn unpaired(keys: Vec<Cell>, pitches: &[f32], strengths: &[f32]) -> Vec<Vec<Cell>> {
    let points = || {
        keys.iter()
            .map(|key| [pitches[key[0]], mean_of(key, strengths), 1.0])
    };
    let trend = Line::through(points());
    let excess: Vec<f32> = points()
        .map(|[pitch, strength, _]| strength - trend.at(pitch))
        .collect();
    let all: Vec<usize> = (0..keys.len()).collect();
    let mut layers = clusters(&all, &excess, |left, gap| {
        gap >= UNPAIRED_DB && left <= Matched::MAX_LAYERS
    });
    if layers.iter().any(|layer| layer.len() < UNPAIRED_KEYS) {
        layers = vec![all];
    }
    let cells = |(index, key): (usize, &Cell)| {
        let cell = |layer: &Cell| {
            if layer.contains(&index) {
                key.clone()
            } else {
                Cell::new()
            }
        };
        layers.iter().map(cell).collect()
    };
    keys.iter().enumerate().map(cells).collect()
}

/// How much a value rises from each layer to the next: on the keys that have both, if any do.
fn steps(keys: &[Vec<Cell>], values: &[f32]) -> Vec<f32> {
    let step = |upper: usize| {
        let has_both = |key: &Vec<Cell>| !key[upper - 1].is_empty() && !key[upper].is_empty();
        let any_has_both = keys.iter().any(has_both);
        let [below, above] = [upper - 1, upper].map(|layer| {
            let cells = keys
                .iter()
                .filter(|key| has_both(key) || !any_has_both)
                .map(|key| &key[layer]);
            mean(
                cells
                    .filter(|cell| !cell.is_empty())
                    .map(|cell| mean_of(cell, values)),
            )
        });
        above - below
    };
    (1..keys[0].len()).map(step).collect()
}

/// Each layer's velocity and level. Velocity is spread evenly over strength.
fn layers(strength_steps: &[f32], level_steps: &[f32]) -> Vec<(u8, f32)> {
    if strength_steps.is_empty() {
        return vec![(PLAIN_VELOCITY, 0.0)];
    }
    let gap = |step_db: &f32| (VELOCITY_PER_DB * step_db).max(LEAST_VELOCITY_STEP);
    let squeeze = ((HARDEST_VELOCITY - SOFTEST_VELOCITY)
        / strength_steps.iter().map(gap).sum::<f32>())
    .min(1.0);
    let mut layers = vec![(HARDEST_VELOCITY as u8, 0.0_f32)];
    for (strength_step, level_step) in strength_steps.iter().zip(level_steps).rev() {
        let (velocity, level_db) = layers[0];
        let softer = velocity - ((squeeze * gap(strength_step)).round() as u8).max(1);
        let level_db = level_db - level_step.max(LEAST_LEVEL_STEP_DB);
        layers.insert(0, (softer, ((10.0 * level_db).round() / 10.0).max(-60.0)));
    }
    layers
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The layer of each note, which is given as its key and its strength.
    fn layers_of(notes: &[(u8, f32)]) -> Vec<usize> {
        let (pitches, strengths): (Vec<f32>, Vec<f32>) =
            notes.iter().map(|&(key, db)| (f32::from(key), db)).unzip();
        let keys = cells(&pitches, &strengths);
        let layer = |index| {
            keys.iter()
                .find_map(|key| key.iter().position(|cell| cell.contains(&index)))
        };
        (0..notes.len()).filter_map(layer).collect()
    }

    #[test]
    fn strengths_become_layers_and_repeats_share_one() {
        let notes = [
            (40, -20.0),
            (40, -19.0),
            (40, -5.0),
            (47, -8.0),
            (47, -24.0),
            (52, -7.0),
        ];
        assert_eq!(layers_of(&notes), [0, 0, 1, 1, 0, 1]);
        assert_eq!(
            layers_of(&[(40, -20.0), (40, -18.0), (52, -5.0), (64, -30.0)]),
            [0; 4]
        );
    }

    #[test]
    fn two_strengths_that_came_out_alike_keep_their_layers() {
        let notes = [
            (40, -20.0),
            (40, -12.0),
            (40, -5.0),
            (45, -20.0),
            (45, -10.0),
            (45, -9.0),
        ];
        assert_eq!(layers_of(&notes), [0, 1, 2, 0, 1, 2]);
    }

    #[test]
    fn soft_and_hard_keys_may_alternate() {
        let notes: Vec<_> = (0..8)
            .map(|step| (40 + 3 * step, -16.0 * f32::from(step % 2)))
            .collect();
        assert_eq!(layers_of(&notes), [1, 0, 1, 0, 1, 0, 1, 0]);
    }
}
