//! Playing measured notes: their strings and bursts, as the parameters reshape them.

mod crossfade;
mod variation;

use realfft::num_complex::Complex32;

use self::crossfade::Mix;
pub(crate) use self::variation::FULL_VARIATION_DB;
use self::variation::Variation;
use super::exciter::{
    HARDNESS_PER_VELOCITY, Stroke, comb, keep_ringing_partials, level_at, numbered, through_pickup,
};
use super::fret_impact::Blows;
use super::strings::{Layer, inharmonicity, treble_rate};
use crate::dsp::gain_from_db;
use crate::instrument::voice::Onset;
use crate::patch::choice::{Exciter, Model};
use crate::patch::matched::{
    KnockVoicing, Losses, Matched, MatchedString, Neutral, PLAIN_VELOCITY, noise_bands_hz,
};
use crate::patch::{Parameter, Patch};
use crate::string::{Bank, Burst, MAX_HARMONICS, Tone};

const PLAIN: f32 = PLAIN_VELOCITY as f32 / 127.0;
/// How near a loop is taken to the most treble loss that it can have.
const MOST_TREBLE_SHARE: f32 = 0.8;
/// What moving the pluck leaves of a partial at a node. It bounds the gain on a partial that the
/// recording had at one.
const NODE_FILL: f32 = 0.25;
/// Hardness acts from this far above the middle of a note's spectrum, within these frequencies.
const CORNER_RATIO: f32 = 4.0;
const CORNERS_HZ: [f32; 2] = [500.0, 4_000.0];

/// The treble rate at which a loop's lowpass would cause all the loss that it may.
fn treble_limit(decay_rate: f32, pitch_hz: f32) -> f32 {
    let tone = Tone {
        decay_rate,
        treble_rate: 1e12,
        ..Tone::default()
    };
    tone.treble_rate_in_effect(pitch_hz)
}

/// The most [`Losses::treble_rate`] that is played as it stands.
pub(crate) fn most_treble_rate(decay_rate: f32, pitch_hz: f32) -> f32 {
    MOST_TREBLE_SHARE * treble_limit(decay_rate, pitch_hz)
}

/// The [`Tone::treble_rate`] to ask for, for a loop to have these losses.
pub(crate) fn treble_rate_for(losses: Losses, pitch_hz: f32) -> f32 {
    let limit = treble_limit(losses.decay_rate(), pitch_hz);
    let share = (losses.treble_rate / limit).min(MOST_TREBLE_SHARE);
    limit * share / (1.0 - share)
}

/// Through the layers a note's level follows the recordings, and beyond them the usual curve. At
/// velocity 100 it is any other patch's.
fn layered_level(patch: &Patch, matched: &Matched, velocity: f32) -> f32 {
    let over_usual = |velocity: f32| {
        let fade = matched.crossfade(velocity);
        fade.level_db.map_or(1.0, |level_db| {
            gain_from_db(patch[Parameter::Dynamics] * level_db) / level_at(patch, fade.velocity)
        })
    };
    level_at(patch, velocity) * (over_usual(velocity) / over_usual(PLAIN))
}

/// The measured notes of a patch that plays them.
pub fn notes_of(patch: &Patch) -> Option<&Matched> {
    let is_chosen =
        patch.choice::<Exciter>() == Exciter::Matched && patch.choice::<Model>() == Model::String;
    patch.matched.as_deref().filter(|_| is_chosen)
}

/// One pluck of one key of a matched patch.
#[derive(Clone, Copy)]
pub struct MatchedKey<'a> {
    patch: &'a Patch,
    neutral: &'a Neutral,
    string: Option<&'a MatchedString>,
    key: u8,
    mix: Mix<'a>,
    variation: Variation,
    level: f32,
    recorded_hardness: f32,
}

