//! Delay lines, filters, smoothing and vector helpers. Nothing here knows of music.

pub mod biquad;
pub mod crossfade;
pub mod dc_blocker;
pub mod delay;
pub mod limiter;
pub(crate) mod narrowing;
pub mod phasors;
pub mod pool;
pub mod ramp;
pub mod resample;
pub mod resident;
pub mod saturator;
pub(crate) mod state_variable;
pub mod vector;

/// The most frames between two updates of slowly changing values. An event brings the next update
/// forward; a host's block size never moves it.
pub const CONTROL_FRAMES: usize = 64;

/// The natural logarithm of 1000: an amplitude that falls 60 dB has decayed by this many nepers.
pub const NEPERS_IN_60_DB: f32 = 6.907_755;

/// Added inside every feedback path, 300 dB down, so that nothing decays into denormal numbers,
/// which are slow. Its square is a normal number too.
pub const DENORMAL_GUARD: f32 = 1e-15;

/// The linear gain of a level in decibels.
pub fn gain_from_db(decibels: f32) -> f32 {
    10.0_f32.powf(decibels / 20.0)
}

/// The largest magnitude among the samples.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // Magnitudes sort as their bits do, and an integer maximum vectorises.
    f32::from_bits(
        samples
            .iter()
            .fold(0, |peak, sample| peak.max(sample.abs().to_bits())),
    )
}

/// The sum of a `term` for each item, in several parts, so that it vectorises.
pub fn sum_of<T>(items: &[T], term: impl Fn(&T) -> f32) -> f32 {
    let (chunks, rest) = items.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for chunk in chunks {
        (sums.iter_mut().zip(chunk)).for_each(|(sum, item)| *sum += term(item));
    }
    sums.into_iter().chain(rest.iter().map(term)).sum()
}

/// A fixed sequence from -1 to 1 that never falls into a pattern: steps of an irrational size.
pub(crate) fn scatter(index: usize, step: f32) -> f32 {
    2.0 * ((index + 1) as f32 * step).fract() - 1.0
}

/// The share of the way to its goal that a one-pole smoother covers in `elapsed`.
pub fn approach(elapsed: f32, time_constant: f32) -> f32 {
    1.0 - (-elapsed / time_constant).exp()
}

/// Left and right gains of constant power for a place from -1 to 1. The centre gives exactly 1, 1.
pub fn pan_gains(place: f32) -> [f32; 2] {
    let place = place.clamp(-1.0, 1.0);
    [(1.0 - place).sqrt(), (1.0 + place).sqrt()]
}
