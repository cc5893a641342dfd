//! The built-in divisions of the octave.

use super::{A4_KEY, ratio_to_semitones};

/// How the octave is divided.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Temperament {
    /// Twelve equal semitones.
    #[default]
    Equal,
    /// The fixed five-limit scale.
    Just,
    /// Equal at rest; [`Tuner::adapt`](super::Tuner::adapt) moves each note as it starts.
    Adaptive,
    /// Pure fifths, from the root's minor second to its augmented fourth.
    Pythagorean,
    /// Quarter-comma meantone, from the root's minor third to its augmented fifth.
    Meantone,
    /// Werckmeister III.
    Werckmeister,
}

/// The five-limit ratio of each interval, by its semitones.
pub(super) const JUST_RATIOS: [f64; 12] = [
    1.0,
    16.0 / 15.0,
    9.0 / 8.0,
    6.0 / 5.0,
    5.0 / 4.0,
    4.0 / 3.0,
    45.0 / 32.0,
    3.0 / 2.0,
    8.0 / 5.0,
    5.0 / 3.0,
    9.0 / 5.0,
    15.0 / 8.0,
];

impl Temperament {
    /// How many semitones each pitch class, from C, lies from equal temperament. A is at zero.
    pub(super) fn offsets(self, root: u8) -> [f64; 12] {
        let from_root = self.offsets_from_root();
        let of_class = |class: usize| from_root[(class + 12 - usize::from(root % 12)) % 12];
        std::array::from_fn(|class| of_class(class) - of_class(usize::from(A4_KEY % 12)))
    }

    fn offsets_from_root(self) -> [f64; 12] {
        let pure = ratio_to_semitones(1.5) - 7.0;
        match self {
            Self::Equal | Self::Adaptive => [0.0; 12],
            Self::Just => {
                std::array::from_fn(|step| ratio_to_semitones(JUST_RATIOS[step]) - step as f64)
            }
            Self::Pythagorean => chain_of_fifths(-5, |_| pure),
            Self::Meantone => chain_of_fifths(-3, |_| ratio_to_semitones(5.0) / 4.0 - 7.0),
            // C-G, G-D, D-A and B-F# each give up a quarter of the comma of twelve pure fifths.
            Self::Werckmeister => chain_of_fifths(0, |link| match link {
                0 | 1 | 2 | 5 => pure - 12.0 * pure / 4.0,
                _ => pure,
            }),
        }
    }
}

/// The offsets of twelve notes a fifth apart, starting `first` fifths from the root. `excess` is
/// how much wider than seven semitones each link is.
fn chain_of_fifths(first: i32, excess: impl Fn(i32) -> f64) -> [f64; 12] {
    let mut offsets = [0.0; 12];
    let mut offset = 0.0;
    for link in first..first + 12 {
        offsets[(7 * link).rem_euclid(12) as usize] = offset;
        offset += excess(link);
    }
    offsets
}
