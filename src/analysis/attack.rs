//! What sounds between the partials: the noise of the pluck and the resonances of the body.

use super::noise::Noise;
use super::partials::falls;
use super::peaks::background;
use super::spectrum::{Band, Transform, decibels};
use super::{RATE_HZ, Series, frames, seconds};

/// A window of this many periods leaves most of the spectrum clear of the partials.
const ATTACK_PERIODS: f32 = 10.0;
/// Above these partials the series is too uncertain to tell which bins are clear.
const PLACED_PARTIALS: usize = 8;
const RESONANCES_HZ: std::ops::Range<f32> = 50.0..1_200.0;
const MOST_RESONANCES: usize = 4;
/// A resonance this far under the strongest partial is not heard.
const RESONANCE_RANGE_DB: f32 = 45.0;

/// A mode of the body that the pluck sets ringing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Resonance {
    /// Its frequency.
    pub frequency_hz: f32,
    /// Its amplitude at the onset, against full scale.
    pub level_db: f32,
    /// The time in which it falls 60 dB.
    pub decay_seconds: f32,
}

fn distance_to_partial_hz(series: Series, frequency_hz: f32) -> f32 {
    let above = (1..).find(|&number| series.frequency_hz(number) >= frequency_hz);
    let above = above.unwrap_or(1);
    let to_above = series.frequency_hz(above) - frequency_hz;
    match above {
        1 => to_above,
        _ => to_above.min(frequency_hz - series.frequency_hz(above - 1)),
    }
}

/// The spectrum of a note's attack without its partials.
#[derive(Debug, Clone)]
pub struct Attack {
    /// Its power against all of the attack's power.
    pub noise_db: f32,
    /// The time at which it was measured.
    pub seconds: f32,
    /// The mean square in each bin.
    powers: Vec<f32>,
    bin_hz: f32,
}

impl Attack {
    pub(super) fn of(samples: &[f32], series: Series) -> Self {
        let window_frames = ((ATTACK_PERIODS * RATE_HZ / series.pitch_hz) as usize)
            .max(frames(0.046))
            .min(samples.len());
        let mut transform = Transform::new(window_frames, 2 * window_frames);
        let bin_hz = transform.bin_hz();
        let scale = bin_hz / transform.noise_gain();
        let power = transform.power(samples, window_frames / 2);
        let usual = background(power, (series.pitch_hz / bin_hz) as usize);
        let clearance_hz = 2.5 * RATE_HZ / window_frames as f32;
        let between = |bin: usize| {
            let hertz = bin as f32 * bin_hz;
            let is_clear = hertz < series.frequency_hz(PLACED_PARTIALS)
                && distance_to_partial_hz(series, hertz) > clearance_hz + 0.01 * hertz;
            scale * if is_clear { power[bin] } else { usual[bin] }
        };
        let powers: Vec<f32> = (0..power.len()).map(between).collect();
        let whole = scale * power.iter().sum::<f32>() + 1e-30;
        Self {
            noise_db: decibels(powers.iter().sum::<f32>() / whole).min(0.0),
            seconds: seconds(window_frames / 2),
            powers,
            bin_hz,
        }
    }

    /// The amplitude of a sinusoid with the power that lies in a band.
    pub fn amplitude_in(&self, band: Band) -> f32 {
        (2.0 * band.sum(&self.powers, self.bin_hz)).sqrt()
    }
}

/// The strongest resonances, from the strongest.
pub(super) fn resonances(
    samples: &[f32],
    series: Series,
    strongest_db: f32,
    noise: &Noise,
) -> Vec<Resonance> {
    let window_frames = frames(0.2).min(samples.len() / 2);
    let lobe_hz = 2.0 * RATE_HZ / window_frames as f32;
    let mut transform = Transform::new(window_frames, 4 * window_frames);
    let bin_hz = transform.bin_hz();
    let power = transform.power(samples, window_frames / 2);
    let lobe = (lobe_hz / bin_hz) as usize;
    let bins = (RESONANCES_HZ.start / bin_hz) as usize..(RESONANCES_HZ.end / bin_hz) as usize;
    let frequencies_hz: Vec<f32> = bins
        .filter(|&bin| {
            (bin.saturating_sub(lobe)..=bin + lobe).all(|near| power[near] <= power[bin])
        })
        .map(|bin| bin as f32 * bin_hz)
        .filter(|&hertz| distance_to_partial_hz(series, hertz) > 1.5 * lobe_hz)
        .collect();
    let falls = falls(samples, window_frames, &frequencies_hz, noise);
    let mut found: Vec<Resonance> = (frequencies_hz.into_iter().zip(falls))
        .filter_map(|(frequency_hz, fall)| {
            fall.map(|fall| Resonance {
                frequency_hz,
                level_db: fall.start_db(),
                decay_seconds: fall.stage_seconds()[0],
            })
        })
        .filter(|resonance| resonance.level_db > strongest_db - RESONANCE_RANGE_DB)
        .collect();
    found.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
    found.truncate(MOST_RESONANCES);
    found
}
