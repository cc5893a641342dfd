//! A string that is driven against the frets: by a thumb, by its own snap, or by a tapping finger.
//!
//! Each fret that it meets gives it a short blow, which sends a pulse each way. The string is linear
//! between those blows, so they are summed into the harmonics of the stroke.

use std::f32::consts::{PI, TAU};

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use realfft::num_complex::Complex32;

use super::exciter::{Stroke, keep_ringing_partials, numbered, smear, through_pickup};
use crate::dsp::phasors::Phasors;
use crate::dsp::{gain_from_db, sum_of};
use crate::instrument::handling::Damping;
use crate::music::{Articulation, HIGHEST_FRET};
use crate::patch::{Parameter, Patch};
use crate::string::{MAX_HARMONICS, Tone};

/// The blows of one stroke, and the share of a period over which the string is down on the frets.
const BLOWS: usize = 12;
const CONTACT_TURNS: f32 = 0.6;
/// At the first velocity the string just reaches the frets. The figures below hold at the second.
const VELOCITIES: [f32; 2] = [0.1, 100.0 / 127.0];
/// A string is too stiff to bend sharply round a fret, which takes the top off every blow.
const STIFFNESS_HZ: f32 = 7_000.0;
/// New blows keep a clatter bright, however dull the string.
const CLATTER_TREBLE_RATE: f32 = 0.3;

/// The figures of one way to drive a string against the frets.
#[derive(Debug, Clone, Copy)]
pub struct FretImpact {
    /// Where the hand moves the string, from the nearer end.
    pub position: f32,
    /// What it adds to `hardness`.
    pub hardness: f32,
    /// The swing that lasts, against a pluck's.
    pub level_db: f32,
    /// The blows against that swing.
    blows_db: f32,
    /// Their spectrum falls by 6 dB an octave above this.
    corner_hz: f32,
    /// What the string loses before it clears the frets.
    pub clatter: Option<Clatter>,
}

/// The part of a swing that is too wide for the gap over the frets, and rattles away on them.
#[derive(Debug, Clone, Copy)]
pub struct Clatter {
    /// Against the swing that lasts.
    pub level_db: f32,
    /// Its own blows against it.
    blows_db: f32,
    /// In nepers per second.
    decay_rate: f32,
}

impl Clatter {
    /// Its tone on a string of this tone, under a hand.
    pub fn tone(&self, string: Tone, hand: Damping) -> Tone {
        Tone {
            damping_rate: self.decay_rate + hand.decay_rate,
            treble_rate: string.treble_rate.min(CLATTER_TREBLE_RATE),
            ..string
        }
    }
}

impl FretImpact {
    /// The thumb strikes the string down onto the last fret, and bounces off.
    const SLAP: Self = Self {
        position: 0.36,
        hardness: 0.0,
        level_db: -0.5,
        blows_db: -7.0,
        corner_hz: 1_600.0,
        clatter: Some(Clatter {
            level_db: -3.0,
            blows_db: 3.0,
            decay_rate: 30.0,
        }),
    };
    /// A finger pulls the string away from the neck, and it snaps back onto the frets.
    const POP: Self = Self {
        position: 0.33,
        hardness: 0.0,
        level_db: -0.5,
        blows_db: -3.0,
        corner_hz: 1_900.0,
        clatter: Some(Clatter {
            level_db: -7.0,
            blows_db: 9.0,
            decay_rate: 16.0,
        }),
    };
    /// A fingertip moves the string at its end, and far more slowly than a pick lets it go.
    const TAP: Self = Self {
        position: 0.1,
        hardness: -0.6,
        level_db: -4.0,
        blows_db: -20.0,
        corner_hz: 700.0,
        clatter: None,
    };

    /// The impact of an articulation, if it has one. Slap and pop are fitted to one bass.
    pub fn of(articulation: Articulation) -> Option<Self> {
        match articulation {
            Articulation::Slap => Some(Self::SLAP),
            Articulation::Pop => Some(Self::POP),
            Articulation::Tap => Some(Self::TAP),
            _ => None,
        }
    }

