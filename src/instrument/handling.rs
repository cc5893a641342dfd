//! What the hands do to one note beyond its patch: its articulation, and its place on the neck.

use crate::dsp::NEPERS_IN_60_DB;
use crate::music::{Articulation, Neck};
use crate::patch::{Parameter, Patch};
use crate::string::Tone;

/// The lowest key of a guitar. The strings of a lower neck are heavier, and yield less to the palm.
const GUITAR_LOWEST_KEY: f32 = 40.0;
/// What the palm does to a bass's string at 100 Hz, fitted to a muted bass.
const PALM: Damping = Damping {
    decay_rate: 0.6,
    treble_rate: 65.0,
};
const PALM_HARDNESS: f32 = -0.45;
/// How many times lighter a guitar's strings are than a bass's, an octave lower.
const GUITAR_LIGHTNESS: f32 = 6.5;
/// The highest muted notes last long enough to have a pitch.
const PALM_MOST_RATE: f32 = 25.0;
/// Of the rate at which a finger stops a note: the share that it adds to the string's own losses, and
/// what it adds at 1 kHz at full `finger_damping`.
const FINGER_SHARE: f32 = 0.8;
const FINGER_TREBLE: f32 = 4.0;
/// What a pick that rests on a string does to it.
const RESTING_PICK: Damping = Damping {
    decay_rate: 15.0,
    treble_rate: 8.0,
};
/// What half the length does to a note, fitted to one guitar's same pitches on different strings.
/// The exponents are of 2, in the factor on each rate and on a recording's fundamental.
const HARDNESS_PER_SHORTENING: f32 = 0.1;
const DECAY_EXPONENT: f32 = 0.5;
const TREBLE_EXPONENT: f32 = 1.0;
const FUNDAMENTAL_EXPONENT: f32 = 2.0;

/// Losses that a hand adds to a string's own, in the units of a [`Tone`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Damping {
    pub decay_rate: f32,
    pub treble_rate: f32,
}

/// What sets a string moving.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Attack {
    /// The patch's own pluck.
    #[default]
    Pluck,
    /// The same, with the thumb grazing a node of this partial.
    Pinch(u8),
    /// The string is driven against the frets, in this way.
    Impact(Articulation),
}

/// How one note is played. The default leaves it as its patch has it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Handling {
    pub articulation: Articulation,
    pub attack: Attack,
    pub damping: Damping,
    /// What it adds to `hardness`.
    pub hardness: f32,
    /// The key of its open string.
    pub open_key: u8,
    /// How much shorter the string is than the thinnest one that has the note, in octaves.
    shortening: f32,
}

impl Handling {
    /// Slack fingers on the string, fitted to dead notes on two guitars.
    const DEAD: Self = Self::damped(44.0, 24.0, 0.13);
    /// A finger that leaves a string plucks it a little, and damps it. Fitted to the same guitars.
    pub const RELEASE: Self = Self::damped(67.0, 8.0, 0.45);

    const fn damped(decay_rate: f32, treble_rate: f32, hardness: f32) -> Self {
        Self {
            articulation: Articulation::Open,
            attack: Attack::Pluck,
            damping: Damping {
                decay_rate,
                treble_rate,
            },
            hardness,
            open_key: 0,
            shortening: 0.0,
        }
    }

    /// For a note of this pitch, fretted `frets_up` higher than it need be.
    pub fn new(patch: &Patch, articulation: Articulation, frets_up: u8, frequency_hz: f32) -> Self {
        let shortening = patch[Parameter::StringContrast] * f32::from(frets_up) / 12.0;
        let mut handling = match articulation {
            Articulation::PalmMute => Self::palm_mute(patch.neck(), frequency_hz),
            Articulation::Dead => Self::DEAD,
            _ => Self::default(),
        };
        handling.hardness -= HARDNESS_PER_SHORTENING * shortening;
        Self {
            articulation,
            shortening,
            ..handling
        }
    }

    /// The same on the string with this open key.
    pub fn on(self, open_key: u8) -> Self {
        Self { open_key, ..self }
    }

    /// The same palm takes energy faster from lighter strings.
    fn palm_mute(neck: Option<Neck>, frequency_hz: f32) -> Self {
        let lowest = neck.and_then(|neck| neck.open_keys().iter().copied().min());
        let octaves_lower =
            (GUITAR_LOWEST_KEY - lowest.map_or(GUITAR_LOWEST_KEY, f32::from)) / 12.0;
        let lightness = GUITAR_LIGHTNESS.powf(1.0 - octaves_lower.clamp(0.0, 1.0));
        let decay_rate = lightness * PALM.decay_rate * frequency_hz / 100.0;
        Self::damped(
            decay_rate.min(PALM_MOST_RATE),
            lightness * PALM.treble_rate,
            PALM_HARDNESS,
        )
    }

    /// Lets the pick or the finger of the next note come to rest on its string.
    pub fn rest_pick(&mut self) {
        self.damping.decay_rate += RESTING_PICK.decay_rate;
        self.damping.treble_rate += RESTING_PICK.treble_rate;
    }

    /// Its damping while something stops the note at `stopping_rate`. A fingertip is soft and wide,
    /// so it takes the treble first.
    pub fn damping_under(&self, patch: &Patch, stopping_rate: f32) -> Damping {
        let softness = patch[Parameter::FingerDamping];
        let finger_rate =
            (stopping_rate - self.damping.decay_rate).max(0.0) * f32::from(softness > 0.0);
        Damping {
            // The share is the loop's room for a loss that grows with frequency.
            decay_rate: self.damping.decay_rate + FINGER_SHARE * finger_rate,
            treble_rate: self.damping.treble_rate
                + FINGER_TREBLE * softness * softness * finger_rate,
        }
    }

    /// The longest that the hand lets anything ring, as a time to fall 60 dB.
    pub fn damping_seconds(&self) -> f32 {
        NEPERS_IN_60_DB / self.damping.decay_rate
    }

    /// A place between the bridge and the string's middle, as a share of the shortened string.
    pub fn along_string(&self, position: f32) -> f32 {
        (position * self.shortening.exp2()).min(0.5)
    }

    /// A shorter string is heard nearer its middle. A recording does not say from where it was heard,
    /// so this gain on its fundamental stands for that.
    pub fn fundamental_gain(&self) -> f32 {
        (FUNDAMENTAL_EXPONENT * self.shortening).exp2()
    }

    /// A shorter, thicker string is stiffer and dies sooner.
    pub fn on_string(&self, tone: Tone) -> Tone {
        if self.shortening == 0.0 {
            return tone;
        }
        let factor = |exponent: f32| (exponent * self.shortening).exp2();
        Tone {
            decay_rate: tone.decay_rate * factor(DECAY_EXPONENT),
            treble_rate: tone.treble_rate * factor(TREBLE_EXPONENT),
            inharmonicity: tone.inharmonicity * factor(2.0),
            ..tone
        }
    }
}
