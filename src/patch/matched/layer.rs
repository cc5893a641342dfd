//! The forms in which notes are stored: in velocity layers, and in the one list of version 1.

use serde::{Deserialize, Serialize};

use super::comb::Comb;
use super::{Knock, Losses, MatchedError, MatchedNote, NOISE_BANDS};
use crate::text;

/// From one stored partial to the next, the step is its number over this, and at least 1.
const STEP_DIVISOR: usize = 16;
const FAINTEST_DB: f32 = -99.0;

/// The notes that were played at one strength.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VelocityLayer {
    /// The velocity that plays them, from 1 to 127.
    pub velocity: u8,
    /// Their loudness against the hardest layer's. With none, it follows velocity as on any patch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level_db: Option<f32>,
    pub notes: Vec<PackedNote>,
}

/// A [`MatchedNote`] at the resolution that is heard.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PackedNote {
    pitch_hz: f32,
    inharmonicity: f32,
    beat_cents: f32,
    /// Of the tail and the prompt sound, and in version 2 of the comb.
    decay_seconds: Vec<f32>,
    treble_rates: Vec<f32>,
    start_db: Levels,
    tail_db: Levels,
    /// The comb of version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    knock_hz: Option<f32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    knock_db: Option<Levels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    knock: Option<PackedKnock>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedKnock {
    modes_db: Levels,
    click_db: Levels,
    noise_db: Levels,
    noise_fall_db: Levels,
}

/// A note as it was read, with the comb that an old one has in place of a knock.
pub(super) type Unpacked = (MatchedNote, Option<Comb>);

impl PackedNote {
    pub fn of(note: &MatchedNote) -> Self {
        let losses = [note.tail, note.prompt];
        Self {
            pitch_hz: note.pitch_hz,
            inharmonicity: note.inharmonicity,
            beat_cents: note.beat_cents,
            decay_seconds: losses.map(|losses| losses.decay_seconds).into(),
            treble_rates: losses.map(|losses| losses.treble_rate).into(),
            start_db: Levels::of(&note.start_db),
            tail_db: Levels::of(&note.tail_db),
            knock_hz: None,
            knock_db: None,
            knock: note.knock.as_ref().map(|knock| PackedKnock {
                modes_db: Levels::whole(&knock.modes_db),
                click_db: Levels::whole(&knock.click_db),
                noise_db: Levels::whole(&knock.noise_db),
                noise_fall_db: Levels::whole(&knock.noise_fall_db),
            }),
        }
    }

    pub(super) fn unpacked(&self) -> Result<Unpacked, MatchedError> {
        let count = 2 + usize::from(self.knock_db.is_some());
        for (name, list) in [
            ("decay_seconds", &self.decay_seconds),
            ("treble_rates", &self.treble_rates),
        ] {
            if list.len() != count {
                return Err(MatchedError::Entries { name, count });
            }
        }
        let losses = |string: usize| Losses {
            decay_seconds: self.decay_seconds[string],
            treble_rate: self.treble_rates[string],
        };
        let note = MatchedNote {
            pitch_hz: self.pitch_hz,
            inharmonicity: self.inharmonicity,
            beat_cents: self.beat_cents,
            start_db: self.start_db.each(),
            tail_db: self.tail_db.each(),
            tail: losses(0),
            prompt: losses(1),
            knock: self.knock.as_ref().map(PackedKnock::unpacked).transpose()?,
        };
        let comb = (self.knock_db.as_ref()).filter(|levels| !levels.0.is_empty());
        let comb = comb.map(|levels| Comb {
            pitch_hz: self.knock_hz.unwrap_or(0.0),
            levels_db: levels.each(),
            losses: losses(2),
        });
        Ok((note, comb))
    }
}

impl PackedKnock {
    fn unpacked(&self) -> Result<Knock, MatchedError> {
        let bands = |name, levels: &Levels| {
            let count = NOISE_BANDS;
            (levels.each().try_into()).map_err(|_| MatchedError::Entries { name, count })
        };
        Ok(Knock {
            modes_db: self.modes_db.each(),
            click_db: bands("click_db", &self.click_db)?,
            noise_db: bands("noise_db", &self.noise_db)?,
            noise_fall_db: bands("noise_fall_db", &self.noise_fall_db)?,
        })
    }
}