    /// The same at a velocity. A gentle stroke hardly reaches the frets.
    pub fn at_velocity(mut self, velocity: f32) -> Self {
        let [least, usual] = VELOCITIES;
        let reach_db = 20.0 * ((velocity - least) / (usual - least)).max(0.01).log10();
        self.blows_db += reach_db;
        if let Some(clatter) = &mut self.clatter {
            clatter.level_db += reach_db;
        }
        self
    }

    /// The impact of its clatter alone.
    pub fn of_clatter(self, clatter: Clatter) -> Self {
        Self {
            blows_db: clatter.blows_db,
            clatter: None,
            ..self
        }
    }

    /// The harmonics that the blows add to a stroke of RMS 1, in the start of `room`.
    #[inline(always)]
    pub fn blows<'a>(
        &self,
        patch: &Patch,
        stroke: &Stroke,
        rng: &mut Xoshiro256PlusPlus,
        room: &'a mut [Complex32; MAX_HARMONICS],
    ) -> Blows<'a> {
        let mut pulses = [[(Phasors::splat(Complex32::ZERO), Complex32::ZERO); 2]; BLOWS];
        for (blow, pulses) in pulses.iter_mut().enumerate() {
            // The last fret is struck first and hardest. The wave then runs along the others.
            let fret = match blow {
                0 => HIGHEST_FRET,
                _ => rng.random_range(1..=HIGHEST_FRET),
            };
            let position = (f32::from(fret) / -12.0).exp2();
            let turns = CONTACT_TURNS * (blow as f32 + rng.random::<f32>()) / BLOWS as f32;
            let size = 1.0 - 0.5 * blow as f32 / BLOWS as f32;
            for (way, pulse) in [1.0, -1.0].into_iter().zip(pulses) {
                let turn = Complex32::cis(way * PI * position - TAU * turns);
                let (powers, stride) = Phasors::powers(turn);
                *pulse = (powers * Phasors::splat((way * size).into()), stride.get(0));
            }
        }
        // Pulse by pulse within each run of harmonics, so that none waits for its own last product.
        let count = stroke.harmonics_of(stroke.frequency_hz);
        let runs = room.as_chunks_mut::<{ Phasors::COUNT }>().0;
        for run in &mut runs[..count.div_ceil(Phasors::COUNT)] {
            let mut sum = Phasors::splat(Complex32::ZERO);
            for (pulse, stride) in pulses.as_flattened_mut() {
                (sum, *pulse) = (sum + *pulse, *pulse * Phasors::splat(*stride));
            }
            *run = std::array::from_fn(|index| sum.get(index));
        }
        let harmonics = &mut room[..count];
        for (number, harmonic) in numbered(harmonics) {
            let hertz = number * stroke.frequency_hz;
            *harmonic /= Complex32::new(1.0, hertz / self.corner_hz)
                * (1.0 + (hertz / STIFFNESS_HZ).powi(2));
        }
        smear(stroke.frequency_hz, harmonics);
        if patch.is_on(Parameter::Pickup) {
            through_pickup(stroke.pickup_position, stroke.frequency_hz, harmonics);
        }
        keep_ringing_partials(patch, stroke, harmonics);
        let rms = (sum_of(harmonics, Complex32::norm_sqr) / 2.0).sqrt();
        let gain = gain_from_db(self.blows_db) / rms.max(1e-12);
        harmonics.iter_mut().for_each(|harmonic| *harmonic *= gain);
        Blows(harmonics)
    }
}

/// What the frets add to each harmonic of a string.
#[derive(Clone, Copy)]
pub struct Blows<'a>(&'a [Complex32]);

impl Blows<'_> {
    /// Adds `share` of any blows to the first `count` of `harmonics`, and returns all that then sound.
    #[inline(always)]
    pub fn added(
        blows: Option<Self>,
        share: f32,
        harmonics: &mut [Complex32; MAX_HARMONICS],
        count: usize,
    ) -> &[Complex32] {
        let Some(blows) = blows else {
            return &harmonics[..count];
        };
        let harmonics = &mut harmonics[..count.max(blows.0.len())];
        harmonics[count..].fill(Complex32::ZERO);
        for (harmonic, blow) in harmonics.iter_mut().zip(blows.0) {
            *harmonic += blow * share;
        }
        harmonics
    }
}
