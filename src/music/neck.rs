//! The one model of a fretted neck. Strings count from 1, the highest; frets count from the nut.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::NotationError;
use super::pitch::{key_name, parse_key};
use crate::text;

/// The fewest strings on a neck.
pub const LEAST_STRINGS: usize = 4;
/// The most strings on a neck.
pub const MOST_STRINGS: usize = 8;
/// The last fret.
pub const HIGHEST_FRET: u8 = 22;

/// The open strings, and a capo.
///
/// ```
/// let neck: catgut::music::Neck = "D2 A2 D3 G3 B3 E4".parse()?;
/// assert_eq!(neck.with_capo(2).fret(6, 43), Some(5));
/// # Ok::<(), catgut::music::NotationError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Neck {
    keys: [u8; MOST_STRINGS],
    count: u8,
    capo: u8,
}

impl Default for Neck {
    fn default() -> Self {
        Self::GUITAR
    }
}

impl Neck {
    /// A guitar in standard tuning.
    pub const GUITAR: Self = Self::of([40, 45, 50, 55, 59, 64]);

    pub(crate) const fn of<const N: usize>(open_keys: [u8; N]) -> Self {
        Self::new(&open_keys).expect("a neck has 4 to 8 strings")
    }

    /// A neck with 4 to 8 open keys, in the order of a downstroke. They need not rise: a ukulele's
    /// do not.
    pub const fn new(open_keys: &[u8]) -> Option<Self> {
        let count = open_keys.len();
        if count < LEAST_STRINGS || count > MOST_STRINGS || !open_keys.is_ascii() {
            return None;
        }
        let mut keys = [0; MOST_STRINGS];
        keys.split_at_mut(count).0.copy_from_slice(open_keys);
        Some(Self {
            keys,
            count: count as u8,
            capo: 0,
        })
    }

    /// This neck with a capo on a fret up to the twelfth, or with none at 0.
    #[must_use]
    pub fn with_capo(self, fret: u8) -> Self {
        Self {
            capo: fret.min(12),
            ..self
        }
    }

    /// The capo's fret, or 0.
    pub fn capo(&self) -> u8 {
        self.capo
    }

    /// The open keys without the capo, in the order of a downstroke.
    pub fn open_keys(&self) -> &[u8] {
        &self.keys[..usize::from(self.count)]
    }

    /// The number of strings.
    pub fn string_count(&self) -> u8 {
        self.count
    }

    /// The strings' numbers, in the order of an upstroke.
    pub fn strings(&self) -> RangeInclusive<u8> {
        1..=self.count
    }

    /// A string's key at the nut, if there is such a string.
    pub fn open_key(&self, string: u8) -> Option<u8> {
        let index = self.count.checked_sub(string)?;
        self.open_keys().get(usize::from(index)).copied()
    }

    /// The fret at which a string sounds `key`, unless that is behind the capo or off the neck.
    pub fn fret(&self, string: u8, key: u8) -> Option<u8> {
        let fret = key.checked_sub(self.open_key(string)?)?;
        (self.capo..=HIGHEST_FRET).contains(&fret).then_some(fret)
    }

    /// Whether its last string is a banjo's short one, which is played open.
    pub(crate) fn has_drone(&self) -> bool {
        self.count == 5 && self.keys[1..].iter().all(|&key| key < self.keys[0])
    }

    /// The keys from the lowest that it can play to the highest.
    pub fn range(&self) -> RangeInclusive<u8> {
        let open = || self.open_keys().iter().copied();
        let (low, high) = (open().min().unwrap_or(0), open().max().unwrap_or(0));
        (low + self.capo).min(127)..=(high + HIGHEST_FRET).min(127)
    }
}

impl FromStr for Neck {
    type Err = NotationError;

    /// Reads note names with their octaves, from the lowest string, such as `E2 A2 D3 G3 B3 E4`.
    fn from_str(written: &str) -> Result<Self, NotationError> {
        let plain = text::plain(written);
        let (mut keys, mut offset) = (Vec::new(), 0);
        for word in plain.split([' ', '\t', '\n', '\r', ',', ';']) {
            let refuse = |cause: String| NotationError::at(&plain, offset, cause);
            if !word.is_empty() {
                if keys.len() == MOST_STRINGS {
                    return Err(refuse(format!("a neck has at most {MOST_STRINGS} strings")));
                }
                keys.push(parse_key(word).ok_or_else(|| {
                    let word = text::excerpt(word);
                    refuse(format!(
                        "`{word}` is not a note with its octave, such as E2 or F#3"
                    ))
                })?);
            }
            offset += word.len() + 1;
        }
        Self::new(&keys).ok_or_else(|| {
            let found = text::count(keys.len(), "string");
            let cause = format!("it ends after {found}, and a neck has at least {LEAST_STRINGS}");
            NotationError::at(&plain, plain.len(), cause)
        })
    }
}

/// The open strings as they are read.
impl fmt::Display for Neck {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<String> = self.open_keys().iter().copied().map(key_name).collect();
        f.write_str(&names.join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuning_is_read_as_people_type_it() {
        for written in ["E2 A2 D3 G3 B3 E4", " e2, a2, d3,\u{a0}g3, Cb4, F♭4\n"] {
            assert_eq!(written.parse(), Ok(Neck::GUITAR));
        }
        let flat = Neck::of([39, 44, 49, 54, 58, 63]);
        assert_eq!(flat.to_string().parse(), Ok(flat));
    }

    #[test]
    fn a_bad_tuning_is_refused_at_its_place() {
        let column = |written: &str| written.parse::<Neck>().unwrap_err().column;
        assert_eq!(column("E2 A2 H3 G3"), 7);
        assert_eq!(column("E♭2 A2 D G3"), 8);
        assert_eq!(column("E2 A2 D3"), 9);
        assert_eq!(column("E2 E2 E2 E2 E2 E2 E2 E2 E2"), 25);
        assert_eq!(column("E2 A2 D3 G99"), 10);
    }

    #[test]
    fn frets_count_from_the_nut_and_start_at_the_capo() {
        let neck = Neck::GUITAR.with_capo(3);
        let frets = [66, 67, 86, 87].map(|key| neck.fret(1, key));
        assert_eq!(frets, [None, Some(3), Some(22), None]);
        assert_eq!(
            [0, 6, 7].map(|string| neck.open_key(string)),
            [None, Some(40), None]
        );
        assert_eq!(neck.range(), 43..=86);
    }
}
