//! One note's tone at its own velocity: as components for the formula, and the way back from their
//! slopes to those of the tone.

use super::gradient::{Component, ComponentSlopes, Spreads};
use super::song::TakeNote;
use super::start::in_decibels;
use super::tone::{KeyTone, LAYERS, Tone, Values};
use crate::analysis::Series;
use crate::dsp::gain_from_db;
use crate::fit::unknowns::NEPERS_PER_DB;
use crate::instrument::plucked::exciter::usual_level;
use crate::patch::matched::{LOUDNESS_SECONDS, NOISE_BANDS};
use crate::tuning::frequency_of;

pub struct Blend<'a> {
    tone: &'a Tone,
    key: &'a KeyTone,
    /// The share of the hard layer.
    share: f32,
    velocity: f32,
    /// The partials as they were played.
    series: Series,
    values_db: Vec<f32>,
    /// Each of its values that its string moves, with the string's value and the weight of that.
    string_terms: Vec<(usize, usize, f32)>,
}

/// The share of a change of `hardness` that reaches a frequency.
fn top_share(frequency_hz: f32) -> f32 {
    const CORNER_HZ: f32 = 1_800.0;
    (1.0 + (CORNER_HZ / frequency_hz).powi(2)).recip()
}

/// A component's mean power over the time in which the engine makes all keys equally loud.
fn loudness(component: &Component) -> f32 {
    let left = |rate: f32| -(-rate * LOUDNESS_SECONDS).exp_m1() / (rate * LOUDNESS_SECONDS);
    let ([a, b], [x, y]) = (component.amplitudes, component.rates);
    a * a * left(2.0 * x) + b * b * left(2.0 * y) + 2.0 * a * b * left(x + y)
}

impl<'a> Blend<'a> {
    pub fn new(tone: &'a Tone, note: &TakeNote, tuning_semitones: f32) -> Self {
        let key = tone.key(note.key);
        let [soft, hard] = LAYERS.map(f32::from);
        let share = ((note.velocity - soft) / (hard - soft)).clamp(0.0, 1.0);
        let [from, to] = key.values.clone().map(|values| &tone.values_db[values]);
        let between = |(from, to): (&f32, &f32)| from + share * (to - from);
        let pitch = note.pitch_at(0.4 * note.seconds().min(0.5)) + tuning_semitones;
        let string = note.open_key.and_then(|open_key| tone.string(open_key));
        let series = Series {
            pitch_hz: frequency_of(pitch),
            stiffness: string.map_or(key.series.stiffness, |(string, _)| {
                string.inharmonicity_at(key.series.pitch_hz)
            }),
        };
        let mut values_db: Vec<f32> = from.iter().zip(to).map(between).collect();
        let mut string_terms = Vec::new();
        if let Some((_, start)) = string {
            let count = Values::of(&values_db, &tone.body).partials.len();
            let level = |number: usize| {
                let own = values_db.len() - 2 * (count + 1 - number);
                (own, start + 2, top_share(series.frequency_hz(number)))
            };
            let losses = (0..4).map(|own| (own, start + own % 2, 1.0));
            string_terms.extend(losses.chain((1..=count).map(level)));
        }
        for &(own, of_string, weight) in &string_terms {
            values_db[own] += weight * tone.values_db[of_string];
        }
        Self {
            tone,
            key,
            share,
            velocity: note.velocity,
            series,
            values_db,
            string_terms,
        }
    }

