//! Starting a note on the strings that a patch gives it.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use realfft::num_complex::Complex32;

use super::exciter::{Stroke, excite};
use super::strings::{Layer, Strings};
use super::voice::Onset;
use crate::dsp::gain_from_db;
use crate::patch::choice::Course;
use crate::patch::{Param, Patch};
use crate::string::{Bank, Build, Burst, Bus, MAX_HARMONICS};

/// How much sooner the polarisation across the bridge dies, and its greatest share of a pluck.
const ACROSS_DECAY_FACTOR: f32 = 4.5;
const ACROSS_MOST: f32 = 0.8;
/// The second string of a pair: its share, and how much later the pick reaches it. The shares are
/// unequal so that the pair's beating never cancels.
const PARTNER_SHARE: f32 = 0.4;
const PARTNER_WAIT_SECONDS: f32 = 0.002;
/// A twelve-string's pairs are octaves below B3, and unisons from there up.
const OCTAVE_PAIRS_UNDER_HZ: f32 = 240.0;
/// The level of a hammer-on against a pluck.
const TAP_LEVEL: f32 = 0.45;

/// The level of a note, 0 to 1, at a velocity of 0 to 1: 31 dB from softest to hardest.
pub fn level_at(patch: &Patch, velocity: f32) -> f32 {
    (0.028 + 0.972 * velocity.powf(1.7)).powf(patch[Param::Dynamics])
}

/// A hand at the strings, about to play one note.
pub struct Hand<'a> {
    /// The instrument.
    pub patch: &'a Patch,
    /// The stroke.
    pub stroke: Stroke,
    /// The note's own chance.
    pub chance: Xoshiro256PlusPlus,
    /// Where bursts are made.
    pub bank: &'a mut Bank,
    /// Working space for a spectrum.
    pub harmonics: &'a mut [Complex32; MAX_HARMONICS],
}

impl<'a> Hand<'a> {
    /// Decides the stroke for a note of this pitch.
    pub fn new(
        patch: &'a Patch,
        onset: Onset,
        frequency_hz: f32,
        bank: &'a mut Bank,
        harmonics: &'a mut [Complex32; MAX_HARMONICS],
    ) -> Self {
        let mut chance = Xoshiro256PlusPlus::seed_from_u64(onset.seed);
        let mut vary =
            |most: f32| most * patch[Param::Variation] * chance.random_range(-1.0..1.0_f32);
        let by_velocity = 0.7 * patch[Param::Dynamics] * (onset.velocity - 100.0 / 127.0);
        let stroke = Stroke {
            frequency_hz,
            ceiling_hz: 0.45 * bank.sample_rate_hz(),
            level: level_at(patch, onset.velocity) * gain_from_db(vary(1.5)),
            hardness: patch[Param::Hardness] + by_velocity + vary(0.1) - 0.3 * patch[Param::Mute],
            position: (patch[Param::PickPosition] * (1.0 + vary(0.15))).min(0.5),
        };
        Self {
            patch,
            stroke,
            chance,
            bank,
            harmonics,
        }
    }

    /// What the patch's strings are like at this pitch.
    pub fn build(&self) -> Build {
        // A flipping loop cannot reach the top octave, where only its odd excitation is kept. A
        // touched string's odd partials count from the harmonic.
        let can_flip = self.stroke.frequency_hz < self.stroke.ceiling_hz / 8.0
            && self.patch[Param::Harmonic] == 1.0;
        Build {
            flips_sign: self.patch.is_on(Param::OddPartials) && can_flip,
            buzzes: self.patch.is_on(Param::Buzz)
                && self.stroke.frequency_hz < self.stroke.ceiling_hz / 4.0,
        }
    }

    fn burst(&mut self) -> Burst {
        let harmonics = excite(self.patch, &self.stroke, &mut self.chance, self.harmonics);
        self.bank.burst(harmonics)
    }

    /// Adds the note's strings and sets them moving.
    pub fn pluck(&mut self, bus: &mut Bus, strings: &mut Strings) {
        let (patch, build, burst) = (self.patch, self.build(), self.burst());
        let cents = |param| patch[param] / 1200.0;
        let course: Course = patch.choice();
        let is_octave =
            course == Course::Octave && self.stroke.frequency_hz < OCTAVE_PAIRS_UNDER_HZ;
        let (partner_share, detune) = if course == Course::Single {
            (0.0, 0.0)
        } else {
            (PARTNER_SHARE, cents(Param::CourseDetune))
        };
        // A unison pair is heard at its weighted mean, which is put on the note.
        let first_octaves = if is_octave {
            0.0
        } else {
            -detune * partner_share
        };
        let first_share = if is_octave { 0.85 } else { 1.0 - partner_share };
        let across = patch[Param::Polarisation] * ACROSS_MOST;

        let along_layer = Layer {
            octaves: first_octaves,
            ..Layer::PLAIN
        };
        let across_layer = Layer {
            octaves: first_octaves + cents(Param::Beating),
            decay_factor: ACROSS_DECAY_FACTOR,
            treble_factor: 2.0,
            ..Layer::PLAIN
        };
        let partner_layer = Layer {
            octaves: first_octaves + detune + f32::from(is_octave),
            ..Layer::PLAIN
        };
        // Only an octave string waits: a unison one would cancel whichever partial its wait suited.
        let partner_wait_seconds = if is_octave { PARTNER_WAIT_SECONDS } else { 0.0 };
        let partner_share = partner_share * if is_octave { 1.0 } else { 1.0 - across };
        let across_share = across * if is_octave { first_share } else { 1.0 };
        for (layer, share, wait_seconds) in [
            (along_layer, first_share * (1.0 - across), 0.0),
            (across_layer, across_share, 0.0),
            (partner_layer, partner_share, partner_wait_seconds),
        ] {
            if share > 0.0
                && let Some(string) = strings.add(self.bank, bus, build, layer)
            {
                self.bank
                    .excite(string, burst, share * self.stroke.level, wait_seconds);
            }
        }
    }

    /// Brings a finger down on strings that already ring.
    pub fn tap(&mut self, strings: &Strings) {
        self.stroke.hardness -= 0.3;
        let burst = self.burst();
        strings.tap(self.bank, burst, TAP_LEVEL * self.stroke.level);
    }
}
