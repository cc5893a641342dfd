//! What a finger, a pick, a hammer or noise puts into each harmonic of a string.

use std::f32::consts::PI;
use std::ops::MulAssign;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use realfft::num_complex::Complex32;

use crate::dsp::phasors::Phasors;
use crate::dsp::sum_of;
use crate::patch::choice::Exciter;
use crate::patch::{Parameter, Patch};
use crate::string::MAX_HARMONICS;

/// What is left of a harmonic that has a node at the pluck: no real pluck is a point.
const NODE_LEAK: f32 = 0.02;
/// What is left of the harmonics that a finger on a node stops.
const TOUCH_LEAK: f32 = 0.003;
/// What a thumb that only grazes the node leaves of them, against the harmonics that it spares.
const GRAZE_LEAK: f32 = 0.16;
/// The resonance of a pickup's coil with its cable.
const PICKUP_HZ: f32 = 3300.0;
const PICKUP_QUALITY: f32 = 1.8;
/// 2 ms at 5 kHz, which is too short to hear as a chirp.
const SMEAR_SECONDS_PER_HZ: f32 = 4e-7;
/// How far full `irregularity` moves a high harmonic, as a share of itself.
const ROUGHNESS: f32 = 0.6;
const HIGHEST_HZ: f32 = 18_000.0;

/// What the whole range of velocity adds to `hardness`.
pub const HARDNESS_PER_VELOCITY: f32 = 0.7;

/// The level of a note, 0 to 1, at a velocity of 0 to 1: 31 dB from softest to hardest.
pub fn usual_level(velocity: f32) -> f32 {
    0.028 + 0.972 * velocity.powf(1.7)
}

/// The same at a patch's `dynamics`.
pub fn level_at(patch: &Patch, velocity: f32) -> f32 {
    usual_level(velocity).powf(patch[Parameter::Dynamics])
}

/// One stroke on a string, with velocity and variation already in it.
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
    /// `pickup_position`.
    pub pickup_position: f32,
    /// `harmonic`: the partial at whose node the string is touched, or 1.
    pub touched_harmonic: usize,
    /// Whether that touch is the brief one of a pinch.
    pub is_grazed: bool,
    /// The gain on a recorded note's fundamental, against its overtones.
    pub fundamental_gain: f32,
}

impl Stroke {
    /// How many harmonics of `frequency_hz` can be played.
    pub fn harmonics_of(&self, frequency_hz: f32) -> usize {
        ((self.ceiling_hz.min(HIGHEST_HZ) / frequency_hz) as usize).clamp(1, MAX_HARMONICS)
    }

    /// Gives back some of the harmonics that a touch has stopped, if it was only a graze. `power` is
    /// that of the harmonic at an index.
    pub fn restore_grazed<T: MulAssign<f32>>(
        &self,
        harmonics: &mut [T],
        power: impl Fn(usize, &T) -> f32,
    ) {
        if !self.is_grazed {
            return;
        }
        let is_stopped = |index: usize| !(index + 1).is_multiple_of(self.touched_harmonic);
        let mut powers = [0.0, 1e-30];
        for (index, harmonic) in harmonics.iter().enumerate() {
            powers[usize::from(is_stopped(index))] += power(index, harmonic);
        }
        let gain = (GRAZE_LEAK * (powers[0] / powers[1]).sqrt()).clamp(1.0, TOUCH_LEAK.recip());
        let stopped = (harmonics.iter_mut().enumerate()).filter(|(index, _)| is_stopped(*index));
        stopped.for_each(|(_, harmonic)| *harmonic *= gain);
    }
}

/// Gives `count` harmonics their weight at a place along the string: sin(kπ × position), never quite
/// zero.
#[inline(always)]
pub fn comb(position: f32, count: usize, weights: &mut [f32; MAX_HARMONICS]) {
    let (mut phasors, stride) = Phasors::powers(Complex32::cis(PI * position));
    for weights in weights
        .as_chunks_mut()
        .0
        .iter_mut()
        .take(count.div_ceil(Phasors::COUNT))
    {
        *weights = phasors
            .im
            .map(|sine| (sine.abs() + NODE_LEAK).copysign(sine));
        phasors = phasors * stride;
    }
}

/// A number of magnitude 1, which goes once round as `slope` goes from -1 to 1.
pub fn on_circle(slope: f32) -> Complex32 {
    // Squaring the rational point of a half circle covers the whole circle without a sine.
    let half = Complex32::new(1.0 - slope * slope, 2.0 * slope) * (1.0 + slope * slope).recip();
    half * half
}

