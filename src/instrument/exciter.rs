//! What a finger, a pick, a hammer or noise puts into each harmonic of a string.

use std::f32::consts::PI;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use realfft::num_complex::Complex32;

use crate::patch::choice::Exciter;
use crate::patch::{Param, Patch};
use crate::string::MAX_HARMONICS;

/// What is left of a harmonic that has a node at the pluck: no real pluck is a point.
const NODE_LEAK: f32 = 0.02;
/// What is left of the harmonics that a finger on a node stops.
const TOUCH_LEAK: f32 = 0.003;
/// The resonance of a pickup's coil with its cable.
const PICKUP_HZ: f32 = 3300.0;
const PICKUP_QUALITY: f32 = 1.8;
/// 2 ms at 5 kHz, which is too short to hear as a chirp.
const SMEAR_SECONDS_PER_HZ: f32 = 4e-7;
const HIGHEST_HZ: f32 = 18_000.0;

/// One stroke on a string, with velocity and chance already in it.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// The string's pitch.
    pub frequency_hz: f32,
    /// The highest frequency that the engine can play.
    pub ceiling_hz: f32,
    /// The RMS to give the string; 1 at full velocity.
    pub level: f32,
    /// `hardness`, moved by velocity. Each quarter is about an octave of bandwidth.
    pub hardness: f32,
    /// `pick_position`.
    pub position: f32,
}

impl Stroke {
    /// How many harmonics of `frequency_hz` can be played.
    pub fn harmonics_of(&self, frequency_hz: f32) -> usize {
        ((self.ceiling_hz.min(HIGHEST_HZ) / frequency_hz) as usize).clamp(1, MAX_HARMONICS)
    }
}

/// The weight of each harmonic at a place along the string: sin(kπ × position), never quite zero.
pub fn comb(position: f32) -> impl Iterator<Item = f32> {
    let turn = Complex32::cis(PI * position);
    std::iter::successors(Some(turn), move |phasor| Some(phasor * turn))
        .map(|phasor| (phasor.im.abs() + NODE_LEAK).copysign(phasor.im))
}

/// A number of magnitude 1, which goes once round as `slope` goes from -1 to 1.
fn on_circle(slope: f32) -> Complex32 {
    // Squaring the rational point of a half circle covers the whole circle without a sine.
    let half = Complex32::new(1.0 - slope * slope, 2.0 * slope) * (1.0 + slope * slope).recip();
    half * half
}

/// Fills the start of `harmonics` with a stroke of RMS 1, and returns that part.
pub fn excite<'a>(
    patch: &Patch,
    stroke: &Stroke,
    chance: &mut Xoshiro256PlusPlus,
    harmonics: &'a mut [Complex32; MAX_HARMONICS],
) -> &'a mut [Complex32] {
    let exciter = patch.choice();
    let softest_hz = match exciter {
        Exciter::Noise => 1100.0,
        Exciter::Finger | Exciter::Matched => 600.0,
        Exciter::Pick => 1000.0,
        // Hammers get smaller and harder up the keyboard.
        Exciter::Hammer => 17.0 * stroke.frequency_hz.sqrt(),
    };
    let corner_hz = softest_hz * (4.0 * stroke.hardness).exp2();
    let harmonics = &mut harmonics[..stroke.harmonics_of(stroke.frequency_hz)];
    // What must go one by one comes first, so that the rest runs on vectors.
    for (harmonic, weight) in harmonics.iter_mut().zip(comb(stroke.position)) {
        *harmonic = weight.into();
    }
    let (pitch_hz, in_corners) = (stroke.frequency_hz, stroke.frequency_hz / corner_hz);
    match exciter {
        Exciter::Noise => {
            (harmonics.iter_mut()).for_each(|at| at.im = 2.0 * chance.random::<f32>() - 1.0);
            shape(harmonics, in_corners, |number, slope| {
                on_circle(slope) * number.sqrt().recip()
            });
        }
        // A plucked string pulls on the bridge in a rectangular wave.
        Exciter::Finger | Exciter::Matched => {
            shape(harmonics, in_corners, |number, _| number.recip().into());
        }
        // A pick lets go with a snap.
        Exciter::Pick => shape(harmonics, in_corners, |number, _| {
            Complex32::new(number.recip(), pitch_hz / 2000.0)
        }),
        // A blow sends a pulse each way.
        Exciter::Hammer => shape(harmonics, in_corners, |number, _| {
            Complex32::new(0.0, -1.0 / (1.0 + 0.25 * number))
        }),
    }
    if matches!(exciter, Exciter::Pick | Exciter::Hammer) {
        smear(stroke.frequency_hz, harmonics);
    }
    if patch.is_on(Param::Pickup) {
        through_pickup(patch[Param::PickupPosition], stroke.frequency_hz, harmonics);
    }
    keep_ringing_partials(patch, harmonics);
    let rms = (harmonics.iter().map(Complex32::norm_sqr).sum::<f32>() / 2.0).sqrt();
    let gain = rms.max(1e-12).recip();
    harmonics.iter_mut().for_each(|harmonic| *harmonic *= gain);
    harmonics
}

/// Turns each harmonic, which holds its weight and a random number, into what `pulse` makes of its
/// number and that random one, weighted and softened above the corner.
fn shape(
    harmonics: &mut [Complex32],
    pitch_in_corners: f32,
    pulse: impl Fn(f32, f32) -> Complex32,
) {
    for (index, harmonic) in harmonics.iter_mut().enumerate() {
        let number = (index as i32 + 1) as f32;
        let passed = harmonic.re / (1.0 + (number * pitch_in_corners).powi(2));
        *harmonic = pulse(number, harmonic.im) * passed;
    }
}

/// Delays the treble a little, as a bridge does. An ideal snap is one spike, and those of a chord
/// would use up the headroom.
fn smear(frequency_hz: f32, harmonics: &mut [Complex32]) {
    let curve = Complex32::cis(-PI * SMEAR_SECONDS_PER_HZ * frequency_hz * frequency_hz);
    let (mut phasor, mut turn) = (Complex32::ONE, curve);
    for harmonic in harmonics {
        phasor *= turn;
        turn *= curve * curve;
        *harmonic *= phasor;
    }
}

/// The string is linear, so a pickup can colour the pluck in place of the output, at no cost.
pub fn through_pickup(position: f32, frequency_hz: f32, harmonics: &mut [Complex32]) {
    for ((number, harmonic), weight) in (1_u16..).zip(harmonics).zip(comb(position)) {
        let ratio = f32::from(number) * frequency_hz / PICKUP_HZ;
        *harmonic *= weight / Complex32::new(1.0 - ratio * ratio, ratio / PICKUP_QUALITY);
    }
}

/// Takes away the harmonics that a finger on a node, or a loop that flips its sign, cannot hold.
pub fn keep_ringing_partials(patch: &Patch, harmonics: &mut [Complex32]) {
    let (touched, only_odd) = (
        patch[Param::Harmonic] as usize,
        patch.is_on(Param::OddPartials),
    );
    if touched == 1 && !only_odd {
        return;
    }
    for (number, harmonic) in (1..).zip(harmonics) {
        if number % touched != 0 {
            *harmonic *= TOUCH_LEAK;
        } else if only_odd && (number / touched).is_multiple_of(2) {
            *harmonic = Complex32::ZERO;
        }
    }
}
