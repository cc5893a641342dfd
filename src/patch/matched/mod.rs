//! The part of a patch that is measured from recordings.

mod comb;
mod contour;
mod interpolation;
mod keyboard;
mod knock;
mod layer;
mod note;
mod string;
mod voicing;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Parameter;
use crate::music::MOST_STRINGS;
use crate::tuning::pitch_of;
use interpolation::Interpolation;
pub(crate) use knock::noise_bands_hz;
pub use knock::{BodyMode, Knock, MatchedBody, NOISE_BANDS, NOISE_EDGES_HZ};
use layer::{ListedNote, Unpacked};
pub(crate) use layer::{PackedNote, VelocityLayer};
pub use note::{Losses, MatchedNote};
pub(crate) use string::MatchedString;
pub(crate) use voicing::{KnockVoicing, LOUDNESS_SECONDS, Voicing};

/// The versions of the stored form. The first has one list of notes, the second has velocity layers,
/// and the third has a body and strings too.
const SINGLE: u32 = 1;
const VERSION: u32 = 3;
/// The velocity, of 127, that plays a patch's only layer.
pub(crate) const PLAIN_VELOCITY: u8 = 100;

/// Why stored notes were refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum MatchedError {
    /// Another release wrote them.
    #[error("the matched notes are in version {0}; this Catgut reads up to version {VERSION}")]
    Version(u32),
    /// A list is empty or too long.
    #[error("`{name}` has {count} entries, and must have 1 to {most}")]
    Count {
        /// The list.
        name: &'static str,
        /// Its length.
        count: usize,
        /// Its greatest length.
        most: usize,
    },
    /// A list of a fixed length has another.
    #[error("`{name}` must have {count} entries")]
    Entries {
        /// The list.
        name: &'static str,
        /// The length that it must have.
        count: usize,
    },
    /// The two lists of a note's partials differ in length.
    #[error("`start_db` and `tail_db` must have one entry each for every partial")]
    Unpaired,
    /// A value is out of range, or not a number.
    #[error("`{name}` is {value}, and must be from {} to {}", .range[0], .range[1])]
    Range {
        /// The field.
        name: &'static str,
        /// Its value.
        value: f32,
        /// Its least and greatest value.
        range: [f32; 2],
    },
}

fn check_range(name: &'static str, value: f32, range: [f32; 2]) -> Result<(), MatchedError> {
    let is_within = (range[0]..=range[1]).contains(&value);
    (is_within.then_some(())).ok_or(MatchedError::Range { name, value, range })
}

fn check_count(name: &'static str, count: usize, most: usize) -> Result<(), MatchedError> {
    let is_within = (1..=most).contains(&count);
    (is_within.then_some(())).ok_or(MatchedError::Count { name, count, most })
}

/// The values of the parameters at which the notes sound as they were measured. Moving a
/// parameter from there moves every note with it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "the names are the parameters' ids")]
pub struct Neutral {
    pub decay: f32,
    pub decay_tracking: f32,
    pub brightness: f32,
    pub stiffness: f32,
    pub pick_position: f32,
}

impl Neutral {
    /// Each value with its parameter.
    pub fn parameters(&self) -> [(Parameter, f32); 5] {
        [
            (Parameter::Decay, self.decay),
            (Parameter::DecayTracking, self.decay_tracking),
            (Parameter::Brightness, self.brightness),
            (Parameter::Stiffness, self.stiffness),
            (Parameter::PickPosition, self.pick_position),
        ]
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u32,
    neutral: Neutral,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    body: Option<MatchedBody>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    strings: Vec<MatchedString>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notes: Vec<ListedNote>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    layers: Vec<VelocityLayer>,
}

/// Notes measured from recordings, and what they make of every key. Its values are always within
/// their ranges.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Matched {
    /// Saved again as it was read, so that nothing of an old version is lost.
    stored: Stored,
    body: MatchedBody,
    /// The notes of every layer, from the softest layer.
    notes: Vec<MatchedNote>,
    /// Each layer's velocity, from 0 to 1, and its level in decibels.
    dynamics: Vec<[f32; 2]>,
    /// Whether every layer has a level of its own.
    has_levels: bool,
    /// By key and then by layer. Worked out once, so that a note's start has only to mix two.
    voicings: Box<[Voicing]>,
}

impl Matched {
    /// The most velocity layers, and the most notes in each.
    pub(crate) const MAX_LAYERS: usize = 6;
    pub(crate) const MAX_LAYER_NOTES: usize = 256;

    /// Checks layers, from the softest, and spreads their notes over the keyboard.
    pub(crate) fn layered(
        neutral: Neutral,
        body: MatchedBody,
        strings: Vec<MatchedString>,
        layers: Vec<VelocityLayer>,
    ) -> Result<Self, MatchedError> {
        Self::try_from(Stored {
            version: VERSION,
            neutral,
            body: Some(body),
            strings,
            notes: Vec::new(),
            layers,
        })
    }

    /// The body that the notes strike.
    pub fn body(&self) -> &MatchedBody {
        &self.body
    }

    /// The strings, if they were told apart.
    pub(crate) fn strings(&self) -> &[MatchedString] {
        &self.stored.strings
    }

    /// Where the parameters leave the notes as they were measured.
    pub fn neutral(&self) -> &Neutral {
        &self.stored.neutral
    }

    /// The measured notes of every layer, from the softest layer.
    pub fn notes(&self) -> &[MatchedNote] {
        &self.notes
    }

    /// The velocity, from 0 to 1, that plays each layer, from the softest.
    pub fn velocities(&self) -> impl ExactSizeIterator<Item = f32> {
        self.dynamics.iter().map(|[velocity, _]| *velocity)
    }

