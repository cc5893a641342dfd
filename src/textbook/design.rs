//! The choices on which editions of the exercise differ.

use super::ring_buffer::check_length;
use super::{Error, MAX_LENGTH};

/// How a string's length is made whole.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Rounding {
    /// Up, as at Princeton.
    #[default]
    Up,
    /// To the nearest, as at the University of Washington.
    Nearest,
}

/// What a string does with each new value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Rule {
    /// Keeps it.
    #[default]
    Guitar,
    /// Negates it. That drops the pitch an octave, so the buffer is half as long.
    Harp,
    /// Negates it with probability 1/2. The exercise gives this a decay factor of 1.
    Drum,
}

/// How strings are made. The default is Princeton's guitar.
///
/// ```
/// use catgut::textbook::{Design, Rounding};
///
/// let washington = Design { rounding: Rounding::Nearest, ..Design::default() };
/// assert_eq!(Design::default().length(440.0), Ok(101));
/// assert_eq!(washington.length(440.0), Ok(100));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Design {
    /// Tics per second; 44,100 by default.
    pub sample_rate_hz: f64,
    /// How the length is made whole.
    pub rounding: Rounding,
    /// What is done with each new value.
    pub rule: Rule,
    /// The factor on each new value, 0 to 1; 0.996 by default. An older edition uses 0.994.
    pub decay: f64,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            sample_rate_hz: 44_100.0,
            rounding: Rounding::Up,
            rule: Rule::Guitar,
            decay: 0.996,
        }
    }
}

impl Design {
    /// The length of a string's buffer; an error unless that is from 2 to [`MAX_LENGTH`].
    pub fn length(&self, frequency_hz: f64) -> Result<usize, Error> {
        let is_usable = |hertz: f64| hertz.is_finite() && hertz > 0.0;
        if !is_usable(self.sample_rate_hz) {
            return Err(Error::SampleRate(self.sample_rate_hz));
        }
        if !is_usable(frequency_hz) {
            return Err(Error::Frequency(frequency_hz));
        }
        let passes_per_period = if self.rule == Rule::Harp { 2.0 } else { 1.0 };
        let exact = self.sample_rate_hz / (passes_per_period * frequency_hz);
        let length = match self.rounding {
            Rounding::Up => exact.ceil(),
            Rounding::Nearest => exact.round(),
        } as usize;
        check_string_length(length)?;
        Ok(length)
    }
}

pub(super) fn check_string_length(length: usize) -> Result<(), Error> {
    if length < 2 {
        return Err(Error::TooShort(length));
    }
    check_length(length, MAX_LENGTH)
}
