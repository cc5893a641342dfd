//! The tone of every key, soft and hard: as tables to be fitted, and as matched notes.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::song::USUAL_VELOCITY;
use super::start::{Start, in_decibels};
use super::tables::Axis::{Flat, Frequency, Key, Number};
use super::tables::{Place, Table, Tables};
use crate::analysis::Series;
use crate::analysis::statistics::mean;
use crate::dsp::{NEPERS_IN_60_DB, gain_from_db, scatter};
use crate::fit::assemble::{brightness_for, stiffness_for};
use crate::fit::unknowns::rounded;
use crate::instrument::plucked::matched::most_treble_rate;
use crate::patch::matched::{
    Knock, Losses, MatchedBody, MatchedError, MatchedNote, MatchedString, NOISE_BANDS, Neutral,
    PLAIN_VELOCITY, PackedNote, VelocityLayer,
};
use crate::patch::{Matched, Parameter, Patch};
use crate::tuning::frequency_of;

/// The velocities of the soft layer and of the hard one.
pub const LAYERS: [u8; 2] = [24, 122];
/// The mean of many strokes has no notches, like a pluck by the bridge. Any other place would have
/// the engine move notches that are not there, whenever a note is played up the neck.
const PICK_POSITION: f32 = 0.02;
/// The most that a key's two polarisations differ. A performance's notes are too short to show it.
const BEAT_CENTS: f32 = 1.4;
/// What `hardness` does to the top of the spectrum.
const TOP_DB_PER_HARDNESS: f32 = 36.0;

/// Something that is fitted, in decibels of an amplitude or of a rate in nepers per second.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Quantity {
    /// A partial at the onset, and how far its tail lies above that.
    Level,
    Swell,
    /// The decay of a fundamental, and its rise with frequency.
    TailRate,
    TailTreble,
    PromptRate,
    PromptTreble,
    /// The parts of the knock.
    Mode,
    ModeRate,
    Click,
    ClickRate,
    Noise,
    NoiseRate,
    /// What a string does to each key's decay and treble loss, and to its top partials.
    StringRate,
    StringTreble,
    StringTop,
}

