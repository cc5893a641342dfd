//! The numbers that a fit moves, and the bounds that keep them a playable note.

use std::f32::consts::LN_10;

use crate::dsp::NEPERS_IN_60_DB;
use crate::instrument::plucked::matched::most_treble_rate;
use crate::patch::matched::{Knock, Losses, MatchedNote};

/// The three strings of a note, as indices.
pub const TAIL: usize = 0;
pub const PROMPT: usize = 1;
pub const KNOCK: usize = 2;

pub const NEPERS_PER_DB: f32 = LN_10 / 20.0;
/// The prompt sound dies at least this much faster than the tail, or the two could not be told apart.
const LEAST_PROMPTNESS: f32 = 3.0;
const FASTEST_RATE: f32 = 90.0;
/// A knock that rang longer would be a drone under every key.
const KNOCK_RATES: [f32; 2] = [NEPERS_IN_60_DB / 0.7, 40.0];
/// In nepers: the most that a knock is taken to have fallen when it was measured, and how far it
/// may lie above that measurement.
const MOST_KNOCK_FALL: f32 = 2.0;
const KNOCK_MARGIN: f32 = 0.3;
const TREBLE_RATES: [f32; 2] = [1e-3, 300.0];
/// How far a tail may lie under its start.
const DEEPEST_TAIL_DB: f32 = 60.0;
/// Levels this far under the strongest partial are left off the end of a list.
const KEPT_DB: f32 = 72.0;
/// A knock this far under the strongest partial is not worth a string.
const FAINTEST_KNOCK_DB: f32 = 62.0;

/// A value to three figures, which is all that a file needs to show.
pub fn rounded(value: f32) -> f32 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// What a fit leaves as it is.
#[derive(Debug, Clone)]
pub struct Givens {
    pub pitch_hz: f32,
    pub inharmonicity: f32,
    pub knock_hz: f32,
    /// The slowest that the tail may die.
    pub least_rate: f32,
    /// The level that the recording has between its partials, at each of the knock's modes, and
    /// when. A knock above that would stand in for a partial, and ring as a wrong note on other keys.
    pub between_partials: Vec<f32>,
    pub between_seconds: f32,
}

/// A note in natural logarithms of amplitudes and rates, or the slope of an error along each.
#[derive(Debug, Clone)]
pub struct Unknowns {
    pub starts: Vec<f32>,
    /// Each tail against its start.
    pub tails: Vec<f32>,
    pub knocks: Vec<f32>,
    /// Of each string.
    pub decay_rates: [f32; 3],
    pub treble_rates: [f32; 3],
    /// Not a logarithm.
    pub beat_cents: f32,
}

impl Unknowns {
    /// Every number, in a fixed order.
    pub fn each(&mut self) -> impl Iterator<Item = &mut f32> {
        (self.starts.iter_mut())
            .chain(&mut self.tails)
            .chain(&mut self.knocks)
            .chain(&mut self.decay_rates)
            .chain(&mut self.treble_rates)
            .chain([&mut self.beat_cents])
    }

    /// As many zeros.
    pub fn zeros(&self) -> Self {
        let mut zeros = self.clone();
        zeros.each().for_each(|value| *value = 0.0);
        zeros
    }

    pub fn losses(&self, string: usize) -> Losses {
        Losses {
            decay_seconds: NEPERS_IN_60_DB / self.decay_rates[string].exp(),
            treble_rate: self.treble_rates[string].exp(),
        }
    }

    fn loudest(&self) -> f32 {
        self.starts.iter().copied().fold(f32::MIN, f32::max)
    }

