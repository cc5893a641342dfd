//! Karplus and Strong's drum: a loop that negates values at random.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

const LONGEST_SECONDS: f32 = 0.0125;
/// Four strands of unrelated lengths give a plate's uneven partials.
const STRANDS: [f32; 4] = [1.0, 0.809, 0.613, 0.437];

/// Negating half the values gives white noise; negating few leaves the loop's partials to ring, as
/// metal does. In place of the exercise's average, whose loss ties decay to length, the strands
/// are mixed by a rotation. That loses nothing, so the output's mean square stays at 1 and the
/// voice's envelopes alone set the decay.
#[derive(Debug, Clone)]
pub(super) struct SignLoop {
    rows: Box<[[f32; 4]]>,
    lengths: [usize; 4],
    places: [usize; 4],
    /// The chance of negating a value, out of 65,536.
    negations: u16,
    rng: Xoshiro256PlusPlus,
}

impl SignLoop {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            rows: vec![[0.0; 4]; (LONGEST_SECONDS * sample_rate_hz) as usize + 1].into(),
            lengths: [1; 4],
            places: [0; 4],
            negations: 0,
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    /// Fills a loop of `frames` with noise, whose pattern fades by a neper in `coherence_frames`.
    pub fn strike(&mut self, frames: f32, coherence_frames: f32, seed: u64) {
        let frames = frames.max(8.0).min(self.rows.len() as f32);
        self.lengths = STRANDS.map(|share| (share * frames) as usize);
        self.places = [0; 4];
        let kept_per_pass = (-frames / coherence_frames).exp();
        self.negations = (32_768.0 * (1.0 - kept_per_pass)) as u16;
        self.rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        for row in &mut self.rows[..self.lengths[0]] {
            *row = draws(&mut self.rng).map(|draw| if draw & 1 == 0 { 1.0 } else { -1.0 });
        }
    }

    /// The next value of two strands.
    #[inline]
    pub fn next(&mut self) -> [f32; 2] {
        let [a, b, c, d] = std::array::from_fn(|strand| self.rows[self.places[strand]][strand]);
        let mixed = [a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d];
        for (strand, draw) in draws(&mut self.rng).into_iter().enumerate() {
            let sign_bit = u32::from(draw < self.negations) << 31;
            let place = &mut self.places[strand];
            self.rows[*place][strand] = f32::from_bits((0.5 * mixed[strand]).to_bits() ^ sign_bit);
            *place += 1;
            if *place == self.lengths[strand] {
                *place = 0;
            }
        }
        [a, b]
    }

    /// The value a `share` of the way along the longest strand.
    pub fn at(&self, share: f32) -> f32 {
        let length = self.lengths[0];
        self.rows[(self.places[0] + (share * length as f32) as usize) % length][0]
    }
}

#[inline]
fn draws(rng: &mut Xoshiro256PlusPlus) -> [u16; 4] {
    let bits = rng.next_u64();
    [0, 16, 32, 48].map(|shift| (bits >> shift) as u16)
}
