//! One key's voicing at a velocity between two layers.

use crate::patch::matched::{KnockVoicing, Losses, Voicing};

/// The amplitude that stands for a partial that one layer lacks: 90 dB down.
const FAINTEST: f32 = 3e-5;
/// The least tail that is faded from, against its start. A fade in decibels cannot start at zero.
const LEAST_TAIL: f32 = 0.01;

/// Two layers' voicings, and the share of the second.
#[derive(Clone, Copy)]
pub struct Mix<'a> {
    pub voicings: [&'a Voicing; 2],
    pub share: f32,
}

impl Mix<'_> {
    pub fn linear(&self, value: impl Fn(&Voicing) -> f32) -> f32 {
        let [from, to] = self.voicings.map(value);
        from + self.share * (to - from)
    }

    /// Interpolates two positive numbers in about equal ratios. A float's bits are within 0.5 dB of
    /// its logarithm, which saves an exponential for each partial.
    fn geometric(&self, from: f32, to: f32) -> f32 {
        let [from, to] = [from, to].map(|value| value.to_bits().cast_signed());
        f32::from_bits((from + (self.share * (to - from) as f32) as i32).cast_unsigned())
    }

    pub fn losses(&self, [from, to]: [Losses; 2]) -> Losses {
        Losses {
            decay_seconds: self.geometric(from.decay_seconds, to.decay_seconds),
            treble_rate: self.geometric(from.treble_rate, to.treble_rate),
        }
    }

    /// Fills the start of `room` with each partial's start and tail, and returns that part.
    #[inline(always)]
    pub fn partials<'r>(&self, room: &'r mut [[f32; 2]]) -> &'r mut [[f32; 2]] {
        let ends = self.voicings.map(|voicing| &*voicing.amplitudes);
        let audible = |[start, tail]: [f32; 2]| [start, tail.max(LEAST_TAIL * start)];
        let mixed = self.fade(ends, room, |from, to| {
            let [from, to] = [from, to].map(audible);
            [0, 1].map(|part| self.geometric(from[part], to[part]))
        });
        if self.share > 0.0 {
            // A mean in decibels of unlike spectra is quieter than either.
            let power = |partials: &[[f32; 2]]| {
                let heard = &partials[..partials.len().min(mixed.len())];
                crate::dsp::sum_of(heard.as_flattened(), |amplitude| amplitude * amplitude)
            };
            let gain = (self.linear(|voicing| power(&voicing.amplitudes)) / power(mixed)).sqrt();
            (mixed.as_flattened_mut().iter_mut()).for_each(|amplitude| *amplitude *= gain);
        }
        mixed
    }

    /// The knock, if either layer has one.
    pub fn knock(&self) -> Option<KnockVoicing> {
        let [from, to] = self.voicings.map(|voicing| voicing.knock.as_deref());
        if self.share == 0.0 {
            return from.copied();
        }
        // A layer that has none is silent, and decays as the other does.
        let shapes = [from.or(to)?, to.or(from)?];
        let [from_gain, to_gain] = [from, to].map(|knock| f32::from(knock.is_some()));
        let fade = |from: &mut [f32], to: &[f32]| {
            for (from, to) in from.iter_mut().zip(to) {
                let ends = [*from * from_gain, to * to_gain].map(|end| end.max(FAINTEST));
                *from = self.geometric(ends[0], ends[1]) - FAINTEST;
            }
        };
        let (mut mixed, to) = (*shapes[0], shapes[1]);
        fade(&mut mixed.modes, &to.modes);
        fade(&mut mixed.click, &to.click);
        fade(&mut mixed.noise, &to.noise);
        for (from, to) in mixed.noise_rates.iter_mut().zip(&to.noise_rates) {
            *from = self.geometric(*from, *to);
        }
        Some(mixed)
    }

    #[inline(always)]
    fn fade<'r>(
        &self,
        [from, to]: [&[[f32; 2]]; 2],
        room: &'r mut [[f32; 2]],
        mix: impl Fn([f32; 2], [f32; 2]) -> [f32; 2],
    ) -> &'r mut [[f32; 2]] {
        let absent = [FAINTEST; 2];
        let longest = from.len().max(if self.share > 0.0 { to.len() } else { 0 });
        let count = longest.min(room.len());
        let (mixed, copied) = (&mut room[..count], from.len().min(count));
        mixed[..copied].copy_from_slice(&from[..copied]);
        if self.share > 0.0 {
            mixed[copied..].fill(absent);
            let (shared, rest) = mixed.split_at_mut(to.len().min(count));
            (shared.iter_mut().zip(to)).for_each(|(value, &to)| *value = mix(*value, to));
            rest.iter_mut()
                .for_each(|value| *value = mix(*value, absent));
        }
        mixed
    }
}
