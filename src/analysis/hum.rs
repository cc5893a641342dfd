//! Subtracting mains hum, which would pass for a partial that never decays.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use super::peaks::Peaks;
use super::{RATE_HZ, frames};
use crate::dsp::peak;

pub(super) const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// How far the mains and a recorder's clock stray, as a share of the frequency.
const TOLERANCE: f32 = 0.004;
const HIGHEST_HZ: f32 = 3_000.0;
const SHORTEST_SECONDS: f32 = 0.75;
/// A tone above this share of the sound's peak is the sound itself.
const MOST_AMPLITUDE: f32 = 0.15;
/// How far a steady tone strays from one amplitude and frequency, as a share of that amplitude.
const STEADINESS: f64 = 0.06;

/// Removes each harmonic of the mains that keeps its level and phase through the later part of a
/// sound. A string's partial near one decays, and so is left.
pub(super) fn remove(samples: &mut [f32]) {
    // A recording may be faded or padded at its end.
    let end = samples
        .iter()
        .rposition(|sample| *sample != samples[samples.len() - 1]);
    let end = end.unwrap_or(0).saturating_sub(frames(0.1));
    if end < frames(SHORTEST_SECONDS) {
        return;
    }
    // Three windows, each half over the last.
    let hop = end / 5;
    let window: Vec<f64> = (0..2 * hop)
        .map(|index| (1.0 - (TAU * index as f64 / (2 * hop) as f64).cos()) / hop as f64)
        .collect();
    let most = MOST_AMPLITUDE * peak(samples);
    for tone in Peaks::of(&samples[3 * hop..5 * hop]).all {
        if tone.amplitude > most || !is_mains(tone.frequency_hz) {
            continue;
        }
        let angle = TAU * f64::from(tone.frequency_hz / RATE_HZ);
        let [early, middle, late] = [1, 2, 3].map(|hops| {
            let weighted =
                (samples[hops * hop..].iter().zip(&window)).map(|(&at, by)| f64::from(at) * by);
            let turning = phasors(Complex64::cis(-angle * (hops * hop) as f64), -angle);
            weighted
                .zip(turning)
                .map(|(at, phasor)| phasor * at)
                .sum::<Complex64>()
        });
        let drift = (late / middle).arg();
        let strays = [early * Complex64::cis(drift), late * Complex64::cis(-drift)]
            .map(|at| (at - middle).norm());
        if strays
            .iter()
            .all(|stray| *stray < STEADINESS * middle.norm())
        {
            // The middle window is centred three hops in.
            let hum = phasors(
                middle * Complex64::cis(-3.0 * drift),
                angle + drift / hop as f64,
            );
            (samples.iter_mut().zip(hum)).for_each(|(sample, hum)| *sample -= hum.re as f32);
        }
    }
}

fn is_mains(frequency_hz: f32) -> bool {
    let is_harmonic = |mains_hz: f32| {
        let harmonic_hz = mains_hz * (frequency_hz / mains_hz).round();
        (frequency_hz - harmonic_hz).abs() < TOLERANCE * frequency_hz
    };
    frequency_hz < HIGHEST_HZ && MAINS_HZ.into_iter().any(is_harmonic)
}

fn phasors(first: Complex64, angle: f64) -> impl Iterator<Item = Complex64> {
    let step = Complex64::cis(angle);
    std::iter::successors(Some(first), move |phasor| Some(phasor * step))
}