    /// Whether `variation` reshapes the partials of each pluck. It does not in version 1.
    pub(crate) fn varies_partials(&self) -> bool {
        self.stored.version != SINGLE
    }

    /// Where a velocity lies among the layers.
    pub(crate) fn crossfade(&self, velocity: f32) -> Crossfade {
        let last = self.dynamics.len() - 1;
        let softer = self.dynamics.partition_point(|layer| layer[0] <= velocity);
        let layers = [softer.saturating_sub(1), softer.min(last)];
        let [[low, low_db], [high, high_db]] = layers.map(|layer| self.dynamics[layer]);
        let velocity = velocity.max(low).min(high);
        let share = (velocity - low) / (high - low).max(f32::EPSILON);
        Crossfade {
            layers,
            share,
            velocity,
            level_db: (self.has_levels).then_some(low_db + share * (high_db - low_db)),
        }
    }

    /// What the key nearest to a pitch plays in the layer nearest to the plain velocity.
    pub(crate) fn plain_voicing(&self, frequency_hz: f32) -> &Voicing {
        let fade = self.crossfade(f32::from(PLAIN_VELOCITY) / 127.0);
        self.voicing(frequency_hz, fade.layers[usize::from(fade.share > 0.5)])
    }

    /// What the key nearest to a pitch plays in a layer.
    pub(crate) fn voicing(&self, frequency_hz: f32, layer: usize) -> &Voicing {
        let place = pitch_of(frequency_hz) - f32::from(*keyboard::KEYS.start());
        let key = ((place + 0.5) as usize).min(keyboard::KEYS.len() - 1);
        &self.voicings[key * self.dynamics.len() + layer]
    }
}

/// A velocity's place between two layers. Beyond the softest or the hardest, both are that one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Crossfade {
    pub layers: [usize; 2],
    /// The share of the second.
    pub share: f32,
    /// The nearest velocity that the layers span, and its level.
    pub velocity: f32,
    pub level_db: Option<f32>,
}

impl TryFrom<Stored> for Matched {
    type Error = MatchedError;

    fn try_from(stored: Stored) -> Result<Self, MatchedError> {
        if !(SINGLE..=VERSION).contains(&stored.version) {
            return Err(MatchedError::Version(stored.version));
        }
        for (param, value) in stored.neutral.parameters() {
            check_range(param.spec().id, value, param.spec().range().into())?;
        }
        let (mut notes, mut spans, mut dynamics) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |velocity: u8, level_db: f32, layer: Vec<Unpacked>| {
            dynamics.push([f32::from(velocity) / 127.0, level_db]);
            spans.push(notes.len()..notes.len() + layer.len());
            notes.extend(layer);
        };
        if stored.version == SINGLE {
            check_count("notes", stored.notes.len(), Self::MAX_LAYER_NOTES)?;
            // A list of the other version is refused, and not dropped unheard.
            check_range("layers", stored.layers.len() as f32, [0.0; 2])?;
            add(
                PLAIN_VELOCITY,
                0.0,
                stored.notes.iter().map(ListedNote::unpacked).collect(),
            );
        } else {
            check_count("layers", stored.layers.len(), Self::MAX_LAYERS)?;
            check_range("notes", stored.notes.len() as f32, [0.0; 2])?;
            let mut softer = 0.0;
            for layer in &stored.layers {
                check_range("velocity", layer.velocity.into(), [softer + 1.0, 127.0])?;
                let level_db = layer.level_db.unwrap_or(0.0);
                check_range("level_db", level_db, [-60.0, 0.0])?;
                check_count("notes", layer.notes.len(), Self::MAX_LAYER_NOTES)?;
                let unpacked = layer.notes.iter().map(PackedNote::unpacked);
                add(
                    layer.velocity,
                    level_db,
                    unpacked.collect::<Result<_, _>>()?,
                );
                softer = layer.velocity.into();
            }
        }
        let combs: Vec<_> = notes.iter().filter_map(|(_, comb)| comb.as_ref()).collect();
        combs.iter().try_for_each(|comb| comb.check())?;
        let body = stored.body.clone().unwrap_or_else(|| comb::body(&combs));
        body.check()?;
        let strings = stored.strings.len() as f32;
        check_range("strings", strings, [0.0, MOST_STRINGS as f32])?;
        stored.strings.iter().try_for_each(MatchedString::check)?;
        let converted = |(note, comb): Unpacked| MatchedNote {
            knock: note.knock.or(comb.map(|comb| comb.knock(&body))),
            ..note
        };
        let notes: Vec<MatchedNote> = notes.into_iter().map(converted).collect();
        notes.iter().try_for_each(|note| note.check(&body))?;
        let rules = match spans.len() {
            1 => Interpolation::SINGLE,
            _ => Interpolation::LAYERED,
        };
        Ok(Self {
            voicings: keyboard::keyboard(
                &notes,
                &body,
                &spans,
                stored.neutral.decay_tracking,
                rules,
            ),
            has_levels: stored.layers.iter().all(|layer| layer.level_db.is_some()),
            stored,
            body,
            notes,
            dynamics,
        })
    }
}

impl Serialize for Matched {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.stored.serialize(serializer)
    }
}

impl PartialEq for Matched {
    fn eq(&self, other: &Self) -> bool {
        self.stored == other.stored
    }
}

impl fmt::Debug for Matched {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Matched"))
            .field("neutral", self.neutral())
            .field("dynamics", &self.dynamics)
            .field("notes", &self.notes())
            .finish_non_exhaustive()
    }
}