    /// The parts of the knock and then the partials, in the order of their values.
    pub fn components<'s>(&self, spreads: &'s Spreads) -> Vec<Component<'s>> {
        let (body, pitch_hz) = (&self.tone.body, self.series.pitch_hz);
        let values = Values::of(&self.values_db, body);
        let (losses, top_db) = (values.losses(pitch_hz), values.top_db());
        // The click dies by itself, and so does a body that is heard through the air.
        let modes = (body.modes.iter())
            .map(|mode| (spreads.of_line(mode.frequency_hz), body.cutoff_hz == 0.0));
        let bands =
            |is_damped| (0..NOISE_BANDS).map(move |band| (spreads.of_noise(band), is_damped));
        let parts = modes
            .chain(bands(false))
            .chain(bands(true))
            .zip(values.knock);
        let knock = parts.map(|((spread, is_damped), &[level_db, rate_db])| Component {
            spread,
            amplitudes: [gain_from_db(level_db.min(top_db)), 0.0],
            rates: [gain_from_db(rate_db); 2],
            is_damped,
        });
        let partials = (1_u16..)
            .zip(values.partials)
            .map(|(number, &[level_db, swell_db])| {
                let [start, tail] = [level_db, level_db + swell_db].map(gain_from_db);
                Component {
                    spread: spreads.of_line(self.series.frequency_hz(number.into())),
                    amplitudes: [tail, start - tail],
                    rates: losses.map(|it| it.partial_rate(pitch_hz, number.into())),
                    is_damped: true,
                }
            });
        let mut components: Vec<Component> = knock.chain(partials).collect();
        let gain = usual_level(self.velocity / 127.0)
            / components.iter().map(loudness).sum::<f32>().sqrt();
        for component in &mut components {
            component.amplitudes = component.amplitudes.map(|amplitude| gain * amplitude);
        }
        components
    }

    /// Returns the slope by the note's velocity, and adds those by the tone's values to `totals`.
    pub fn pass_back(
        &self,
        components: &[Component],
        slopes: &[ComponentSlopes],
        totals: Option<&mut [f32]>,
    ) -> f32 {
        let (own, by_loudness) = self.slopes(components, slopes);
        if let Some(totals) = totals {
            for (values, weight) in self.key.values.iter().zip([1.0 - self.share, self.share]) {
                (totals[values.clone()].iter_mut().zip(&own))
                    .for_each(|(total, own)| *total += weight * own);
            }
            for &(index, of_string, weight) in &self.string_terms {
                totals[of_string] += weight * own[index];
            }
        }
        // Loudness alone sets a velocity. If tone did too, the layers would exaggerate how it follows.
        let [below, above] = [-0.5, 0.5].map(|step| usual_level((self.velocity + step) / 127.0));
        by_loudness * in_decibels(above / below)
    }

    /// The slope by each of its values, and by the level of the whole note.
    fn slopes(&self, components: &[Component], slopes: &[ComponentSlopes]) -> (Vec<f32>, f32) {
        let by_level = |(component, slopes): (&Component, &ComponentSlopes)| {
            let [a, b] = [0, 1].map(|part| component.amplitudes[part] * slopes.amplitudes[part]);
            a + b
        };
        let by_loudness: f32 = components.iter().zip(slopes).map(by_level).sum();
        let whole: f32 = components.iter().map(loudness).sum();
        let (values, pitch_hz) = (
            Values::of(&self.values_db, &self.tone.body),
            self.series.pitch_hz,
        );
        let (losses, top_db) = (values.losses(pitch_hz), values.top_db());
        let mut pairs = vec![[0.0; 2]; losses.len()];
        for (index, (component, slopes)) in components.iter().zip(slopes).enumerate() {
            // The key keeps its loudness, so what one component gains, all lose.
            let level = by_level((component, slopes)) - by_loudness * loudness(component) / whole;
            if let Some(&[level_db, _]) = values.knock.get(index) {
                let level = if level_db > top_db {
                    level.max(0.0)
                } else {
                    level
                };
                pairs.push([level, component.rates[0] * slopes.rates[0]]);
                continue;
            }
            let number = (index - values.knock.len() + 1) as f32;
            for ((pair, losses), slope) in pairs.iter_mut().zip(losses).zip(slopes.rates) {
                let [first, own] = [1.0, number].map(|number| losses.steepness(pitch_hz, number));
                pair[0] += slope * losses.decay_rate();
                pair[1] += slope * 0.5 * pitch_hz * (own - first) / (1.0 + own);
            }
            pairs.push([
                level,
                component.amplitudes[0] * (slopes.amplitudes[0] - slopes.amplitudes[1]),
            ]);
        }
        let in_decibels = pairs
            .as_flattened()
            .iter()
            .map(|slope| NEPERS_PER_DB * slope);
        (in_decibels.collect(), NEPERS_PER_DB * by_loudness)
    }
}