    /// Moves each number to the nearest that is allowed.
    pub fn confine(&mut self, givens: &Givens) {
        let confine = |value: &mut f32, [least, most]: [f32; 2]| {
            *value = value.max(least.ln()).min(most.ln());
        };
        let (rates, trebles) = (&mut self.decay_rates, &mut self.treble_rates);
        let fastest = FASTEST_RATE.min(0.9 * givens.pitch_hz);
        confine(
            &mut rates[TAIL],
            [givens.least_rate, fastest / LEAST_PROMPTNESS],
        );
        let least_prompt = LEAST_PROMPTNESS * rates[TAIL].exp();
        confine(&mut rates[PROMPT], [least_prompt, fastest]);
        confine(&mut rates[KNOCK], KNOCK_RATES);
        for (string, pitch_hz, least) in [
            (TAIL, givens.pitch_hz, TREBLE_RATES[0]),
            (PROMPT, givens.pitch_hz, trebles[TAIL].exp()),
            (KNOCK, givens.knock_hz, TREBLE_RATES[0]),
        ] {
            let most = most_treble_rate(rates[string].exp(), pitch_hz).min(TREBLE_RATES[1]);
            confine(&mut trebles[string], [least, most]);
        }
        let loudest = self.loudest();
        let faintest = loudest + MatchedNote::LEVELS_DB[0] * NEPERS_PER_DB;
        for level in self.starts.iter_mut().chain(&mut self.knocks) {
            *level = level.max(faintest).min(loudest);
        }
        let losses = self.losses(KNOCK);
        let modes = (1_u16..).zip(&mut self.knocks);
        for ((number, level), between) in modes.zip(&givens.between_partials) {
            let rate = losses.partial_rate(givens.knock_hz, f32::from(number));
            let fall = (rate * givens.between_seconds).min(MOST_KNOCK_FALL);
            *level = level.min(between + fall + KNOCK_MARGIN).max(faintest);
        }
        for tail in &mut self.tails {
            *tail = tail.clamp(
                -DEEPEST_TAIL_DB * NEPERS_PER_DB,
                MatchedNote::MOST_SWELL_DB * NEPERS_PER_DB,
            );
        }
        let most_cents = MatchedNote::MOST_BEAT_CENTS;
        self.beat_cents = self.beat_cents.clamp(-most_cents, most_cents);
    }

    /// The note as it is stored, with its strongest partial at 0 dB and levels in half decibels.
    pub fn note(&self, givens: &Givens) -> MatchedNote {
        let loudest = self.loudest();
        // Adding zero takes the sign off a zero.
        let half_db = |nepers: f32| (2.0 * nepers / NEPERS_PER_DB).round() / 2.0 + 0.0;
        let kept_db = |levels: &[f32]| {
            let mut levels_db: Vec<f32> = levels.iter().map(|at| half_db(at - loudest)).collect();
            let last = levels_db.iter().rposition(|&level| level > -KEPT_DB);
            levels_db.truncate(last.map_or(0, |last| last + 1));
            levels_db
        };
        let losses = |string| {
            let exact = self.losses(string);
            Losses {
                decay_seconds: rounded(exact.decay_seconds),
                treble_rate: rounded(exact.treble_rate),
            }
        };
        let start_db = kept_db(&self.starts);
        let knock = Knock {
            pitch_hz: rounded(givens.knock_hz),
            levels_db: kept_db(&self.knocks),
            losses: losses(KNOCK),
        };
        let is_heard = |knock: &Knock| knock.levels_db.iter().any(|&at| at > -FAINTEST_KNOCK_DB);
        MatchedNote {
            pitch_hz: (givens.pitch_hz * 100.0).round() / 100.0,
            inharmonicity: rounded(givens.inharmonicity),
            beat_cents: (self.beat_cents * 100.0).round() / 100.0 + 0.0,
            tail_db: (start_db.iter().zip(&self.tails))
                .map(|(start, &tail)| (start + half_db(tail)).max(MatchedNote::LEVELS_DB[0]))
                .collect(),
            start_db,
            prompt: losses(PROMPT),
            tail: losses(TAIL),
            knock: Some(knock).filter(is_heard),
        }
    }
}
