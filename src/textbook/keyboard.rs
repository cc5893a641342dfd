//! Which typed character plays which pitch.

use std::borrow::Cow;

use super::Error;

/// A row of keys, low to high. A pitch is a number of semitones from A440: MIDI key 69 + pitch.
///
/// ```
/// use catgut::textbook::Keyboard;
///
/// assert_eq!(Keyboard::THIRTY_SEVEN.pitch('v'), Some(0));
/// assert_eq!(Keyboard::THIRTY_SEVEN.key(12), Some(' '));
///
/// let own = Keyboard::new("awsedftgyhujk", -9)?;
/// assert_eq!(own.pitch('h'), Some(0));
/// # Ok::<(), catgut::textbook::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Keyboard {
    keys: Cow<'static, str>,
    lowest_pitch: i32,
    step_semitones: u8,
}

impl Keyboard {
    /// 37 keys, from `q` at 110 Hz to the space bar at 880 Hz.
    pub const THIRTY_SEVEN: Self = Self::fixed("q2we4r5ty7u8i9op-[=zxdcfvgbnjmk,.;/' ", -24, 1);
    /// 20 keys, from `q` at 220 Hz.
    pub const TWENTY: Self = Self::fixed("q2we4r5ty7u8i9op-[=]", -12, 1);
    /// `a` for A440 and `c` for the C above it.
    pub const LITE: Self = Self::fixed("ac", 0, 3);

    const fn fixed(keys: &'static str, lowest_pitch: i32, step_semitones: u8) -> Self {
        Self {
            keys: Cow::Borrowed(keys),
            lowest_pitch,
            step_semitones,
        }
    }

    /// Keys a semitone apart; an error if one is given twice.
    pub fn new(keys: &str, lowest_pitch: i32) -> Result<Self, Error> {
        let mut seen = std::collections::HashSet::new();
        match keys.chars().find(|&key| !seen.insert(key)) {
            Some(key) => Err(Error::RepeatedKey(key)),
            None => Ok(Self {
                keys: Cow::Owned(keys.to_owned()),
                lowest_pitch,
                step_semitones: 1,
            }),
        }
    }

    /// The same keys spaced more widely, as the exercise's drums are.
    #[must_use]
    pub fn with_step(self, step_semitones: u8) -> Self {
        Self {
            step_semitones,
            ..self
        }
    }

    /// The keys, low to high.
    pub fn keys(&self) -> &str {
        &self.keys
    }

    /// Each key with its pitch, low to high.
    pub fn iter(&self) -> impl Iterator<Item = (char, i32)> {
        let pitches = std::iter::successors(Some(self.lowest_pitch), |pitch| {
            Some(pitch.saturating_add(self.step_semitones.into()))
        });
        self.keys.chars().zip(pitches)
    }

    /// The pitch that a key plays.
    pub fn pitch(&self, key: char) -> Option<i32> {
        self.iter()
            .find_map(|(other, pitch)| (other == key).then_some(pitch))
    }

    /// The key that plays a pitch.
    pub fn key(&self, pitch: i32) -> Option<char> {
        self.iter()
            .find_map(|(key, other)| (other == pitch).then_some(key))
    }
}