impl Quantity {
    fn tables(self) -> &'static [Table] {
        const LEVEL: &[Table] = &[
            Table::over(Frequency(24.0), Flat, 12.0).of_character(),
            Table::over(Frequency(4.0), Flat, 4.0).of_character(),
            // The body's resonances.
            Table::over(Frequency(0.5), Flat, 1.25).of_character(),
            // The strings, and the notches that the place of the pluck leaves.
            Table::over(Frequency(8.0), Key(6.0), 3.0),
            Table::over(Number(16), Key(5.0), 1.0).of_character(),
            Table::over(Number(32), Key(1.0), 1.0).of_character(),
            Table::over(Frequency(12.0), Flat, 6.0).by_strength(),
            Table::over(Frequency(12.0), Key(12.0), 2.0).by_strength(),
        ];
        const SWELL: &[Table] = &[
            Table::over(Frequency(12.0), Flat, 6.0),
            Table::over(Frequency(0.5), Flat, 1.5).of_character(),
            Table::over(Frequency(8.0), Key(6.0), 3.0),
            Table::over(Number(32), Key(1.0), 1.5).of_character(),
            Table::over(Frequency(24.0), Flat, 3.0).by_strength(),
        ];
        const LOSS: &[Table] = &[
            Table::over(Flat, Flat, 6.0),
            Table::over(Key(8.0), Flat, 3.0),
            Table::over(Key(1.0), Flat, 1.0).of_character(),
            Table::over(Flat, Flat, 1.0).by_strength(),
        ];
        const KNOCK: &[Table] = &[
            Table::over(Frequency(24.0), Flat, 12.0),
            Table::over(Number(MatchedBody::MAX_MODES), Flat, 5.0),
            Table::over(Frequency(12.0), Key(8.0), 3.0),
            Table::over(Frequency(12.0), Flat, 5.0).by_strength(),
        ];
        const MODE: &[Table] = &[KNOCK[0], KNOCK[1].of_character(), KNOCK[2], KNOCK[3]];
        // A mode is the same for every key.
        const KNOCK_RATE: &[Table] = &[
            Table::over(Frequency(24.0), Flat, 4.0),
            Table::over(Number(MatchedBody::MAX_MODES), Flat, 3.0),
        ];
        const MODE_RATE: &[Table] = &[KNOCK_RATE[0].of_character(), KNOCK_RATE[1].of_character()];
        const STRING: &[Table] = &[Table::over(Key(1.0), Flat, 3.0)];
        match self {
            Self::StringRate | Self::StringTreble | Self::StringTop => STRING,
            Self::Level => LEVEL,
            Self::Swell => SWELL,
            Self::TailRate | Self::TailTreble | Self::PromptRate | Self::PromptTreble => LOSS,
            Self::Mode => MODE,
            Self::ModeRate => MODE_RATE,
            Self::Click | Self::Noise => KNOCK,
            Self::NoiseRate => KNOCK_RATE,
            Self::ClickRate => &[],
        }
    }

    /// What a guitar may have. A part that left this range would stand in for another.
    fn limits_db(self) -> [f32; 2] {
        let rates = match self {
            Self::Swell => return [-40.0, MatchedNote::MOST_SWELL_DB],
            Self::Level | Self::Mode | Self::Click | Self::Noise => return [-120.0, 60.0],
            Self::StringTop => return MatchedString::HARDNESSES.map(|it| it * TOP_DB_PER_HARDNESS),
            Self::StringRate | Self::StringTreble => [0.2, 5.0],
            Self::TailRate => [0.35, 30.0],
            Self::PromptRate => [1.0, 30.0],
            Self::TailTreble | Self::PromptTreble => [0.01, 100.0],
            Self::ModeRate => [NEPERS_IN_60_DB, 200.0],
            Self::NoiseRate => [4.0, 140.0],
            Self::ClickRate => [Knock::CLICK_RATE; 2],
        };
        rates.map(in_decibels)
    }

    fn push(self, tables: &mut Tables, place: Place, usual_db: f32) {
        tables.push(self as u8, self.tables(), place, usual_db, self.limits_db());
    }
}

/// One key's place among the values.
pub struct KeyTone {
    key: u8,
    pub series: Series,
    beat_cents: f32,
    /// Where its values lie in each layer.
    pub values: [Range<usize>; 2],
}

/// One key's values at one strength, in pairs.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    /// The rate and the treble of the tail and of the prompt sound.
    pub losses: &'a [[f32; 2]],
    /// The level and the rate of each mode, each band of the click and each band of noise.
    pub knock: &'a [[f32; 2]],
    /// The level and the swell of each partial.
    pub partials: &'a [[f32; 2]],
}

impl<'a> Values<'a> {
    pub fn of(values_db: &'a [f32], body: &MatchedBody) -> Self {
        let (losses, rest) = values_db.as_chunks().0.split_at(2);
        let (knock, partials) = rest.split_at(body.modes.len() + 2 * NOISE_BANDS);
        Self {
            losses,
            knock,
            partials,
        }
    }

    /// The losses of the tail and of the prompt sound, as far as a loop can have them.
    pub fn losses(self, pitch_hz: f32) -> [Losses; 2] {
        [0, 1].map(|part| {
            let [decay_rate, treble_rate] = self.losses[part].map(gain_from_db);
            Losses {
                decay_seconds: rounded(NEPERS_IN_60_DB / decay_rate),
                treble_rate: rounded(
                    treble_rate
                        .min(most_treble_rate(decay_rate, pitch_hz))
                        .max(1e-3),
                ),
            }
        })
    }

    /// The level of the strongest partial, which no part of the knock exceeds.
    pub fn top_db(self) -> f32 {
        self.partials
            .iter()
            .map(|it| it[0])
            .fold(f32::MIN, f32::max)
    }
}

