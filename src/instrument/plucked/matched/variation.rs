//! How one pluck differs from the next: in its place, its angle and its attack.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

use crate::patch::matched::KnockVoicing;
use crate::string::MAX_HARMONICS;

/// The [distance](crate::analysis::distance) between two plucks at a `variation` of 1.
pub const FULL_VARIATION_DB: f32 = 7.5;

/// The greatest changes at a `variation` of 1, in nepers. Moving the pluck moves its comb, which
/// ripples the spectrum. Turning it shares each partial differently between the two polarisations.
const PLACE_NEPERS: f32 = 1.65;
const ANGLE_NEPERS: f32 = 1.25;
const KNOCK_NEPERS: f32 = 0.7;
/// The same for `hardness`.
const HARDNESS: f32 = 0.15;
/// From one turning point of the ripple to the next there is one more partial for each so many
/// below. The ear's bands widen likewise, so low and high keys vary alike.
const RIPPLE_GROWTH: usize = 6;
/// The partials that are worked on together.
const RUN: usize = 4;

/// One pluck's departure from the measured note.
#[derive(Clone, Copy)]
pub struct Variation {
    /// From 0, which changes nothing, to 1.
    pub depth: f32,
    pub seed: u64,
}

/// Within 13% of the exponential from -2 to 2, and positive everywhere.
fn gain(nepers: f32) -> f32 {
    let root = 1.0 + nepers * (0.25 + nepers / 32.0);
    (root * root) * (root * root)
}

/// The power of the starts and of the tails, summed in several parts so that it vectorises.
#[inline(always)]
fn powers(partials: &[[f32; 2]]) -> [f32; 2] {
    let (runs, rest) = partials.as_flattened().as_chunks::<{ 2 * RUN }>();
    let mut sums = [1e-13; 2 * RUN];
    for run in runs {
        (sums.iter_mut().zip(run)).for_each(|(sum, it)| *sum += it * it);
    }
    let rest = rest.as_chunks().0.iter().map(|[a, b]| [a * a, b * b]);
    let parts = sums.as_chunks().0.iter().copied().chain(rest);
    parts.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d])
}

impl Variation {
    /// A generator for one purpose, apart from the note's own.
    fn rng(self, stream: u64) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(self.seed.wrapping_add(stream << 32))
    }

    fn draw(self, rng: &mut Xoshiro256PlusPlus) -> f32 {
        self.depth * (2.0 * rng.random::<f32>() - 1.0)
    }

    /// What it adds to `hardness`.
    pub fn hardness(self) -> f32 {
        HARDNESS * self.draw(&mut self.rng(1))
    }

    /// Changes each partial's start and tail, and keeps the power of each of the two.
    #[inline(always)]
    pub fn reshape_partials(self, partials: &mut [[f32; 2]]) {
        if self.depth == 0.0 {
            return;
        }
        let mut rng = self.rng(2);
        let mut turning_point = || {
            let place = PLACE_NEPERS * self.draw(&mut rng);
            [place, place + ANGLE_NEPERS * self.draw(&mut rng)]
        };
        let mut ripple = [[0.0; 2]; MAX_HARMONICS + RUN];
        let (mut from, mut first) = (turning_point(), 0);
        while first < partials.len() {
            let (to, length) = (turning_point(), 1 + (first + 1) / RIPPLE_GROWTH);
            // The lowest partials hold the loudness, and change least.
            let depth = (first + 1) as f32 / (first + 2) as f32;
            let steps = [0, 1].map(|part| depth * (to[part] - from[part]) / length as f32);
            // Whole runs are quicker, and the next stretch overwrites what is too much.
            let runs = ripple[first..].as_chunks_mut::<RUN>().0.iter_mut();
            for (run, nepers) in (0_u8..).zip(runs.take(length.div_ceil(RUN))) {
                for (index, nepers) in (run * RUN as u8..).zip(nepers) {
                    *nepers =
                        [0, 1].map(|part| depth * from[part] + f32::from(index) * steps[part]);
                }
            }
            (from, first) = (to, first + length);
        }
        let before = powers(partials);
        let amplitudes = partials.as_flattened_mut().iter_mut();
        (amplitudes.zip(ripple.as_flattened())).for_each(|(it, &nepers)| *it *= gain(nepers));
        let after = powers(partials);
        let gains = [0, 1].map(|part| (before[part] / after[part]).sqrt());
        for partial in partials {
            *partial = [0, 1].map(|part| partial[part] * gains[part]);
        }
    }

    /// Changes the knock's level, and gives its modes signs, so that the knocks of a chord do not pile
    /// up. Returns the seed of its noise. Without variation, those depend only on the `key`.
    pub fn reshape_knock(self, knock: &mut KnockVoicing, key: u8) -> u64 {
        let mut rng = match self.depth {
            0.0 => Xoshiro256PlusPlus::seed_from_u64(key.into()),
            _ => self.rng(3),
        };
        let signs = rng.next_u64();
        knock.scale(gain(KNOCK_NEPERS * self.draw(&mut rng)));
        for (index, mode) in knock.modes.iter_mut().enumerate() {
            *mode *= if signs >> index & 1 == 0 { 1.0 } else { -1.0 };
        }
        rng.next_u64()
    }
}
