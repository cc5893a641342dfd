//! The direct estimates from which a fit starts.

use super::grid::loud_frames;
use super::model::Model;
use super::unknowns::{Givens, Unknowns};
use crate::analysis::distance::mean_power;
use crate::analysis::spectrum::Band;
use crate::analysis::statistics::median;
use crate::analysis::{Analysis, Recording};
use crate::dsp::NEPERS_IN_60_DB;
use crate::patch::matched::Knock;

/// The knock's modes lie about this far apart: near enough to blur into noise, and far enough for
/// its burst to be brief and to reach the top of the spectrum.
const KNOCK_HZ: f32 = 48.0;
/// The partials whose decay tells the fundamental's.
const LOW_PARTIALS: usize = 6;
/// The step in which the levels at the onset are read: the first that is clear of it.
const FIRST_CLEAR_STEP: usize = 2;
/// The knock starts with this share of each band's power.
const KNOCK_SHARE: f32 = 0.03;

/// The pitch of the knock, which puts one of its modes on the body's strongest resonance.
pub fn knock_hz(analysis: &Analysis) -> f32 {
    let resonance_hz = (analysis.resonances.first()).map_or(KNOCK_HZ, |at| at.frequency_hz);
    resonance_hz / (resonance_hz / KNOCK_HZ).round().max(1.0)
}

/// What the analysis settles.
pub fn givens(recording: &Recording, knock_hz: f32) -> Givens {
    let analysis = &recording.analysis;
    let low = analysis.partials.iter().take(LOW_PARTIALS);
    let longest_seconds = low.map(|at| at.decay_seconds).fold(0.0, f32::max);
    let loudness = mean_power(&recording.samples, loud_frames(analysis)).sqrt();
    let between = |number: usize| {
        let band = Band::around(number as f32 * knock_hz, knock_hz);
        (analysis.attack.amplitude_in(band) / loudness + 1e-9).ln()
    };
    Givens {
        pitch_hz: analysis.series.pitch_hz,
        inharmonicity: analysis.series.stiffness.min(0.01),
        knock_hz,
        least_rate: (0.5 * NEPERS_IN_60_DB / longest_seconds).max(0.1),
        between_partials: (1..=Knock::MAX_MODES).map(between).collect(),
        between_seconds: analysis.attack.seconds,
    }
}

/// A first note, whose prompt sound dies `promptness` times as fast as its tail.
pub fn first_guess(model: &Model, analysis: &Analysis, promptness: f32) -> Unknowns {
    let late_rates = || {
        let partials = analysis.partials.iter();
        partials.map(|at| (at.frequency_hz, NEPERS_IN_60_DB / at.stage_seconds[1]))
    };
    let rate = median(late_rates().take(3).map(|(_, rate)| rate)).max(model.givens.least_rate);
    let rises = (late_rates().skip(3)).map(|(hertz, own)| (own - rate) * (1e3 / hertz).powi(2));
    let treble_rate = median(rises).max(0.05);
    let beats = analysis.partials.iter().filter_map(|partial| {
        Some(1200.0 * (1.0 + partial.beat_hz? / partial.frequency_hz).log2())
    });
    let mut guess = Unknowns {
        starts: levels(model, &model.partial_leaks, 1.0),
        tails: vec![-0.7; model.partial_leaks.len()],
        knocks: levels(model, &model.knock_leaks, KNOCK_SHARE),
        decay_rates: [rate, rate * promptness, 15.0].map(f32::ln),
        treble_rates: [treble_rate, treble_rate * promptness, 2.0].map(f32::ln),
        beat_cents: median(beats).min(1.0),
    };
    guess.confine(&model.givens);
    guess
}

/// The level of each sinusoid, if those of its kind share the band that it is strongest in.
fn levels(model: &Model, leaks: &[Vec<(usize, f32)>], share: f32) -> Vec<f32> {
    let mut totals = vec![0.0; model.recorded.len()];
    (leaks.iter().flatten()).for_each(|&(row, leak)| totals[row] += leak);
    let level = |leaks: &Vec<(usize, f32)>| {
        let is_clear = |at: &&(usize, f32)| model.grid.rows[at.0].weights[FIRST_CLEAR_STEP] > 0.0;
        let strongest = (leaks.iter().filter(is_clear)).max_by(|a, b| a.1.total_cmp(&b.1));
        let power = strongest.map_or(0.0, |&(row, _)| {
            let power = model.recorded[row][FIRST_CLEAR_STEP];
            (power - model.noise[row]).max(0.05 * power) / totals[row].max(0.05)
        });
        0.5 * (share * power + 1e-12).ln()
    };
    leaks.iter().map(level).collect()
}