/// All that is fitted of a guitar's notes.
pub struct Tone {
    keys: Vec<KeyTone>,
    pub body: MatchedBody,
    /// That of the guitar that it started from.
    neutral: Option<Neutral>,
    /// The last values are three for each.
    strings: Vec<MatchedString>,
    tables: Tables,
    pub values_db: Vec<f32>,
}

impl Tone {
    pub fn new(
        keys: RangeInclusive<u8>,
        body: MatchedBody,
        inharmonicity: impl Fn(u8) -> f32,
        strings: impl Iterator<Item = (u8, f32)>,
        guitar: Option<&Matched>,
    ) -> Self {
        let mut tables = Tables::new(guitar.is_some());
        let neutral_velocity = guitar.map_or(USUAL_VELOCITY, |_| PLAIN_VELOCITY.into());
        let key_tone = |key: u8| {
            let pitch_hz = frequency_of(key.into());
            let own = guitar.map(|guitar| guitar.plain_voicing(pitch_hz));
            let series = Series {
                pitch_hz,
                stiffness: own.map_or_else(|| inharmonicity(key), |own| own.inharmonicity),
            };
            let values = LAYERS.map(|velocity| {
                let first = tables.len();
                let strength = (f32::from(velocity) - neutral_velocity) / 40.0;
                let mut start = Start::usual(series, &body, strength);
                if let Some(own) = own {
                    start.follow(own, strength);
                }
                push_key(&mut tables, key, strength, &start);
                first..tables.len()
            });
            KeyTone {
                key,
                series,
                beat_cents: match own {
                    Some(own) => own.beat_cents,
                    None => rounded(BEAT_CENTS * scatter(key.into(), 0.618_034)),
                },
                values,
            }
        };
        let keys = keys.map(key_tone).collect();
        let string = |(open_key, inharmonicity): (u8, f32)| {
            let place = Place {
                key: open_key,
                frequency_hz: 0.0,
                number: 0,
                strength: 0.0,
            };
            for quantity in [
                Quantity::StringRate,
                Quantity::StringTreble,
                Quantity::StringTop,
            ] {
                quantity.push(&mut tables, place, 0.0);
            }
            MatchedString {
                open_key,
                inharmonicity: rounded(inharmonicity),
                decay_factor: 1.0,
                treble_factor: 1.0,
                hardness: 0.0,
            }
        };
        Self {
            keys,
            neutral: guitar.map(|guitar| *guitar.neutral()),
            strings: strings.map(string).collect(),
            body,
            values_db: tables.values_db(),
            tables,
        }
    }

    /// A key, or the nearest that there is.
    pub fn key(&self, key: u8) -> &KeyTone {
        &self.keys[usize::from(key.saturating_sub(self.keys[0].key)).min(self.keys.len() - 1)]
    }

    /// The string nearest to an open key, and where its three values start.
    pub fn string(&self, open_key: u8) -> Option<(&MatchedString, usize)> {
        let index = MatchedString::nearest(&self.strings, open_key)?;
        let after = self.strings.len() - index;
        Some((&self.strings[index], self.values_db.len() - 3 * after))
    }

    /// Moves the values, given the slope of the loss by each.
    pub fn step(&mut self, slopes: &[f32], pace: f32) {
        self.tables.step(slopes, pace);
        self.values_db = self.tables.values_db();
        let own = self.values_db.as_rchunks().1.iter().rev();
        for (string, &[rate_db, treble_db, top_db]) in self.strings.iter_mut().rev().zip(own) {
            string.decay_factor = rounded(gain_from_db(rate_db));
            string.treble_factor = rounded(gain_from_db(treble_db));
            string.hardness = (100.0 * top_db / TOP_DB_PER_HARDNESS).round() / 100.0;
        }
    }

