//! Just intonation that follows the music.

use super::ratio_to_semitones;
use super::temperament::JUST_RATIOS;

/// The furthest that the adaptive temperament moves a note from equal temperament.
pub const MAX_DRIFT_CENTS: f64 = 30.0;
const MAX_DRIFT_SEMITONES: f64 = MAX_DRIFT_CENTS / 100.0;

/// How plainly a mistuned interval beats, by its semitones.
const SENSITIVITY: [f64; 12] = [32.0, 0.5, 1.0, 3.0, 4.0, 8.0, 0.5, 8.0, 4.0, 3.0, 1.0, 0.5];
/// The cost of drift on that scale: it only decides between choices that are equally pure.
const PULL_TO_REFERENCE: f64 = 0.25;

/// The offset from equal temperament, in semitones, of each pitch class that is heard.
pub(super) type Anchors = [Option<f64>; 12];

/// The offset for a new note: the pure interval from one anchor that best suits them all.
pub(super) fn offset(class: usize, anchors: &Anchors) -> f64 {
    let heard = || {
        let intervals = (0..12).map(|from| (class + 12 - from) % 12);
        intervals
            .zip(anchors)
            .filter_map(|(interval, anchor)| Some((interval, (*anchor)?)))
    };
    let cost = |offset: f64| {
        let beating = heard().map(|(interval, anchor)| {
            let misses = pure_offsets(interval).map(|pure| (anchor + pure - offset).abs());
            SENSITIVITY[interval] * misses[0].min(misses[1])
        });
        beating.sum::<f64>() + PULL_TO_REFERENCE * offset.abs()
    };
    let candidates =
        || heard().flat_map(|(interval, anchor)| pure_offsets(interval).map(|pure| anchor + pure));
    let by_cost = |a: &f64, b: &f64| cost(*a).total_cmp(&cost(*b));
    candidates()
        .filter(|offset| offset.abs() <= MAX_DRIFT_SEMITONES)
        .min_by(by_cost)
        .or_else(|| candidates().min_by(by_cost))
        .map_or(0.0, |offset| {
            offset.clamp(-MAX_DRIFT_SEMITONES, MAX_DRIFT_SEMITONES)
        })
}

/// How far the pure forms of an interval lie from the equal one. Most have only one form.
fn pure_offsets(interval: usize) -> [f64; 2] {
    let usual = JUST_RATIOS[interval];
    let other = match interval {
        2 => 10.0 / 9.0,
        6 => 64.0 / 45.0,
        10 => 16.0 / 9.0,
        _ => usual,
    };
    [usual, other].map(|ratio| ratio_to_semitones(ratio) - interval as f64)
}
