//! What one key plays in one velocity layer.

use super::{Knock, Losses, MatchedBody, NOISE_BANDS};
use crate::dsp::NEPERS_IN_60_DB;

/// Every key has the same mean power over this time, as long as that takes no more than
/// `MOST_START_POWER` at its onset. A plain string starts at 1.
pub(crate) const LOUDNESS_SECONDS: f32 = 0.25;
const MEAN_POWER: f32 = 0.6;
const MOST_START_POWER: f32 = 6.0;
const LEAST_MEAN_POWER: f32 = 0.02;

/// What one key plays. Amplitudes are peak values, from the first partial.
#[derive(Debug, Clone)]
pub(crate) struct Voicing {
    pub pitch_hz: f32,
    pub inharmonicity: f32,
    pub beat_cents: f32,
    /// The amplitudes at the onset, and those of the tail.
    pub amplitudes: Box<[[f32; 2]]>,
    pub prompt: Losses,
    pub tail: Losses,
    /// The frequency about which its power lies.
    pub centre_hz: f32,
    pub knock: Option<Box<KnockVoicing>>,
}

/// The knock of one key: the amplitudes of a [`Knock`], and its noise's decay in nepers per second.
#[derive(Debug, Clone, Copy)]
pub(crate) struct KnockVoicing {
    pub modes: [f32; MatchedBody::MAX_MODES],
    pub click: [f32; NOISE_BANDS],
    pub noise: [f32; NOISE_BANDS],
    pub noise_rates: [f32; NOISE_BANDS],
}

impl KnockVoicing {
    #[inline(always)]
    pub fn scale(&mut self, gain: f32) {
        for part in [&mut self.modes[..], &mut self.click, &mut self.noise] {
            part.iter_mut().for_each(|amplitude| *amplitude *= gain);
        }
    }
}

impl Voicing {
    /// Brings the key to the same loudness as every other.
    pub(super) fn normalise(&mut self, body: &MatchedBody) {
        let left = |rate: f32| -(-rate * LOUDNESS_SECONDS).exp_m1() / (rate * LOUDNESS_SECONDS);
        let (mut start_power, mut mean_power) = (0.0, 0.0);
        let partials = (1_u16..).zip(&self.amplitudes);
        for (number, &[start, tail]) in partials.filter(|(_, [start, _])| *start > 0.02) {
            let [fast, slow] = [self.prompt, self.tail]
                .map(|losses| losses.partial_rate(self.pitch_hz, f32::from(number)));
            let radiated = body.radiated(f32::from(number) * self.pitch_hz).sqrt();
            let (start, tail) = (start * radiated, tail * radiated);
            let prompt = start - tail;
            start_power += 0.5 * start.max(tail).powi(2);
            mean_power += 0.5
                * (tail * tail * left(2.0 * slow) + prompt * prompt * left(2.0 * fast))
                + tail * prompt * left(slow + fast);
        }
        if let Some(knock) = &self.knock {
            let mode_rates = body
                .modes
                .iter()
                .map(|mode| NEPERS_IN_60_DB / mode.decay_seconds);
            let parts = (knock.modes.into_iter().zip(mode_rates))
                .chain(knock.click.map(|click| (click, Knock::CLICK_RATE)))
                .chain(knock.noise.into_iter().zip(knock.noise_rates));
            for (amplitude, rate) in parts {
                start_power += 0.5 * amplitude * amplitude;
                mean_power += 0.5 * amplitude * amplitude * left(2.0 * rate);
            }
        }
        // A key far under the cutoff is left faint, and not raised to what little passes.
        let mean_power = f32::max(mean_power, LEAST_MEAN_POWER);
        let gain =
            (MEAN_POWER / mean_power.max(MEAN_POWER * start_power / MOST_START_POWER)).sqrt();
        self.knock.iter_mut().for_each(|knock| knock.scale(gain));
        for amplitude in self.amplitudes.as_flattened_mut() {
            *amplitude *= gain;
        }
    }
}