/// Fills the start of `harmonics` with a stroke of RMS 1, and returns that part.
pub fn excite<'a>(
    patch: &Patch,
    stroke: &Stroke,
    rng: &mut Xoshiro256PlusPlus,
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
    let pitch_hz = stroke.frequency_hz;
    match exciter {
        Exciter::Noise => {
            // Random numbers are drawn one by one, so that the rest can run on vectors.
            let mut slopes = [0.0; MAX_HARMONICS];
            let slopes = &mut slopes[..harmonics.len()];
            slopes.fill_with(|| 2.0 * rng.random::<f32>() - 1.0);
            for ((number, harmonic), slope) in numbered(harmonics).zip(slopes) {
                *harmonic = on_circle(*slope) * number.sqrt().recip();
            }
        }
        // A plucked string pulls on the bridge in a rectangular wave.
        Exciter::Finger | Exciter::Matched => fill(harmonics, |number| number.recip().into()),
        // A pick lets go with a snap.
        Exciter::Pick => fill(harmonics, |number| {
            Complex32::new(number.recip(), pitch_hz / 2000.0)
        }),
        // A blow sends a pulse each way.
        Exciter::Hammer => fill(harmonics, |number| {
            Complex32::new(0.0, -1.0 / (1.0 + 0.25 * number))
        }),
    }
    let (mut weights, in_corners) = ([0.0; MAX_HARMONICS], pitch_hz / corner_hz);
    comb(stroke.position, harmonics.len(), &mut weights);
    for ((number, harmonic), weight) in numbered(harmonics).zip(&weights) {
        *harmonic *= weight / (1.0 + (number * in_corners).powi(2));
    }
    if patch.is_on(Parameter::Irregularity) {
        roughen(patch[Parameter::Irregularity], rng, harmonics);
    }
    if matches!(exciter, Exciter::Pick | Exciter::Hammer) {
        smear(stroke.frequency_hz, harmonics);
    }
    if patch.is_on(Parameter::Pickup) {
        through_pickup(stroke.pickup_position, stroke.frequency_hz, harmonics);
    }
    keep_ringing_partials(patch, stroke, harmonics);
    stroke.restore_grazed(harmonics, |_, harmonic| harmonic.norm_sqr());
    let rms = (sum_of(harmonics, Complex32::norm_sqr) / 2.0).sqrt();
    let gain = rms.max(1e-12).recip();
    harmonics.iter_mut().for_each(|harmonic| *harmonic *= gain);
    harmonics
}

/// Each harmonic with its number, in a form that vectorises.
pub fn numbered<T>(harmonics: &mut [T]) -> impl Iterator<Item = (f32, &mut T)> {
    (harmonics.iter_mut().enumerate())
        .map(|(index, harmonic)| ((index as i32 + 1) as f32, harmonic))
}

fn fill(harmonics: &mut [Complex32], of_number: impl Fn(f32) -> Complex32) {
    numbered(harmonics).for_each(|(number, harmonic)| *harmonic = of_number(number));
}

/// A string never slips off a pick or a nail twice in the same way. That moves the phases and the
/// levels of the overtones, and leaves the fundamental alone.
fn roughen(amount: f32, rng: &mut Xoshiro256PlusPlus, harmonics: &mut [Complex32]) {
    for (number, harmonic) in numbered(harmonics) {
        let depth = amount * ROUGHNESS * (number - 1.0) / (number + 2.0);
        *harmonic *= 1.0 + on_circle(2.0 * rng.random::<f32>() - 1.0) * depth;
    }
}

/// Delays the treble a little, as a bridge does. An ideal snap is one spike, and those of a chord
/// would use up the headroom.
#[inline(always)]
pub fn smear(frequency_hz: f32, harmonics: &mut [Complex32]) {
    let curve = Complex32::cis(-PI * SMEAR_SECONDS_PER_HZ * frequency_hz * frequency_hz);
    // The phase goes with the square of the number: (k + n)² = k² + 2nk + n².
    let (mut phasors, stride) = (Phasors::squares(curve), Phasors::COUNT as u32);
    let (turns, growth) = Phasors::powers(curve.powu(2 * stride));
    let mut turns = turns * Phasors::splat(curve.powu(stride * stride));
    for harmonics in harmonics.chunks_mut(Phasors::COUNT) {
        for (index, harmonic) in harmonics.iter_mut().enumerate() {
            *harmonic *= phasors.get(index);
        }
        (phasors, turns) = (phasors * turns, turns * growth);
    }
}

/// The string is linear, so a pickup can colour the pluck in place of the output, at no cost.
pub fn through_pickup(position: f32, frequency_hz: f32, harmonics: &mut [Complex32]) {
    let (mut weights, in_resonances) = ([0.0; MAX_HARMONICS], frequency_hz / PICKUP_HZ);
    comb(position, harmonics.len(), &mut weights);
    for ((number, harmonic), weight) in numbered(harmonics).zip(&weights) {
        let ratio = number * in_resonances;
        let coil = Complex32::new(1.0 - ratio * ratio, ratio * PICKUP_QUALITY.recip());
        *harmonic *= coil.conj() * (weight / coil.norm_sqr());
    }
}

/// Takes away the harmonics that a finger on a node, or a loop that flips its sign, cannot hold.
pub fn keep_ringing_partials(patch: &Patch, stroke: &Stroke, harmonics: &mut [Complex32]) {
    let (touched, only_odd) = (stroke.touched_harmonic, patch.is_on(Parameter::OddPartials));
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
