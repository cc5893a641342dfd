//! Making a preset of fitted notes, with its parameters where the measurements put them.

use std::sync::Arc;

use super::audition::nearest_key;
use super::unknowns::rounded;
use crate::analysis::Analysis;
use crate::analysis::statistics::{Line, median};
use crate::instrument::plucked::matched::treble_rate_for;
use crate::instrument::plucked::strings::{inharmonicity, treble_rate};
use crate::patch::choice::Exciter;
use crate::patch::matched::{
    MatchedBody, MatchedError, MatchedNote, Neutral, PackedNote, VelocityLayer,
};
use crate::patch::{Matched, Parameter, Patch, Preset};
use crate::text;

/// The weight of the usual `decay_tracking` against the notes' own, in squared octaves.
const TRACKING_PRIOR: f32 = 1.5;
/// `brightness` stays this far from its ends, so that it can be turned either way.
const BRIGHTNESS_ROOM: f32 = 0.15;
/// How far beyond its notes a preset is meant to be played.
const KEYS_BEYOND: [u8; 2] = [12, 24];
/// The parameters that make the tone of a note, which a recording already holds.
const MEASURED: [Parameter; 19] = [
    Parameter::Model,
    Parameter::Exciter,
    Parameter::Decay,
    Parameter::DecayTracking,
    Parameter::Brightness,
    Parameter::Stiffness,
    Parameter::PickPosition,
    Parameter::Hardness,
    Parameter::Polarisation,
    Parameter::Beating,
    Parameter::Course,
    Parameter::Mute,
    Parameter::Harmonic,
    Parameter::OddPartials,
    Parameter::Buzz,
    Parameter::Body,
    Parameter::BodyMix,
    Parameter::Pickup,
    Parameter::PickupPosition,
];

/// The `stiffness` that gives a B.
pub fn stiffness_for(b: f32) -> f32 {
    (b / inharmonicity(1.0)).sqrt().min(1.0)
}

/// The `brightness` that gives a note's treble loss.
pub fn brightness_for(note: &MatchedNote) -> f32 {
    let [dull, bright] = [0.0, 1.0].map(|end| treble_rate(end).ln());
    let brightness = (treble_rate_for(note.tail, note.pitch_hz).ln() - dull) / (bright - dull);
    brightness.clamp(BRIGHTNESS_ROOM, 1.0 - BRIGHTNESS_ROOM)
}

fn neutral(measured: &[&(MatchedNote, &Analysis)]) -> Neutral {
    let each = || measured.iter();
    let decays = || {
        each().map(|(note, analysis)| {
            let octaves = (note.pitch_hz / 440.0).log2();
            [octaves, analysis.decay_seconds.log2(), 1.0]
        })
    };
    let count = measured.len() as f32;
    let middle = decays().map(|[octaves, ..]| octaves).sum::<f32>() / count;
    let spread: f32 = (decays().map(|[octaves, ..]| (octaves - middle).powi(2))).sum();
    let (usual, own) = (
        Parameter::DecayTracking.spec().default,
        -Line::through(decays()).slope,
    );
    let tracking = (usual + (own - usual) * spread / (spread + TRACKING_PRIOR)).clamp(0.2, 1.2);
    let at_a440 = decays().map(|[octaves, decay, _]| decay + tracking * octaves);
    let places: Vec<f32> = each().filter_map(|at| at.1.pluck_position).collect();
    let value = |param: Parameter, value: f32| param.spec().clamp(rounded(value));
    Neutral {
        decay: value(Parameter::Decay, (at_a440.sum::<f32>() / count).exp2()),
        decay_tracking: rounded(tracking),
        brightness: rounded(median(each().map(|(note, _)| brightness_for(note)))),
        stiffness: rounded(stiffness_for(
            each().map(|(note, _)| note.inharmonicity).sum::<f32>() / count,
        )),
        pick_position: match places.is_empty() {
            true => Parameter::PickPosition.spec().default,
            false => value(Parameter::PickPosition, median(places)),
        },
    }
}

/// The fitted notes of one velocity layer, from the lowest, each with its recording's analysis.
pub struct Layer<'a> {
    pub velocity: u8,
    pub level_db: f32,
    pub notes: Vec<(MatchedNote, &'a Analysis)>,
}

pub fn description(notes: usize, layers: usize) -> String {
    let notes = text::count(notes, "recorded note");
    match layers {
        1 => format!("Matched to {notes}"),
        _ => format!("Matched to {notes} at {layers} strengths"),
    }
}

/// The preset of one or more layers, from the softest.
pub fn preset(body: &MatchedBody, layers: Vec<Layer>) -> Result<Preset, MatchedError> {
    let neutral = neutral(
        &layers
            .iter()
            .flat_map(|layer| &layer.notes)
            .collect::<Vec<_>>(),
    );
    let packed = |layer: &Layer| VelocityLayer {
        velocity: layer.velocity,
        level_db: Some(layer.level_db),
        notes: layer.notes.iter().map(|at| PackedNote::of(&at.0)).collect(),
    };
    let layers = layers.iter().map(packed).collect();
    let matched = Matched::layered(neutral, body.clone(), Vec::new(), layers)?;
    let mut patch = Patch::default().with(Parameter::Exciter, Exciter::Matched.into());
    for (param, value) in neutral.parameters() {
        patch.set(param, value);
    }
    let keys = matched
        .notes()
        .iter()
        .map(|note| nearest_key(note.pitch_hz).0);
    let [low, high] = keys.fold([u8::MAX, 0], |[low, high], key| {
        [low.min(key), high.max(key)]
    });
    patch.matched = Some(Arc::new(matched));
    Ok(Preset {
        description: String::new(),
        keys: Some([
            low.saturating_sub(KEYS_BEYOND[0]),
            (high + KEYS_BEYOND[1]).min(127),
        ]),
        patch,
    })
}

/// `model` with the tone of a `fitted` preset. It keeps its words, its keys and the way it is
/// played: fretboard, sympathy, amplifier, room, release and level. Its `variation` gives way to one
/// that repeats have shown.
pub fn played_as(fitted: &Preset, model: &Preset) -> Preset {
    let mut preset = model.clone();
    for param in MEASURED {
        preset.patch.set(param, fitted.patch[param]);
    }
    if fitted.patch.is_on(Parameter::Variation) {
        preset
            .patch
            .set(Parameter::Variation, fitted.patch[Parameter::Variation]);
    }
    preset.patch.matched.clone_from(&fitted.patch.matched);
    preset
}