impl<'a> MatchedKey<'a> {
    /// The key at a pitch, if the patch plays measured notes.
    pub fn of(patch: &'a Patch, frequency_hz: f32, onset: Onset) -> Option<Self> {
        let matched = notes_of(patch)?;
        let velocity = PLAIN + patch[Parameter::Dynamics] * (onset.velocity - PLAIN);
        let fade = matched.crossfade(velocity);
        let varies = f32::from(matched.varies_partials());
        let variation = Variation {
            depth: varies * patch[Parameter::Variation],
            seed: onset.seed,
        };
        Some(Self {
            patch,
            neutral: matched.neutral(),
            string: None,
            key: onset.key,
            mix: Mix {
                voicings: fade
                    .layers
                    .map(|layer| matched.voicing(frequency_hz, layer)),
                share: fade.share,
            },
            variation,
            level: layered_level(patch, matched, onset.velocity),
            recorded_hardness: HARDNESS_PER_VELOCITY * (fade.velocity - PLAIN),
        })
    }

    /// Puts it on the measured string nearest to an open key, and returns what that adds to `hardness`.
    pub fn move_to_string(&mut self, open_key: u8) -> f32 {
        let strings = notes_of(self.patch).map_or(&[][..], Matched::strings);
        self.string = MatchedString::nearest(strings, open_key).map(|index| &strings[index]);
        self.string.map_or(0.0, |string| string.hardness)
    }

    /// The note's level, in place of [`level_at`].
    pub fn level(&self) -> f32 {
        self.level
    }

    /// The part of velocity's hardness that the layers already hold, for the stroke to leave out.
    pub fn recorded_hardness(&self) -> f32 {
        self.recorded_hardness
    }

    /// The strings of the tail and of the prompt sound, for a note at this pitch.
    pub fn layers(&self, frequency_hz: f32) -> [Layer; 2] {
        let (neutral, mix) = (self.neutral, self.mix);
        let key_hz = mix.voicings[0].pitch_hz;
        // Beyond the last voicing, `decay_tracking` carries on from it.
        let pitch_hz = frequency_hz.clamp(0.97 * key_hz, 1.03 * key_hz);
        let plain_seconds = neutral.decay * (440.0 / pitch_hz).powf(neutral.decay_tracking);
        let (plain_treble, plain_inharmonicity) = (
            treble_rate(neutral.brightness),
            inharmonicity(neutral.stiffness),
        );
        let own_inharmonicity = match self.string {
            Some(string) => string.inharmonicity_at(pitch_hz),
            None => mix.linear(|voicing| voicing.inharmonicity),
        };
        let layer = |losses: Losses, cents: f32| Layer {
            octaves: cents / 1200.0,
            decay_factor: plain_seconds / losses.decay_seconds,
            treble_factor: treble_rate_for(losses, pitch_hz) / plain_treble,
            inharmonicity_factor: if plain_inharmonicity > 1e-9 {
                own_inharmonicity / plain_inharmonicity
            } else {
                1.0
            },
        };
        let beat_cents = mix.linear(|voicing| voicing.beat_cents) * self.patch[Parameter::Beating];
        let tail = mix.losses(mix.voicings.map(|voicing| voicing.tail));
        let prompt = mix.losses(mix.voicings.map(|voicing| voicing.prompt));
        let [tail, prompt] =
            [tail, prompt].map(|losses| self.string.map_or(losses, |string| string.losses(losses)));
        [layer(tail, 0.0), layer(prompt, beat_cents)]
    }

    /// The bursts of the tail and of the prompt sound. `across` of the tail goes to the latter.
    #[inline(always)]
    pub fn bursts(
        &self,
        stroke: &Stroke,
        across: f32,
        blows: Option<Blows>,
        bank: &mut Bank,
        harmonics: &mut [Complex32; MAX_HARMONICS],
    ) -> [Burst; 2] {
        let mut room = [[0.0; 2]; MAX_HARMONICS];
        let amplitudes = (self.mix).partials(&mut room[..stroke.harmonics_of(stroke.frequency_hz)]);
        self.variation.reshape_partials(amplitudes);
        let (amplitudes, count) = (&*amplitudes, amplitudes.len());
        let mut colours = [0.0; MAX_HARMONICS];
        let colours = &mut colours[..count];
        self.colour(stroke, colours, &mut harmonics[..count]);
        stroke.restore_grazed(colours, |index, colour| {
            (amplitudes[index][0] * colour).powi(2)
        });

        let [mut plain, mut coloured] = [0.0, 1e-12];
        for ([start, tail], colour) in amplitudes.iter().zip(&*colours) {
            let power = start * start + tail * tail;
            plain += power;
            coloured += power * colour * colour;
        }
        let gain = (plain / coloured).sqrt();
        let kept = 1.0 - across;
        let mut bursts = [Burst::default(); 2];
        for (burst, [of_start, of_tail]) in bursts.iter_mut().zip([[0.0, kept], [1.0, -kept]]) {
            // Sines of alternate signs start from rest and peak in the middle of the period. Then
            // a stiff string's partials take the levels meant for their frequencies.
            let partials = harmonics.iter_mut().zip(amplitudes).zip(&*colours);
            for (index, ((harmonic, [start, tail]), colour)) in partials.enumerate() {
                let signed = if index as u32 & 1 == 0 { -gain } else { gain };
                let amplitude = (of_start * start + of_tail * tail) * colour;
                *harmonic = Complex32::new(0.0, signed * amplitude);
            }
            // The frets strike both polarisations alike.
            *burst = bank.burst_from_start(Blows::added(blows, 0.5, harmonics, count));
        }
        bursts
    }

