//! The right hand's rhythm: bars of steps, written a character to a step.

use std::fmt;
use std::str::FromStr;

use super::{Meter, NotationError};
use crate::text;

/// The most bars in a pattern.
pub const MOST_BARS: usize = 8;
/// The most steps in a bar.
pub const MOST_STEPS: usize = 48;

/// What the right hand does at one moment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// `D`
    Down,
    /// `U`
    Up,
    /// `d`
    LightDown,
    /// `u`
    LightUp,
    /// `M`
    PalmMute,
    /// `X`
    Dead,
    /// `B`
    Bass,
    /// `A`
    AlternateBass,
    /// `1` to `8`
    String(u8),
    /// `-`
    #[default]
    LetRing,
    /// `.`
    Stop,
}

impl Step {
    /// What the stroke keys do, from the lowest up. The first twelve serve a guitar.
    pub const KEYS: &[Self] = &[
        Self::Down,
        Self::PalmMute,
        Self::Up,
        Self::Dead,
        Self::Bass,
        Self::AlternateBass,
        Self::String(6),
        Self::String(5),
        Self::String(4),
        Self::String(3),
        Self::String(2),
        Self::String(1),
        Self::Stop,
        Self::String(7),
        Self::String(8),
    ];

    /// The step that a character stands for.
    pub const fn from_symbol(symbol: char) -> Option<Self> {
        Some(match symbol {
            'D' => Self::Down,
            'U' => Self::Up,
            'd' => Self::LightDown,
            'u' => Self::LightUp,
            'M' => Self::PalmMute,
            'X' | 'x' => Self::Dead,
            'B' => Self::Bass,
            'A' => Self::AlternateBass,
            '1'..='8' => Self::String(symbol as u8 - b'0'),
            '-' => Self::LetRing,
            '.' => Self::Stop,
            _ => return None,
        })
    }

    /// Its character.
    pub fn symbol(self) -> char {
        match self {
            Self::Down => 'D',
            Self::Up => 'U',
            Self::LightDown => 'd',
            Self::LightUp => 'u',
            Self::PalmMute => 'M',
            Self::Dead => 'X',
            Self::Bass => 'B',
            Self::AlternateBass => 'A',
            Self::String(string) => char::from(b'0' + string.clamp(1, 8)),
            Self::LetRing => '-',
            Self::Stop => '.',
        }
    }
}

/// Up to 8 bars, each divided evenly by up to 48 steps.
///
/// ```
/// let pattern: catgut::music::Pattern = "D-DU-UDU | B-DU".parse()?;
/// assert_eq!((pattern.bar_count(), pattern.bar(1).len()), (2, 4));
/// # Ok::<(), catgut::music::NotationError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pattern {
    steps: [[Step; MOST_STEPS]; MOST_BARS],
    lengths: [u8; MOST_BARS],
    bar_count: u8,
}

/// Why a character cannot be added to a pattern.
enum Fault {
    Symbol,
    EmptyBar,
    TooManySteps,
    TooManyBars,
}

impl Default for Pattern {
    fn default() -> Self {
        Self::written("D-DU-UDU")
    }
}

impl Pattern {
    const EMPTY: Self = Self {
        steps: [[Step::LetRing; MOST_STEPS]; MOST_BARS],
        lengths: [0; MOST_BARS],
        bar_count: 1,
    };

    /// A pattern from text that is known to be right.
    const fn written(text: &str) -> Self {
        let (mut pattern, mut index) = (Self::EMPTY, 0);
        while index < text.len() {
            assert!(pattern.push(text.as_bytes()[index] as char).is_ok());
            index += 1;
        }
        pattern
    }

    const fn push(&mut self, symbol: char) -> Result<(), Fault> {
        let bar = self.bar_count as usize - 1;
        let length = self.lengths[bar] as usize;
        match (symbol, Step::from_symbol(symbol)) {
            ('|', _) if length == 0 => return Err(Fault::EmptyBar),
            ('|', _) if bar + 1 == MOST_BARS => return Err(Fault::TooManyBars),
            ('|', _) => self.bar_count += 1,
            (_, None) => return Err(Fault::Symbol),
            _ if length == MOST_STEPS => return Err(Fault::TooManySteps),
            (_, Some(step)) => {
                self.steps[bar][length] = step;
                self.lengths[bar] += 1;
            }
        }
        Ok(())
    }

    /// The number of bars.
    pub fn bar_count(&self) -> usize {
        usize::from(self.bar_count)
    }

    /// The steps of a bar, of which there is at least one. Bars count from 0, round and round.
    pub fn bar(&self, index: usize) -> &[Step] {
        let index = index % self.bar_count();
        &self.steps[index][..usize::from(self.lengths[index])]
    }
}

impl FromStr for Pattern {
    type Err = NotationError;

