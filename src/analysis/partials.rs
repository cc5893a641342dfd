//! Each partial's frequency, level and decay, and the place of the pluck that their levels show.

use std::f32::consts::PI;

use super::decay::Fall;
use super::noise::Noise;
use super::peaks::Peaks;
use super::pitch::Comb;
use super::spectrum::{Transform, decibels};
use super::statistics::{Line, greatest};
use super::{RATE_HZ, frames, seconds};

const HIGHEST_HZ: f32 = 14_000.0;
/// Beating is sought in these first partials; above them it is too fast to tell from noise.
const BEATING_PARTIALS: usize = 12;

/// The frequencies of a stiff string: partial `k` lies at `k f sqrt(1 + B k^2)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Series {
    /// The frequency of the first partial.
    pub pitch_hz: f32,
    /// The inharmonicity coefficient `B`.
    pub stiffness: f32,
}

impl Series {
    /// The series in which partial `number` has this frequency.
    pub fn through(number: usize, frequency_hz: f32, stiffness: f32) -> Self {
        let unit = Self {
            pitch_hz: 1.0,
            stiffness,
        };
        Self {
            pitch_hz: frequency_hz / unit.frequency_hz(number),
            stiffness,
        }
    }

    /// The frequency of a partial. They count from 1.
    pub fn frequency_hz(self, number: usize) -> f32 {
        let number = number as f32;
        let stretch = (1.0 + self.stiffness * number * number) / (1.0 + self.stiffness);
        number * self.pitch_hz * stretch.sqrt()
    }

    /// The distance from a partial to the one below.
    pub fn spacing_hz(self, number: usize) -> f32 {
        self.frequency_hz(number) - self.frequency_hz(number - 1)
    }
}

/// One partial of a note.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Partial {
    /// Its place in the series, from 1.
    pub number: usize,
    /// Its frequency.
    pub frequency_hz: f32,
    /// Its amplitude at the onset, against full scale.
    pub level_db: f32,
    /// The time in which it falls 60 dB.
    pub decay_seconds: f32,
    /// The decay times of its prompt sound and of its aftersound.
    pub stage_seconds: [f32; 2],
    /// The rate at which it beats, if it does.
    pub beat_hz: Option<f32>,
}

/// The level in decibels against time at each of some frequencies, with that of the noise there.
pub(super) fn falls(
    samples: &[f32],
    window_frames: usize,
    frequencies_hz: &[f32],
    noise: &Noise,
) -> Vec<Option<Fall>> {
    let mut transform = Transform::new(window_frames, 2 * window_frames);
    let bin_hz = transform.bin_hz();
    let mut tracks = vec![Vec::new(); frequencies_hz.len()];
    let hop = (window_frames / 4).min(frames(0.02));
    for centre in (window_frames / 2..samples.len() - window_frames / 2).step_by(hop) {
        let power = transform.power(samples, centre);
        for (track, hertz) in tracks.iter_mut().zip(frequencies_hz) {
            let bin = (hertz / bin_hz).round().max(1.0) as usize;
            let peak = greatest(power.iter().skip(bin - 1).take(3).copied());
            track.push([seconds(centre), decibels(4.0 * peak)]);
        }
    }
    let noise_db = |hertz: f32| decibels(4.0 * noise.density(hertz) * transform.noise_gain());
    (tracks.iter().zip(frequencies_hz))
        .map(|(track, &hertz)| Fall::within(track, noise_db(hertz)))
        .collect()
}

/// The partials that stand above the noise, from the lowest.
pub(super) fn measure(samples: &[f32], peaks: &Peaks, comb: &Comb, noise: &Noise) -> Vec<Partial> {
    let frequencies_hz: Vec<f32> = (1..)
        .zip(&comb.teeth)
        .map(|(number, tooth)| match tooth {
            Some(index) => peaks.all[*index].frequency_hz,
            None => comb.series.frequency_hz(number),
        })
        .take_while(|&hertz| hertz < HIGHEST_HZ)
        .collect();
    let window_frames = ((6.0 * RATE_HZ / comb.series.pitch_hz) as usize)
        .max(512)
        .min(samples.len() / 2);
    let falls = falls(samples, window_frames, &frequencies_hz, noise);
    let partial = |(index, fall): (usize, Option<Fall>)| {
        let fall = fall.filter(|_| comb.teeth[index].is_some())?;
        Some(Partial {
            number: index + 1,
            frequency_hz: frequencies_hz[index],
            level_db: fall.start_db(),
            decay_seconds: fall.decay_seconds(),
            stage_seconds: fall.stage_seconds(),
            beat_hz: (index < BEATING_PARTIALS).then(|| fall.beat_hz()).flatten(),
        })
    };
    falls.into_iter().enumerate().filter_map(partial).collect()
}

/// Where the string was plucked, as a fraction of its length. A pluck at `p` weakens partial `k`
/// by `sin(pi k p)`; this is the place whose pattern agrees best with the levels, if any does.
pub(super) fn pluck_position(partials: &[Partial]) -> Option<f32> {
    const JUDGED: usize = 24;
    const LEAST_AGREEMENT: f32 = 0.4;
    let highest = partials.iter().rfind(|partial| partial.number <= JUDGED)?;
    if highest.number < 6 {
        return None;
    }
    // A partial that was not found lies in a notch.
    let mut levels_db = vec![0.0; highest.number];
    for (index, level_db) in levels_db.iter_mut().enumerate() {
        let next = partials.iter().find(|partial| partial.number > index)?;
        *level_db = next.level_db - if next.number == index + 1 { 0.0 } else { 20.0 };
    }
    let measured = ripple(&levels_db);
    let agreement = |position: f32| {
        let comb = |number: usize| decibels((PI * number as f32 * position).sin().powi(2) + 0.01);
        let expected = ripple(&(1..=measured.len()).map(comb).collect::<Vec<_>>());
        expected
            .iter()
            .zip(&measured)
            .map(|(a, b)| a * b)
            .sum::<f32>()
    };
    (10..=200)
        .map(|step| step as f32 / 400.0)
        .filter(|position| position * measured.len() as f32 > 1.0)
        .map(|position| (agreement(position), position))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|&(agreement, _)| agreement > LEAST_AGREEMENT)
        .map(|(_, position)| position)
}

/// Levels less their trend, scaled to a length of 1.
fn ripple(levels_db: &[f32]) -> Vec<f32> {
    let points = || (1..).map(|number| (number as f32).sqrt()).zip(levels_db);
    let trend = Line::through(points().map(|(x, &level)| [x, level, 1.0]));
    let rest: Vec<f32> = points().map(|(x, level)| level - trend.at(x)).collect();
    let length = rest.iter().map(|value| value * value).sum::<f32>().sqrt();
    rest.iter().map(|value| value / (length + 1e-6)).collect()
}
