//! Many values as sums of small tables, so that a few notes can speak for a whole guitar.
//!
//! Each table has knots along two axes, and a prior on how far they stray from zero. Coarse tables
//! are held loosely and fine ones tightly. So a key that was often played gets a tone of its own,
//! and one that was never played gets what its neighbours and its frequencies have in common.

use std::collections::HashMap;

use crate::fit::adam::Unknown;
use crate::tuning::pitch_of;

/// Where a value belongs.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub key: u8,
    pub frequency_hz: f32,
    /// The number of its partial, mode or band.
    pub number: usize,
    /// From -1 for a soft stroke to 1 for a hard one.
    pub strength: f32,
}

#[derive(Debug, Clone, Copy)]
pub enum Axis {
    Flat,
    /// The key and the frequency, with knots so many semitones apart.
    Key(f32),
    Frequency(f32),
    /// A knot for each number, up to this one. The table leaves out the rest.
    Number(usize),
}

impl Axis {
    fn coordinate(self, place: Place) -> Option<f32> {
        match self {
            Self::Flat => Some(0.0),
            Self::Key(semitones) => Some(f32::from(place.key) / semitones),
            Self::Frequency(semitones) => Some(pitch_of(place.frequency_hz).max(0.0) / semitones),
            Self::Number(last) => (place.number <= last).then_some(place.number as f32),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Table {
    axes: [Axis; 2],
    spread_db: f32,
    /// Whether it counts in proportion to the strength.
    is_by_strength: bool,
    /// Whether it holds what tells one guitar from another, which single notes show better.
    is_of_character: bool,
}

impl Table {
    pub const fn over(first: Axis, second: Axis, spread_db: f32) -> Self {
        Self {
            axes: [first, second],
            spread_db,
            is_by_strength: false,
            is_of_character: false,
        }
    }

    pub const fn by_strength(mut self) -> Self {
        self.is_by_strength = true;
        self
    }

    pub const fn of_character(mut self) -> Self {
        self.is_of_character = true;
        self
    }
}

/// A list of values in decibels, and the knots that they are made of.
#[derive(Default)]
pub struct Tables {
    knots: Vec<Unknown>,
    /// The knots by their quantity, their table and their places on its axes.
    names: HashMap<(u8, usize, [u16; 2]), u32>,
    rows: Vec<Row>,
    /// Whether the tables of a guitar's own character are left out, as it has been measured.
    keeps_character: bool,
}

/// How one value is made.
struct Row {
    usual_db: f32,
    limits_db: [f32; 2],
    /// Knots, each with its weight.
    terms: Vec<(u32, f32)>,
}

impl Row {
    fn sum_db(&self, knots: &[Unknown]) -> f32 {
        let term = |&(knot, weight): &(u32, f32)| weight * knots[knot as usize].value;
        self.usual_db + self.terms.iter().map(term).sum::<f32>()
    }
}

impl Tables {
    pub fn new(keeps_character: bool) -> Self {
        Self {
            keeps_character,
            ..Self::default()
        }
    }

    /// Appends a value. Those of one `quantity` have the same tables, and share their knots.
    pub fn push(
        &mut self,
        quantity: u8,
        tables: &[Table],
        place: Place,
        usual_db: f32,
        limits_db: [f32; 2],
    ) {
        let mut terms = Vec::new();
        for (index, table) in tables.iter().enumerate() {
            if self.keeps_character && table.is_of_character {
                continue;
            }
            let [Some(x), Some(y)] = table.axes.map(|axis| axis.coordinate(place)) else {
                continue;
            };
            let around = |at: f32| [(at as u16, 1.0 - at.fract()), (at as u16 + 1, at.fract())];
            let scale = if table.is_by_strength {
                place.strength
            } else {
                1.0
            };
            for (x, x_weight) in around(x) {
                for (y, y_weight) in around(y).into_iter().filter(|it| it.1 * x_weight > 0.0) {
                    let knot = self
                        .names
                        .entry((quantity, index, [x, y]))
                        .or_insert_with(|| {
                            self.knots.push(Unknown::new(table.spread_db));
                            self.knots.len() as u32 - 1
                        });
                    terms.push((*knot, scale * x_weight * y_weight));
                }
            }
        }
        self.rows.push(Row {
            usual_db,
            limits_db,
            terms,
        });
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn values_db(&self) -> Vec<f32> {
        let value = |row: &Row| {
            row.sum_db(&self.knots)
                .clamp(row.limits_db[0], row.limits_db[1])
        };
        self.rows.iter().map(value).collect()
    }

    /// Moves the knots, given the slope of the loss by each value.
    pub fn step(&mut self, slopes: &[f32], pace: f32) {
        let mut by_knot = vec![0.0; self.knots.len()];
        for (row, &slope) in self.rows.iter().zip(slopes).filter(|it| *it.1 != 0.0) {
            // Beyond a limit, a value is only drawn back.
            let slope = match row.sum_db(&self.knots) {
                sum_db if sum_db < row.limits_db[0] => -slope.abs(),
                sum_db if sum_db > row.limits_db[1] => slope.abs(),
                _ => slope,
            };
            (row.terms.iter()).for_each(|&(knot, weight)| by_knot[knot as usize] += weight * slope);
        }
        (self.knots.iter_mut().zip(by_knot)).for_each(|(knot, slope)| knot.step(slope, pace));
    }
}