    /// Spaces, and bar lines at either end, are passed over.
    fn from_str(written: &str) -> Result<Self, NotationError> {
        let plain = text::plain(written);
        let is_edge = |symbol: char| symbol == '|' || symbol.is_whitespace();
        let symbols = plain.trim_end_matches(is_edge).char_indices();
        let mut pattern = Self::EMPTY;
        for (offset, symbol) in symbols.skip_while(|&(_, symbol)| is_edge(symbol)) {
            if symbol.is_whitespace() {
                continue;
            }
            pattern.push(symbol).map_err(|fault| {
                let cause = match fault {
                    Fault::Symbol => format!(
                        "`{}` is not a step; those are D U d u M X B A, 1 to 8, - and .",
                        text::printable(&symbol.to_string())
                    ),
                    Fault::EmptyBar => "this bar has no steps".to_owned(),
                    Fault::TooManySteps => format!("a bar has at most {MOST_STEPS} steps"),
                    Fault::TooManyBars => format!("a pattern has at most {MOST_BARS} bars"),
                };
                NotationError::at(&plain, offset, cause)
            })?;
        }
        match pattern.lengths[0] {
            0 => Err(NotationError::at(&plain, 0, "the pattern has no steps")),
            _ => Ok(pattern),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let written = |bar| self.bar(bar).iter().map(|step| step.symbol()).collect();
        let bars: Vec<String> = (0..self.bar_count()).map(written).collect();
        f.write_str(&bars.join("|"))
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Pattern({self})")
    }
}

/// A pattern that comes with Catgut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuiltInPattern {
    /// Its value of the `pattern` parameter.
    pub name: &'static str,
    /// The time signature that it was written for, which it keeps while no transport runs.
    pub meter: Meter,
    /// Its steps.
    pub pattern: Pattern,
}

macro_rules! built_in {
    ($($name:literal $beats:literal / $note_value:literal $steps:literal)+) => {
        /// The built-in patterns. Projects store a place in this list, so it grows only at its end.
        pub static BUILT_IN_PATTERNS: &[BuiltInPattern] = &[$(BuiltInPattern {
            name: $name,
            meter: Meter::new($beats, $note_value),
            pattern: Pattern::written($steps),
        }),+];

        /// The options of the `pattern` parameter.
        pub(crate) const PATTERN_NAMES: &[&str] = &["off", "custom", $($name),+];
    };
}

built_in! {
    "pop"             4/4 "D-DU-UDU"
    "pop-sixteenths"  4/4 "D-d-D-du-ud-D-du"
    "pop-push"        4/4 "D--U-UDU|-UDU-UDU"
    "pop-backbeat"    4/4 "D-XU-UXU"
    "pop-picked"      4/4 "B32B32B3|B31B31B2"
    "quarters"        4/4 "DdDd"
    "eighths"         4/4 "DuduDudu"
    "folk"            4/4 "D-DUD-DU"
    "folk-bass"       4/4 "B-DUAUDU"
    "travis"          4/4 "B-42A341|B243A241"
    "rock"            4/4 "D-D-DUDU"
    "rock-chug"       4/4 "DMMDMMDM"
    "rock-gallop"     4/4 "D-MMM-MMD-MMM-MM"
    "rock-stabs"      4/4 "D..D..D-|--XXD-DU"
    "shuffle"         4/4 "D-uX-uD-uX-u"
    "country"         4/4 "B-D-A-D-"
    "country-train"   4/4 "B-DuA-Du|B-DuAuDu"
    "reggae"          4/4 "..D...D...D...D."
    "reggae-double"   4/4 "..Du..Du..Du..Du"
    "ska"             4/4 "XUXUXUXU"
    "funk"            4/4 "D.XUXXD.XUXXD.XU"
    "funk-chops"      4/4 "D..U..XXD.XU.UX.|D..U..X..UXUD..."
    "bossa-nova"      4/4 "B-u-A-uB|-u--Au-u"
    "bossa-light"     4/4 "Bu-uA-u-|B-u-Au--"
    "ballad"          4/4 "D---d--uD-d-d-du"
    "ballad-picked"   4/4 "B4321234"
    "ballad-rolling"  4/4 "B3231323"
    "waltz"           3/4 "B-D-D-|A-D-D-"
    "waltz-strum"     3/4 "D-DUDU"
    "waltz-picked"    3/4 "B32123"
    "six-eight"       6/8 "D-duduD-dudu"
    "jig"             6/8 "DudDud"
    "six-eight-picked" 6/8 "B43123|A43123"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_pattern_reads_back_and_fits_its_meter() {
        for (index, known) in BUILT_IN_PATTERNS.iter().enumerate() {
            let pattern = known.pattern;
            assert_eq!(pattern.to_string().parse(), Ok(pattern));
            let beats = usize::from(known.meter.beats());
            assert!((0..pattern.bar_count()).all(|bar| pattern.bar(bar).len() % beats == 0));
            assert!(
                BUILT_IN_PATTERNS[..index]
                    .iter()
                    .all(|other| other.pattern != pattern)
            );
        }
    }

    #[test]
    fn spaces_outer_bar_lines_and_typographic_dashes_change_nothing() {
        assert_eq!("| D – D U – U D U |\n".parse(), Ok(Pattern::default()));
    }

    #[test]
    fn a_bad_pattern_is_refused_at_its_place() {
        let column = |written: &str| written.parse::<Pattern>().unwrap_err().column;
        assert_eq!(column("D-DQ"), 4);
        assert_eq!(column("D||U"), 3);
        assert_eq!(column(" | "), 1);
        assert_eq!(column(&"D".repeat(49)), 49);
        assert_eq!(column(&"D|".repeat(9)), 16);
    }
}
