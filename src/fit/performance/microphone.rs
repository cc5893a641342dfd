//! What belongs to one take and not to the guitar: its gain, and its microphone's broad colour.

use std::f32::consts::LN_10;

use super::gradient::Residual;
use super::spectrogram::{Cells, RESOLUTIONS};
use crate::fit::adam::Unknown;

/// The knots of the colour, which are spread evenly over the mel bands.
const KNOTS: usize = 12;
const GAIN_SPREAD_DB: f32 = 12.0;
const COLOUR_SPREAD_DB: f32 = 4.0;

/// The slopes of the loss by each knot, in decibels.
pub type ColourSlopes = [f32; KNOTS];

pub struct Microphone {
    first_gain_db: f32,
    gain_db: Unknown,
    colour_db: [Unknown; KNOTS],
}

/// The two knots around a band, each with its weight.
fn knots(band: usize, bands: usize) -> [(usize, f32); 2] {
    let place = (KNOTS - 1) as f32 * (band + 1) as f32 / (bands + 1) as f32;
    let below = place as usize;
    [(below, 1.0 - place.fract()), (below + 1, place.fract())]
}

impl Microphone {
    pub fn new(gain_db: f32) -> Self {
        Self {
            first_gain_db: gain_db,
            gain_db: Unknown::new(GAIN_SPREAD_DB),
            colour_db: [Unknown::new(COLOUR_SPREAD_DB); KNOTS],
        }
    }

    /// The gain on the power in each band.
    pub fn gains(&self) -> Cells {
        RESOLUTIONS.map(|resolution| {
            let gain = |band: usize| {
                let colour_db = knots(band, resolution.bands)
                    .map(|(knot, weight)| weight * self.colour_db[knot].value);
                10_f32.powf(
                    0.1 * (self.first_gain_db + self.gain_db.value + colour_db[0] + colour_db[1]),
                )
            };
            (0..resolution.bands).map(gain).collect()
        })
    }

    pub fn slopes(residual: &Residual) -> ColourSlopes {
        let mut slopes = [0.0; KNOTS];
        for (index, resolution) in RESOLUTIONS.into_iter().enumerate() {
            let mut by_band = vec![0.0; resolution.bands];
            let cells = (residual.slopes[index].iter().zip(&residual.rendered[index]))
                .zip(&residual.masking[index]);
            for (((slope, rendered), masking), band) in cells.zip((0..resolution.bands).cycle()) {
                by_band[band] += slope * rendered / (rendered + masking);
            }
            for (band, slope) in by_band.into_iter().enumerate() {
                for (knot, weight) in knots(band, resolution.bands) {
                    slopes[knot] += 0.1 * LN_10 * weight * slope;
                }
            }
        }
        slopes
    }

    pub fn step(&mut self, slopes: ColourSlopes, pace: f32) {
        self.gain_db.step(slopes.iter().sum(), pace);
        (self.colour_db.iter_mut().zip(slopes)).for_each(|(knot, slope)| knot.step(slope, pace));
    }

    /// Takes away the colour that all the takes share, which is the guitar's.
    pub fn centre(all: &mut [Self]) {
        for knot in 0..KNOTS {
            let mean =
                all.iter().map(|it| it.colour_db[knot].value).sum::<f32>() / all.len() as f32;
            all.iter_mut()
                .for_each(|it| it.colour_db[knot].value -= mean);
        }
    }
}
