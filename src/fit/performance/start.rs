//! Where a fit starts: from what a guitar usually has, or from a guitar that was measured before.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::analysis::Series;
use crate::dsp::NEPERS_IN_60_DB;
use crate::patch::matched::{Knock, MatchedBody, Voicing, noise_bands_hz};

const HIGHEST_HZ: f32 = 13_000.0;
const MOST_PARTIALS: usize = 160;
/// What stands for a part that a measured note lacks.
const FAINTEST_DB: f32 = -80.0;
const LEAST_SWELL_DB: f32 = -30.0;
/// The fall at twice the number of its last partial.
const BEYOND_DB: f32 = 30.0;

/// A frequency, and two values in decibels that belong to it.
pub type Pair = (f32, [f32; 2]);

/// One key at one strength, in the order of [`Values`](super::tone::Values).
pub struct Start {
    pub losses: [Pair; 2],
    pub modes: Vec<Pair>,
    pub click: Vec<Pair>,
    pub noise: Vec<Pair>,
    pub partials: Vec<Pair>,
}

/// The decibels of an amplitude, or of a rate in nepers per second.
pub fn in_decibels(value: f32) -> f32 {
    (20.0 * value.log10()).max(FAINTEST_DB)
}

/// How far a stroke falls short at a frequency. `strength` is from about -1 to 1.
fn dullness_db(hertz: f32, strength: f32) -> f32 {
    let at = |corner_hz: f32| in_decibels(1.0 + (hertz / corner_hz).powi(2));
    at(3_000.0) + 0.5 * strength * (at(4_900.0) - at(1_850.0))
}

/// What a partial's tail gains or loses at the bridge. Above 1 kHz a body's modes lie too close for a
/// performance to show each, and their mean would have all partials die alike.
fn uneven_db(hertz: f32) -> f32 {
    const MOST_DB: f32 = 7.0;
    const MODE_SPACING_HZ: f32 = 40.0;
    let mut mode = Xoshiro256PlusPlus::seed_from_u64((hertz / MODE_SPACING_HZ) as u64);
    (hertz / 1_000.0 - 0.5).clamp(0.0, 1.0) * mode.random_range(-MOST_DB..MOST_DB)
}

impl Start {
    pub fn usual(series: Series, body: &MatchedBody, strength: f32) -> Self {
        // Lower strings ring for longer.
        let tracking = (series.pitch_hz / 440.0).powf(0.4);
        let losses = [[1.6 * tracking, 0.6], [7.0 * tracking, 1.2]];
        let modes = body.modes.iter().map(|mode| {
            let level_db = -26.0 - in_decibels((mode.frequency_hz / 200.0).max(1.0));
            let rate_db = in_decibels(NEPERS_IN_60_DB / mode.decay_seconds);
            (mode.frequency_hz, [level_db, rate_db])
        });
        let bands = |level_db: f32, rate: f32| {
            let own_db = |hertz| [level_db - dullness_db(hertz, strength), in_decibels(rate)];
            (noise_bands_hz().map(|[hertz, _]| (hertz, own_db(hertz)))).into()
        };
        let partials = (1..=MOST_PARTIALS).map(|number| {
            let hertz = series.frequency_hz(number);
            let level_db = -0.7 * in_decibels(number as f32) - dullness_db(hertz, strength);
            (hertz, [level_db, -8.0 + uneven_db(hertz)])
        });
        Self {
            losses: losses.map(|rates| (series.pitch_hz, rates.map(in_decibels))),
            modes: modes.collect(),
            click: bands(-24.0, Knock::CLICK_RATE),
            noise: bands(-34.0, 16.0),
            partials: partials.take_while(|it| it.0 < HIGHEST_HZ).collect(),
        }
    }

    /// Takes the partials, the losses and the modes of a guitar's plain note. The partials are made as
    /// much brighter as is usual at `strength`.
    pub fn follow(&mut self, voicing: &Voicing, strength: f32) {
        for (own, losses) in self.losses.iter_mut().zip([voicing.tail, voicing.prompt]) {
            own.1 = [losses.decay_rate(), losses.treble_rate].map(in_decibels);
        }
        let modes = voicing.knock.iter().flat_map(|knock| knock.modes);
        (self.modes.iter_mut().zip(modes)).for_each(|(own, mode)| own.1[0] = in_decibels(mode));
        let count = voicing.amplitudes.len();
        for (index, (hertz, own_db)) in self.partials.iter_mut().enumerate() {
            let [start_db, tail_db] = voicing.amplitudes[index.min(count - 1)].map(in_decibels);
            let beyond_db = BEYOND_DB * (index + 1).saturating_sub(count) as f32 / count as f32;
            let brighter_db = dullness_db(*hertz, 0.0) - dullness_db(*hertz, strength);
            let swell_db = (tail_db - start_db).max(LEAST_SWELL_DB);
            *own_db = [start_db + brighter_db - beyond_db, swell_db];
        }
    }
}