    /// Gives a patch this tone.
    pub fn apply(&self, patch: &mut Patch) -> Result<(), MatchedError> {
        let values = |key: &KeyTone, layer: usize| {
            Values::of(&self.values_db[key.values[layer].clone()], &self.body)
        };
        let notes = [0, 1].map(|layer| {
            let notes = self
                .keys
                .iter()
                .map(|key| matched_note(key, values(key, layer)));
            notes.collect::<Vec<_>>()
        });
        let mut body = self.body.clone();
        for (mode, [_, rate_db]) in body.modes.iter_mut().zip(values(&self.keys[0], 0).knock) {
            mode.decay_seconds = rounded(NEPERS_IN_60_DB / gain_from_db(*rate_db));
        }
        let neutral = self.neutral.unwrap_or_else(|| neutral(&notes[1]));
        let layer = |(velocity, notes): (u8, &Vec<MatchedNote>)| VelocityLayer {
            velocity,
            level_db: None,
            notes: notes.iter().map(PackedNote::of).collect(),
        };
        let layers = LAYERS.into_iter().zip(&notes).map(layer).collect();
        patch.matched = Some(Arc::new(Matched::layered(
            neutral,
            body,
            self.strings.clone(),
            layers,
        )?));
        for (param, value) in neutral.parameters() {
            patch.set(param, value);
        }
        Ok(())
    }
}

/// Adds a key's [`Values`].
fn push_key(tables: &mut Tables, key: u8, strength: f32, start: &Start) {
    use Quantity::*;
    let parts = [
        ([TailRate, TailTreble], &start.losses[..1], 0),
        ([PromptRate, PromptTreble], &start.losses[1..], 0),
        ([Mode, ModeRate], &start.modes, 0),
        ([Click, ClickRate], &start.click, 0),
        ([Noise, NoiseRate], &start.noise, 0),
        ([Level, Swell], &start.partials, 1),
    ];
    for (quantities, pairs, first_number) in parts {
        for (number, &(frequency_hz, usual_db)) in (first_number..).zip(pairs) {
            let place = Place {
                key,
                frequency_hz,
                number,
                strength,
            };
            for (quantity, usual_db) in quantities.into_iter().zip(usual_db) {
                quantity.push(tables, place, usual_db);
            }
        }
    }
}

fn matched_note(key: &KeyTone, values: Values) -> MatchedNote {
    let series = key.series;
    let top_db = values.top_db();
    let [tail, prompt] = values.losses(series.pitch_hz);
    let partials = values.partials.iter();
    let (start_db, tail_db) =
        (partials.map(|[level, swell]| (level - top_db, level + swell - top_db))).unzip();
    let (modes, bands) = values.knock.split_at(values.knock.len() - 2 * NOISE_BANDS);
    let (click, noise) = bands.split_at(NOISE_BANDS);
    let level_db = |[level, _]: [f32; 2]| (level - top_db).min(0.0);
    MatchedNote {
        pitch_hz: (100.0 * series.pitch_hz).round() / 100.0,
        inharmonicity: rounded(series.stiffness),
        beat_cents: key.beat_cents,
        start_db,
        tail_db,
        prompt,
        tail,
        knock: Some(Knock {
            modes_db: modes.iter().copied().map(level_db).collect(),
            click_db: std::array::from_fn(|band| level_db(click[band])),
            noise_db: std::array::from_fn(|band| level_db(noise[band])),
            noise_fall_db: std::array::from_fn(|band| {
                gain_from_db(noise[band][1]) / Knock::RATE_PER_FALL_DB
            }),
        }),
    }
}

/// Where the parameters stand for these notes.
fn neutral(notes: &[MatchedNote]) -> Neutral {
    let usual = |param: Parameter| param.spec().default;
    let decay_tracking = usual(Parameter::DecayTracking);
    let at_a440 = |note: &MatchedNote| {
        (note.tail.decay_seconds * (note.pitch_hz / 440.0).powf(decay_tracking)).ln()
    };
    Neutral {
        decay: Parameter::Decay
            .spec()
            .clamp(rounded(mean(notes.iter().map(at_a440)).exp())),
        decay_tracking,
        brightness: rounded(mean(notes.iter().map(brightness_for))),
        stiffness: rounded(stiffness_for(mean(notes.iter().map(|it| it.inharmonicity)))),
        pick_position: PICK_POSITION,
    }
}
