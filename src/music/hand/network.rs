//! A network with one hidden layer, which scores a place on the neck from its sparse features.

use super::features::{FEATURES, Feature};

/// The width of the hidden layer.
pub const HIDDEN: usize = 32;
/// The weights of one feature, or of the output.
pub type Row = [f32; HIDDEN];

/// A row for each feature, and then the output's.
pub const ROWS: usize = FEATURES + 1;
/// A stored weight is a little-endian `i16` with this step.
pub const WEIGHT_STEP: f32 = 1.0 / 4096.0;

// `cargo xtask train` writes these. They are learnt from GuitarSet (Xi, Bittner, Pauwels, Ye and
// Bello, ISMIR 2018; CC BY 4.0).
static LIVE: [Row; ROWS] = decode(include_bytes!("live.weights"));
static LOOK_AHEAD: [Row; ROWS] = decode(include_bytes!("look-ahead.weights"));

/// Weights that were trained on fewer features still compile, so that they can be trained anew.
const fn decode(bytes: &[u8]) -> [Row; ROWS] {
    let mut rows = [[0.0; HIDDEN]; ROWS];
    let mut index = 0;
    while index < ROWS * HIDDEN && 2 * index < bytes.len() {
        let stored = bytes[2 * index] as i16 | (bytes[2 * index + 1] as i16) << 8;
        rows[index / HIDDEN][index % HIDDEN] = stored as f32 * WEIGHT_STEP;
        index += 1;
    }
    rows
}

/// The weights of a network.
#[derive(Debug, Clone, Copy)]
pub struct Network<'a>(pub &'a [Row; ROWS]);

impl Network<'_> {
    /// Judges a note from those before it.
    pub const LIVE: Network<'static> = Network(&LIVE);
    /// Judges a note from those on both sides of it.
    pub const LOOK_AHEAD: Network<'static> = Network(&LOOK_AHEAD);

    /// The hidden layer after its rectifier.
    pub fn hidden(self, features: &[Feature]) -> Row {
        let mut sums = [0.0_f32; HIDDEN];
        for &(index, value) in features {
            for (sum, weight) in sums.iter_mut().zip(&self.0[usize::from(index)]) {
                *sum += value * weight;
            }
        }
        sums.map(|sum| sum.max(0.0))
    }

    /// The logit that a hidden layer gives.
    pub fn output(self, hidden: &Row) -> f32 {
        hidden
            .iter()
            .zip(&self.0[FEATURES])
            .map(|(unit, weight)| unit * weight)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_were_trained_on_these_features() {
        assert_eq!(include_bytes!("live.weights").len(), 2 * ROWS * HIDDEN);
        assert_eq!(
            include_bytes!("look-ahead.weights").len(),
            2 * ROWS * HIDDEN
        );
    }
}
