//! What one key plays in one velocity layer.

use super::Losses;

/// Every key has the same mean power over this time, as long as that takes no more than
/// `MOST_START_POWER` at its onset. A plain string starts at 1.
pub(crate) const LOUDNESS_SECONDS: f32 = 0.25;
const MEAN_POWER: f32 = 0.6;
const MOST_START_POWER: f32 = 6.0;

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
    pub knock: Option<KnockVoicing>,
}

/// The knock of one key.
#[derive(Debug, Clone)]
pub(crate) struct KnockVoicing {
    pub pitch_hz: f32,
    /// Their signs scatter the burst into noise, and differ from key to key, so that the knocks of
    /// a chord do not pile up.
    pub amplitudes: Box<[f32]>,
    pub losses: Losses,
}

impl Voicing {
    /// Brings the key to the same loudness as every other.
    pub(super) fn normalise(&mut self) {
        let left = |rate: f32| -(-rate * LOUDNESS_SECONDS).exp_m1() / (rate * LOUDNESS_SECONDS);
        let (mut start_power, mut mean_power) = (0.0, 0.0);
        let partials = (1_u16..).zip(&self.amplitudes);
        for (number, &[start, tail]) in partials.filter(|(_, [start, _])| *start > 0.02) {
            let [fast, slow] = [self.prompt, self.tail]
                .map(|losses| losses.partial_rate(self.pitch_hz, f32::from(number)));
            let prompt = start - tail;
            start_power += 0.5 * start.max(tail).powi(2);
            mean_power += 0.5
                * (tail * tail * left(2.0 * slow) + prompt * prompt * left(2.0 * fast))
                + tail * prompt * left(slow + fast);
        }
        if let Some(knock) = &self.knock {
            let modes = (1_u16..).zip(&knock.amplitudes);
            for (number, mode) in modes.filter(|(_, mode)| mode.abs() > 0.02) {
                let rate = knock.losses.partial_rate(knock.pitch_hz, f32::from(number));
                start_power += 0.5 * mode * mode;
                mean_power += 0.5 * mode * mode * left(2.0 * rate);
            }
        }
        let gain =
            (MEAN_POWER / mean_power.max(MEAN_POWER * start_power / MOST_START_POWER)).sqrt();
        let modes = (self.knock.iter_mut()).flat_map(|knock| &mut knock.amplitudes);
        for amplitude in self.amplitudes.as_flattened_mut().iter_mut().chain(modes) {
            *amplitude *= gain;
        }
    }
}
