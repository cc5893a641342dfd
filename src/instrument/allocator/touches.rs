//! What a hand does to strings that already ring.

use super::{Playing, Sound, VoiceAllocator, scaled};
use crate::instrument::effects::chain::EffectChain;
use crate::instrument::handling::Handling;
use crate::instrument::plucked::exciter::level_at;
use crate::instrument::plucked::matched;
use crate::instrument::plucked::noises::{Rattle, noise_gain};
use crate::instrument::plucked::ringing::Ringing;
use crate::instrument::plucked::strings;
use crate::instrument::voice::{Controls, Onset};
use crate::music::Articulation;
use crate::patch::choice::Exciter;
use crate::patch::{Matched, Parameter, Patch};
use crate::string::Tone;

/// How much less of a ringing string the hardest stroke leaves than the softest.
const RESTRIKE_BY_LEVEL: f32 = 0.7;
/// A release is a pluck of this velocity, with a gain that puts it where recorded ones are: about
/// 12 dB under their notes.
const RELEASE_VELOCITY: f32 = 100.0 / 127.0;
const RELEASE_GAIN: f32 = 0.36;
/// A touch rings the body this much against a pluck, and buzzes this much against what still rings.
const TOUCH_THUMP: f32 = 0.15;
const TOUCH_BUZZ: f32 = 0.2;

impl VoiceAllocator {
    /// Adds the knock of a hammering finger to a sound that has moved to a new pitch.
    pub fn hammer_on(&mut self, sound: &Sound, patch: &Patch, handling: &Handling, onset: Onset) {
        if let Sound::Plucked(Ringing { latest, .. }) = sound {
            let frequency_hz = 440.0 * latest.octaves().exp2();
            self.hand(patch, handling, onset, frequency_hz)
                .hammer_on(latest);
        }
    }

    /// Leaves some of an old sound in the new one on its string. A pick or a nail buzzes against it.
    pub fn restrike(
        &mut self,
        sounds: [&mut Sound; 2],
        chain: &mut EffectChain,
        playing: Playing,
        onset: Onset,
    ) {
        let (patch, controls) = (playing.patch, playing.controls);
        if let [Sound::Plucked(old), Sound::Plucked(new)] = sounds
            && patch.is_on(Parameter::Restrike)
        {
            let level = level_at(patch, onset.velocity);
            if patch.choice::<Exciter>() != Exciter::Hammer {
                let gains = scaled(controls, level.min(0.5 * old.level(&self.bank))).gains;
                Rattle::CONTACT.start(&mut chain.soundboard, gains, onset.seed);
            }
            let share = patch[Parameter::Restrike] * (1.0 - RESTRIKE_BY_LEVEL * level);
            new.inherit(old, share, &self.bank);
            self.set_controls(&Sound::Plucked(*new), chain, playing, 1.0);
        }
    }

    /// Makes the noise of a pick or a finger that meets a string to pluck it. `old` still rings there.
    pub fn touch(
        &mut self,
        old: Option<&Sound>,
        chain: &mut EffectChain,
        playing: Playing,
        onset: Onset,
    ) {
        let (patch, controls) = (playing.patch, playing.controls);
        let old_level = match old {
            Some(Sound::Plucked(old)) => old.level(&self.bank),
            _ => 0.0,
        };
        let hand = self.hand(patch, playing.handling, onset, controls.frequency_hz);
        // It may come before the instrument's first note.
        (chain.soundboard).set_body(matched::notes_of(patch).map(Matched::body));
        let amount = noise_gain(patch[Parameter::TouchNoise]);
        let gains = |level: f32| scaled(controls, amount * level).gains;
        let level = hand.stroke.level;
        if let Some((knock, _)) = hand.knock() {
            chain
                .soundboard
                .thump(&knock.modes, gains(TOUCH_THUMP * level));
        }
        Rattle::TOUCH.start(&mut chain.soundboard, gains(level), onset.seed);
        if old_level > 0.0 {
            Rattle::CONTACT.start(
                &mut chain.soundboard,
                gains(TOUCH_BUZZ * old_level),
                onset.seed,
            );
        }
    }

    /// Makes the noise of a finger that leaves a sound's string.
    pub fn let_go(
        &mut self,
        sound: &Sound,
        chain: &mut EffectChain,
        playing: Playing,
        onset: Onset,
    ) {
        let (patch, controls) = (playing.patch, playing.controls);
        if let Sound::Plucked(ringing) = sound
            && patch.is_on(Parameter::ReleaseNoise)
            && playing.handling.articulation != Articulation::Dead
        {
            // It comes partly from the finger, and partly from the swing that is left.
            let level = (level_at(patch, onset.velocity) * ringing.level(&self.bank)).sqrt();
            let gain = RELEASE_GAIN * level * noise_gain(patch[Parameter::ReleaseNoise]);
            let controls = Controls {
                damping_seconds: f32::INFINITY,
                ..scaled(controls, gain)
            };
            let (release, onset) = (
                Handling::RELEASE.on(playing.handling.open_key),
                Onset {
                    velocity: RELEASE_VELOCITY,
                    seed: !onset.seed,
                    ..onset
                },
            );
            let mut hand = self.hand(patch, &release, onset, controls.frequency_hz);
            let tone = Tone {
                damping_rate: release.damping.decay_rate,
                ..strings::tone(patch, &controls)
            };
            chain.noises.pluck(&mut hand, &tone, release.damping);
            if let Some((knock, _)) = hand.knock() {
                (chain.soundboard).thump(&knock.modes, scaled(&controls, hand.stroke.level).gains);
            }
            Rattle::RELEASE.start(&mut chain.soundboard, controls.gains, onset.seed);
        }
    }
}