    /// The gain on each partial from a stroke that differs from the recorded one.
    #[inline(always)]
    fn colour(&self, stroke: &Stroke, colours: &mut [f32], scratch: &mut [Complex32]) {
        let hardness = self.hardness(stroke, stroke.frequency_hz);
        numbered(colours).for_each(|(number, colour)| *colour = hardness(number));
        if let Some(first) = colours.first_mut() {
            *first *= stroke.fundamental_gain;
        }
        if stroke.position != self.neutral.pick_position {
            let [now, recorded] = &mut [[0.0; MAX_HARMONICS]; 2];
            comb(stroke.position, colours.len(), now);
            comb(self.neutral.pick_position, colours.len(), recorded);
            for ((colour, now), recorded) in colours.iter_mut().zip(now).zip(recorded) {
                *colour *= (now.abs() + NODE_FILL) / (recorded.abs() + NODE_FILL);
            }
        }
        let patch = self.patch;
        let has_pickup = patch.is_on(Parameter::Pickup);
        if has_pickup || patch.is_on(Parameter::OddPartials) || stroke.touched_harmonic > 1 {
            scratch.fill(Complex32::ONE);
            if has_pickup {
                through_pickup(stroke.pickup_position, stroke.frequency_hz, scratch);
            }
            keep_ringing_partials(patch, stroke, scratch);
            for (colour, passed) in colours.iter_mut().zip(scratch) {
                *colour *= passed.norm_sqr().sqrt();
            }
        }
    }

    /// The gain on each multiple of `pitch_hz` from moving the corner of the stroke's spectrum.
    fn hardness(&self, stroke: &Stroke, pitch_hz: f32) -> impl Fn(f32) -> f32 {
        let centre_hz = self.mix.linear(|voicing| voicing.centre_hz);
        let corner_hz = (CORNER_RATIO * centre_hz).clamp(CORNERS_HZ[0], CORNERS_HZ[1]);
        let recorded = (pitch_hz / corner_hz).powi(2);
        let now = recorded * (-6.0 * (stroke.hardness + self.variation.hardness() - 0.5)).exp2();
        move |number| {
            let square = number * number;
            (1.0 + recorded * square) / (1.0 + now * square)
        }
    }

    /// The knock of a stroke of level 1, if there is one, and the seed of its noise.
    pub fn knock(&self, stroke: &Stroke) -> Option<(KnockVoicing, u64)> {
        let mut knock = self.mix.knock()?;
        let seed = self.variation.reshape_knock(&mut knock, self.key);
        // A hard stroke should not turn the noise into a hiss.
        let hardness = self.hardness(stroke, 1.0);
        let gain = |hertz: f32| hardness(hertz).min(2.0);
        for (band, [hertz, _]) in noise_bands_hz().into_iter().enumerate() {
            knock.click[band] *= gain(hertz);
            knock.noise[band] *= gain(hertz);
        }
        let modes = notes_of(self.patch).map_or(&[][..], |notes| &notes.body().modes);
        (knock.modes.iter_mut().zip(modes))
            .for_each(|(level, mode)| *level *= gain(mode.frequency_hz));
        Some((knock, seed))
    }
}
