//! Spreading a few measured notes over the keyboard.
//!
//! A note's levels are an outline and the detail about it. The outline belongs to the instrument
//! and carries over to other keys. The detail is partly the accident of where that note's partials
//! met the body's resonances, so it fades with distance.

use std::f32::consts::LN_10;
use std::ops::RangeInclusive;

use super::{Knock, Losses, MatchedNote};

/// The keys that have a voicing of their own. Those beyond take the nearest.
pub(super) const KEYS: RangeInclusive<u8> = 21..=120;
/// Keys this near to a note play it as it was measured, so one between two keys serves both.
const OWN_SEMITONES: f32 = 0.6;
/// A note with less than this share of the nearest one's say has none.
const LEAST_SAY: f32 = 0.04;
/// How far the outline stays at its frequencies (1), and not at its partials' numbers (0).
const OUTLINE_STAYS: f32 = 0.7;
/// The share of the detail that is left far from its note, and the distance in which it fades.
const LASTING_DETAIL: f32 = 0.4;
const DETAIL_SEMITONES: f32 = 2.0;
/// The fall for each partial beyond the last that was measured.
const BEYOND_DB: f32 = 3.0;
/// Levels this far under the strongest partial are not played.
const RANGE_DB: f32 = 75.0;
/// The top of hearing.
const HIGHEST_HZ: f32 = 18_000.0;
/// Every key has the same mean power over this time, as long as that takes no more than
/// `MOST_START_POWER` at its onset. A plain string starts at 1.
const LOUDNESS_SECONDS: f32 = 0.25;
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

pub(super) fn key_of(frequency_hz: f32) -> f32 {
    69.0 + 12.0 * (frequency_hz / 440.0).log2()
}

/// The voicing of each of [`KEYS`].
pub(super) fn keyboard(notes: &[MatchedNote], decay_tracking: f32) -> Box<[Voicing]> {
    let sources: Vec<Source> = notes.iter().map(Source::new).collect();
    KEYS.map(|key| Blend::new(&sources, key).voicing(decay_tracking))
        .collect()
}

/// A note with the outlines of its start and its tail.
struct Source<'a> {
    note: &'a MatchedNote,
    outlines_db: [Vec<f32>; 2],
}

impl<'a> Source<'a> {
    fn new(note: &'a MatchedNote) -> Self {
        let outlines_db = [&note.start_db, &note.tail_db].map(|levels| outline(levels));
        Self { note, outlines_db }
    }
}

/// Each level as the mean of those within about a third of an octave.
fn outline(levels_db: &[f32]) -> Vec<f32> {
    let mean = |index: usize| {
        let reach = (1 + index / 4).min(index).min(levels_db.len() - 1 - index);
        let around = &levels_db[index - reach..=index + reach];
        (around.iter().sum::<f32>() + levels_db[index]) / (around.len() + 1) as f32
    };
    (0..levels_db.len()).map(mean).collect()
}

/// The level at a partial's number, which need not be whole.
fn level_at(levels_db: &[f32], number: f32) -> f32 {
    let place = (number - 1.0).max(0.0);
    match levels_db.get(place as usize..) {
        Some([below, above, ..]) => below + (above - below) * (place - place as usize as f32),
        _ => levels_db[levels_db.len() - 1] - BEYOND_DB * (place + 1.0 - levels_db.len() as f32),
    }
}

fn amplitude(level_db: f32) -> f32 {
    (level_db * (LN_10 / 20.0)).exp()
}

fn loudest_db(levels_db: &[f32]) -> f32 {
    levels_db.iter().copied().fold(f32::MIN, f32::max)
}

/// One note's part in a key.
struct Share<'a> {
    source: &'a Source<'a>,
    say: f32,
    /// From the note up to the key, less [`OWN_SEMITONES`].
    semitones: f32,
}

/// The notes that have a say in one key, the greatest first. The says add up to 1.
struct Blend<'a> {
    key: u8,
    pitch_hz: f32,
    shares: Vec<Share<'a>>,
}

