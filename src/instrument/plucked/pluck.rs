//! Starting a note on the strings that a patch gives it.

use fearless_simd::dispatch;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use realfft::num_complex::Complex32;

use super::exciter::{HARDNESS_PER_VELOCITY, Stroke, excite, level_at};
use super::fret_impact::{Blows, Clatter, FretImpact};
use super::matched::MatchedKey;
use super::strings::{Layer, Strings};
use crate::dsp::gain_from_db;
use crate::instrument::handling::{Attack, Handling};
use crate::instrument::voice::Onset;
use crate::music::Articulation;
use crate::patch::choice::Course;
use crate::patch::matched::KnockVoicing;
use crate::patch::{Parameter, Patch};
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
/// How far full `irregularity` moves the place, `hardness`, and the share across the bridge.
const IRREGULARITY: [f32; 3] = [0.2, 0.1, 0.2];
/// The level of a hammer-on against a pluck. Above the velocity, it gains on the pluck.
const HAMMER_LEVEL: f32 = 0.45;
const HAMMER_VELOCITY: f32 = 100.0 / 127.0;
/// A pinch digs in: what that adds to `hardness`, and its level against a plain note.
const PINCH_HARDNESS: f32 = 0.2;
const PINCH_LEVEL: f32 = 0.75;

/// A hand at the strings, about to play one note.
pub struct Hand<'a> {
    /// The instrument.
    pub patch: &'a Patch,
    /// The stroke.
    pub stroke: Stroke,
    /// The measured note, if the patch plays one.
    matched: Option<MatchedKey<'a>>,
    /// How much more of it goes across the bridge than usual, as a share of the usual.
    angle: f32,
    velocity: f32,
    /// How the string meets the frets, if it does.
    impact: Option<FretImpact>,
    /// The note's own random generator.
    pub rng: Xoshiro256PlusPlus,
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
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(onset.seed);
        let mut vary =
            |most: f32| most * patch[Parameter::Variation] * rng.random_range(-1.0..1.0_f32);
        let matched = MatchedKey::of(patch, frequency_hz, onset);
        let level = matched.map_or_else(|| level_at(patch, onset.velocity), |key| key.level());
        let by_velocity =
            HARDNESS_PER_VELOCITY * patch[Parameter::Dynamics] * (onset.velocity - 100.0 / 127.0)
                - matched.map_or(0.0, |key| key.recorded_hardness());
        let stroke = Stroke {
            frequency_hz,
            ceiling_hz: 0.45 * bank.sample_rate_hz(),
            level: level * gain_from_db(vary(1.5)),
            hardness: patch[Parameter::Hardness] + by_velocity + vary(0.1)
                - 0.3 * patch[Parameter::Mute],
            position: (patch[Parameter::PickPosition] * (1.0 + vary(0.15))).min(0.5),
            pickup_position: patch[Parameter::PickupPosition],
            touched_harmonic: patch[Parameter::Harmonic] as usize,
            is_grazed: false,
            fundamental_gain: 1.0,
        };
        Self {
            patch,
            stroke,
            matched,
            angle: 0.0,
            velocity: onset.velocity,
            impact: None,
            rng,
            bank,
            harmonics,
        }
    }

    /// Fits the stroke to how the note is played, and makes it as irregular as the patch asks.
    pub fn handled(mut self, handling: &Handling) -> Self {
        let stroke = &mut self.stroke;
        stroke.fundamental_gain = handling.fundamental_gain();
        stroke.hardness += handling.hardness;
        if let Some(key) = &mut self.matched {
            stroke.hardness += key.move_to_string(handling.open_key);
        }
        if self.patch.is_on(Parameter::Irregularity) {
            let amount = self.patch[Parameter::Irregularity];
            let [place, attack, angle] =
                IRREGULARITY.map(|most| most * amount * self.rng.random_range(-1.0..1.0_f32));
            stroke.position *= 1.0 + place;
            stroke.hardness += attack;
            self.angle = angle;
        }
        stroke.position = handling.along_string(stroke.position);
        stroke.pickup_position = handling.along_string(stroke.pickup_position);
        if handling.articulation == Articulation::Harmonic {
            stroke.touched_harmonic = stroke.touched_harmonic.max(2);
        }
        match handling.attack {
            Attack::Pluck => {}
            Attack::Pinch(partial) => self.pinch(partial.into()),
            Attack::Impact(articulation) => self.drive_against_frets(articulation),
        }
        self
    }

    /// The pick is half way between two nodes of the partial, and the thumb at the next.
    fn pinch(&mut self, partial: usize) {
        let stroke = &mut self.stroke;
        stroke.touched_harmonic = partial.min(stroke.harmonics_of(stroke.frequency_hz));
        stroke.is_grazed = true;
        stroke.position = 0.5 / stroke.touched_harmonic as f32;
        stroke.hardness += PINCH_HARDNESS;
        stroke.level *= PINCH_LEVEL;
    }

    fn drive_against_frets(&mut self, articulation: Articulation) {
        self.impact = FretImpact::of(articulation).map(|impact| impact.at_velocity(self.velocity));
        if let Some(impact) = self.impact {
            self.stroke.position = impact.position;
            self.stroke.hardness += impact.hardness;
            self.stroke.level *= gain_from_db(impact.level_db);
        }
    }

    /// Turns the stroke into the part of it that rattles away on the frets, if it has one.
    pub fn turn_to_clatter(&mut self) -> Option<Clatter> {
        let (impact, clatter) = (self.impact?, self.impact?.clatter?);
        self.impact = Some(impact.of_clatter(clatter));
        self.stroke.level *= gain_from_db(clatter.level_db);
        Some(clatter)
    }

    /// What the patch's strings are like at this pitch.
    pub fn build(&self) -> Build {
        // A flipping loop cannot reach the top octave, where only its odd excitation is kept. A
        // touched string's odd partials count from the harmonic.
        let can_flip = self.stroke.frequency_hz < self.stroke.ceiling_hz / 8.0
            && self.stroke.touched_harmonic == 1;
        Build {
            flips_sign: self.patch.is_on(Parameter::OddPartials) && can_flip,
            buzzes: self.patch.is_on(Parameter::Buzz)
                && self.stroke.frequency_hz < self.stroke.ceiling_hz / 4.0,
        }
    }

    fn burst(&mut self, blows: Option<Blows>) -> Burst {
        let count = excite(self.patch, &self.stroke, &mut self.rng, self.harmonics).len();
        self.bank
            .burst(Blows::added(blows, 1.0, self.harmonics, count))
    }

    /// The pluck along the bridge and across it, each as a string, its burst and its share.
    fn polarisations(&mut self) -> [(Layer, Burst, f32); 2] {
        // Its loops over harmonics run on the widest vectors if they are compiled for them.
        dispatch!(self.bank.path().level, _ => self.shape_polarisations())
    }

    #[inline(always)]
    fn shape_polarisations(&mut self) -> [(Layer, Burst, f32); 2] {
        let across = self.patch[Parameter::Polarisation] * ACROSS_MOST * (1.0 + self.angle);
        let (mut room, mut blows) = (None, None);
        if let Some(impact) = self.impact {
            let room = room.insert([Complex32::ZERO; MAX_HARMONICS]);
            blows = Some(impact.blows(self.patch, &self.stroke, &mut self.rng, room));
        }
        if let Some(key) = self.matched {
            let layers = key.layers(self.stroke.frequency_hz);
            let bursts = key.bursts(&self.stroke, across, blows, self.bank, self.harmonics);
            return [0, 1].map(|index| (layers[index], bursts[index], 1.0));
        }
        let across_layer = Layer {
            octaves: self.patch[Parameter::Beating] / 1200.0,
            decay_factor: ACROSS_DECAY_FACTOR,
            treble_factor: 2.0,
            ..Layer::PLAIN
        };
        let burst = self.burst(blows);
        [
            (Layer::PLAIN, burst, 1.0 - across),
            (across_layer, burst, across),
        ]
    }

    /// Adds the note's strings and sets them moving.
    pub fn pluck(&mut self, bus: &mut Bus, strings: &mut Strings) {
        let (patch, build) = (self.patch, self.build());
        let course: Course = patch.choice();
        let is_octave =
            course == Course::Octave && self.stroke.frequency_hz < OCTAVE_PAIRS_UNDER_HZ;
        let (partner_share, detune) = if course == Course::Single {
            (0.0, 0.0)
        } else {
            (PARTNER_SHARE, patch[Parameter::CourseDetune] / 1200.0)
        };
        // A unison pair is heard at its weighted mean, which is put on the note.
        let first_octaves = if is_octave {
            0.0
        } else {
            -detune * partner_share
        };
        let partner_octaves = first_octaves + detune + f32::from(is_octave);
        let [along, across] = self.polarisations();
        // Only an octave string waits: a unison one would cancel whichever partial its wait suited.
        let (shares, partner_wait_seconds) = if is_octave {
            let partner_share = partner_share / along.2;
            ([0.85, 0.85, partner_share], PARTNER_WAIT_SECONDS)
        } else {
            ([1.0 - partner_share, 1.0, partner_share], 0.0)
        };
        for ((layer, burst, own_share), share, octaves, wait_seconds) in [
            (along, shares[0], first_octaves, 0.0),
            (across, shares[1], first_octaves, 0.0),
            (along, shares[2], partner_octaves, partner_wait_seconds),
        ] {
            let gain = own_share * share * self.stroke.level;
            let octaves = layer.octaves + octaves;
            if gain > 0.0
                && let Some(string) = strings.add(self.bank, bus, build, Layer { octaves, ..layer })
            {
                self.bank.excite(string, burst, gain, wait_seconds);
            }
        }
    }

    /// What the stroke sets ringing beside the strings, at a level of 1, and the seed of its noise.
    pub fn knock(&self) -> Option<(KnockVoicing, u64)> {
        self.matched?.knock(&self.stroke)
    }

    /// Brings a finger down on strings that already ring.
    pub fn hammer_on(&mut self, strings: &Strings) {
        self.stroke.hardness -= 0.3;
        let [(_, burst, _), _] = self.polarisations();
        let force = (self.velocity / HAMMER_VELOCITY).max(1.0).powi(2);
        strings.tap(self.bank, burst, HAMMER_LEVEL * force * self.stroke.level);
    }
}