/// A note of version 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ListedNote {
    pitch_hz: f32,
    inharmonicity: f32,
    beat_cents: f32,
    start_db: Vec<f32>,
    tail_db: Vec<f32>,
    prompt: Losses,
    tail: Losses,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    knock: Option<Comb>,
}

impl ListedNote {
    pub fn unpacked(&self) -> Unpacked {
        let note = MatchedNote {
            pitch_hz: self.pitch_hz,
            inharmonicity: self.inharmonicity,
            beat_cents: self.beat_cents,
            start_db: self.start_db.clone(),
            tail_db: self.tail_db.clone(),
            prompt: self.prompt,
            tail: self.tail,
            knock: None,
        };
        (note, self.knock.clone())
    }
}

/// Whole decibels for each of the first 32 partials, and then for one in about every semitone. As
/// one string of numbers they parse many times faster than as a list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct Levels(Vec<i8>);

/// The numbers of the partials that are stored.
fn stored_numbers() -> impl Iterator<Item = usize> {
    let numbers = std::iter::successors(Some(1), |number| Some(number + step_after(*number)));
    numbers.take_while(|&number| number <= MatchedNote::MAX_PARTIALS)
}

fn step_after(number: usize) -> usize {
    (number / STEP_DIVISOR).max(1)
}

impl Levels {
    /// For a list that is short enough to keep every entry.
    fn whole(levels_db: &[f32]) -> Self {
        Self(
            levels_db
                .iter()
                .map(|at| at.max(FAINTEST_DB).round() as i8)
                .collect(),
        )
    }

    /// Each stored level has the mean power of the partials that it stands for.
    fn of(levels_db: &[f32]) -> Self {
        let mean_db = |number: usize| {
            let reach = step_after(number) / 2;
            let around = &levels_db[number - 1 - reach..levels_db.len().min(number + reach)];
            let power: f32 = around.iter().map(|level| 10_f32.powf(0.1 * level)).sum();
            (10.0 * (power / around.len() as f32).log10())
                .max(FAINTEST_DB)
                .round() as i8
        };
        let numbers = stored_numbers().take_while(|&number| number <= levels_db.len());
        Self(numbers.map(mean_db).collect())
    }

    /// The level of every partial, on straight lines between the stored ones.
    fn each(&self) -> Vec<f32> {
        let mut levels_db: Vec<f32> = Vec::new();
        for (number, &level) in stored_numbers().zip(&self.0) {
            let (level, steps) = (f32::from(level), number - levels_db.len());
            let slope = (level - levels_db.last().unwrap_or(&level)) / steps as f32;
            levels_db.extend((0..steps).rev().map(|left| level - slope * left as f32));
        }
        levels_db
    }
}

impl TryFrom<String> for Levels {
    type Error = String;

    fn try_from(words: String) -> Result<Self, String> {
        let level = |word: &str| {
            let refusal = || format!("`{}` is not a level in whole decibels", text::excerpt(word));
            word.parse().map_err(|_| refusal())
        };
        let levels: Vec<i8> = words
            .split_whitespace()
            .map(level)
            .collect::<Result<_, _>>()?;
        match stored_numbers().count() {
            most if levels.len() > most => Err(format!("it has more than {most} levels")),
            _ => Ok(Self(levels)),
        }
    }
}

impl From<Levels> for String {
    fn from(levels: Levels) -> Self {
        let words: Vec<String> = levels.0.iter().map(i8::to_string).collect();
        words.join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_partials_are_kept_and_high_ones_follow_their_slope() {
        let level = |number: usize| -0.2 * number as f32 - if number == 7 { 30.0 } else { 0.0 };
        let levels_db: Vec<f32> = (1..=256).map(level).collect();
        let stored = Levels::try_from(String::from(Levels::of(&levels_db))).unwrap();
        let unpacked = stored.each();
        assert!(stored.0.len() < 75 && unpacked.len() > 240);
        assert!((unpacked.iter().zip(levels_db)).all(|(kept, exact)| (kept - exact).abs() < 0.7));
    }
}