impl<'a> Blend<'a> {
    fn new(sources: &'a [Source<'a>], key: u8) -> Self {
        let share = |source: &'a Source| {
            let apart = f32::from(key) - key_of(source.note.pitch_hz);
            let semitones = (apart.abs() - OWN_SEMITONES).max(0.0).copysign(apart);
            Share {
                source,
                say: 1.0 / (semitones * semitones + 1e-3),
                semitones,
            }
        };
        let mut shares: Vec<Share> = sources.iter().map(share).collect();
        shares.sort_by(|a, b| b.say.total_cmp(&a.say));
        let least = LEAST_SAY * shares[0].say;
        shares.retain(|share| share.say >= least);
        let total: f32 = shares.iter().map(|share| share.say).sum();
        shares.iter_mut().for_each(|share| share.say /= total);
        Self {
            key,
            pitch_hz: 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2(),
            shares,
        }
    }

    fn mean(&self, value: impl Fn(&MatchedNote) -> f32) -> f32 {
        let parts = self.shares.iter();
        parts.map(|at| at.say * value(at.source.note)).sum()
    }

    fn losses(&self, tracking: f32, of: impl Fn(&MatchedNote) -> Losses) -> Losses {
        let octaves = self.shares.iter().map(|at| at.say * at.semitones / 12.0);
        let shortening = tracking * octaves.sum::<f32>();
        Losses {
            decay_seconds: (self.mean(|note| of(note).decay_seconds.log2()) - shortening).exp2(),
            treble_rate: self.mean(|note| of(note).treble_rate.log2()).exp2(),
        }
    }

    /// The levels of the start and of the tail.
    fn levels_db(&self) -> [Vec<f32>; 2] {
        let stride = |share: &Share| (OUTLINE_STAYS * share.semitones / 12.0).exp2();
        let reach = |share: &Share| share.source.note.start_db.len() as f32 / stride(share);
        let measured = self.shares.iter().map(reach).fold(1.0, f32::max);
        let count =
            (measured.min(HIGHEST_HZ / self.pitch_hz) as usize).clamp(1, MatchedNote::MAX_PARTIALS);
        let mut blends_db = [vec![0.0; count], vec![0.0; count]];
        for share in &self.shares {
            let (note, stride) = (share.source.note, stride(share));
            let nearness = (-share.semitones.abs() / DETAIL_SEMITONES).exp();
            let detail = share.say * (LASTING_DETAIL + (1.0 - LASTING_DETAIL) * nearness);
            for (stage, levels_db) in [&note.start_db, &note.tail_db].into_iter().enumerate() {
                let (blend_db, outline_db) =
                    (&mut blends_db[stage], &share.source.outlines_db[stage]);
                for (number, blend) in (1_u16..).zip(&mut *blend_db) {
                    *blend += share.say * level_at(outline_db, f32::from(number) * stride);
                }
                for ((blend, level), outline) in blend_db.iter_mut().zip(levels_db).zip(outline_db)
                {
                    *blend += detail * (level - outline);
                }
            }
        }
        blends_db
    }

    /// `top_db` is the level of the key's strongest partial, which has an amplitude of 1.
    fn knock(&self, top_db: f32) -> Option<KnockVoicing> {
        let knocks = self.shares.iter();
        let nearest = knocks
            .clone()
            .find_map(|at| at.source.note.knock.as_ref())?;
        let reach = |knock: &Knock| knock.levels_db.len() as f32 * knock.pitch_hz;
        let highest_hz = (knocks.filter_map(|at| at.source.note.knock.as_ref()))
            .map(reach)
            .fold(0.0, f32::max);
        let count = ((highest_hz / nearest.pitch_hz + 0.5) as usize).min(Knock::MAX_MODES);
        let mut levels_db = vec![-top_db; count];
        for share in &self.shares {
            let Some(knock) = &share.source.note.knock else {
                let absent_db = share.say * (top_db - RANGE_DB);
                levels_db.iter_mut().for_each(|level| *level += absent_db);
                continue;
            };
            let stride = nearest.pitch_hz / knock.pitch_hz;
            for (number, level) in (1_u16..).zip(&mut levels_db) {
                let own_db = level_at(&knock.levels_db, f32::from(number) * stride);
                *level += share.say * own_db.max(MatchedNote::LEVELS_DB[0]);
            }
        }
        let audible = 1 + levels_db.iter().rposition(|&level| level > -RANGE_DB)?;
        let signed = |(mode, &level_db): (u32, &f32)| {
            // The body is never louder than the string.
            amplitude(level_db.min(0.0)) * scattered_sign(mode << 8 | u32::from(self.key))
        };
        Some(KnockVoicing {
            pitch_hz: nearest.pitch_hz,
            amplitudes: (0..).zip(&levels_db[..audible]).map(signed).collect(),
            losses: self.losses(0.0, |note| note.knock.as_ref().unwrap_or(nearest).losses),
        })
    }

    fn voicing(&self, decay_tracking: f32) -> Voicing {
        let [start_db, tail_db] = self.levels_db();
        let top_db = loudest_db(&start_db);
        let audible = (start_db.iter()).rposition(|&level| level > top_db - RANGE_DB);
        let amplitudes: Box<[[f32; 2]]> = (start_db.iter().zip(tail_db))
            .take(audible.unwrap_or(0) + 1)
            .map(|(&start, tail)| [start, tail.min(start + MatchedNote::MOST_SWELL_DB)])
            .map(|levels_db| levels_db.map(|level| amplitude((level - top_db).max(-120.0))))
            .collect();
        let powers = || amplitudes.iter().map(|[start, _]| start * start);
        let moment: f32 = (powers().zip(1_u16..))
            .map(|(power, number)| power * f32::from(number))
            .sum();
        let mut voicing = Voicing {
            pitch_hz: self.pitch_hz,
            inharmonicity: self.mean(|note| note.inharmonicity),
            beat_cents: self.shares[0].source.note.beat_cents,
            prompt: self.losses(decay_tracking, |note| note.prompt),
            tail: self.losses(decay_tracking, |note| note.tail),
            centre_hz: self.pitch_hz * moment / powers().sum::<f32>(),
            knock: self.knock(top_db),
            amplitudes,
        };
        voicing.level_out();
        voicing
    }
}

/// 1 or -1, with no pattern from one seed to the next.
fn scattered_sign(seed: u32) -> f32 {
    let mixed = seed.wrapping_mul(0x9e37_79b1);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b);
    if mixed >> 31 == 0 { 1.0 } else { -1.0 }
}

impl Voicing {
    /// Brings the key to the same loudness as every other.
    fn level_out(&mut self) {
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
