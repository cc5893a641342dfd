//! Taking a value that every partial has, such as its level, apart into what carries to other keys.
//!
//! A note's broad *envelope* comes from its pluck, and mostly follows the key. Peaks and
//! dips that stay at their frequencies are the *body*, which all the notes' partials sample. The
//! *detail* that is left belongs to the one note.

use super::interpolation::Interpolation;

/// The body is kept as a table, by octaves from this frequency.
const LOWEST_HZ: f32 = 16.0;
const STEPS_PER_OCTAVE: f32 = 48.0;
const STEPS: usize = 11 * STEPS_PER_OCTAVE as usize;

/// One note's values, from its first partial.
pub(super) struct Contour {
    pub envelope: Vec<f32>,
    pub detail: Vec<f32>,
}

/// One value of every partial of every note.
pub(super) struct Contours {
    body: Vec<f32>,
    pub notes: Vec<Contour>,
}

impl Contours {
    /// Takes apart notes that are given as their pitch and their values. `steadied` gives a note's
    /// values without the accidents that should not reach another key.
    pub fn of(
        notes: &[(f32, Vec<f32>)],
        steadied: fn(&[f32]) -> Vec<f32>,
        rules: Interpolation,
    ) -> Self {
        let steady: Vec<_> = (notes.iter())
            .map(|(pitch_hz, values)| (*pitch_hz, steadied(values)))
            .collect();
        let mut contours = Self {
            body: vec![0.0; STEPS],
            notes: Vec::new(),
        };
        // The envelopes are drawn again once the body is known.
        for _ in 0..2 {
            contours.part(&steady, notes, rules.envelope_ratio);
            contours.body = body(&steady, &contours.notes, rules);
        }
        contours.part(&steady, notes, rules.envelope_ratio);
        contours
    }

    fn part(&mut self, steady: &[(f32, Vec<f32>)], notes: &[(f32, Vec<f32>)], widest: f32) {
        let without_body = |(pitch_hz, values): &(f32, Vec<f32>)| -> Vec<f32> {
            let rest = numbered(values).map(|(number, at)| at - self.body_at(number * pitch_hz));
            rest.collect()
        };
        let contour = |(steady, note)| {
            let envelope = envelope(&without_body(steady), widest);
            let rest = without_body(note);
            let detail = rest.iter().zip(&envelope).map(|(a, b)| a - b).collect();
            Contour { envelope, detail }
        };
        self.notes = steady.iter().zip(notes).map(contour).collect();
    }

    /// What the body adds at a frequency.
    pub fn body_at(&self, frequency_hz: f32) -> f32 {
        between(&self.body, step_of(frequency_hz))
    }
}

/// Each value with its number, from 1.
pub(super) fn numbered<T: Copy>(values: &[T]) -> impl Iterator<Item = (f32, T)> {
    (1_u16..).map(f32::from).zip(values.iter().copied())
}

/// The value at an index that need not be whole, or at the nearer end.
pub(super) fn between(values: &[f32], place: f32) -> f32 {
    let place = place.max(0.0);
    match values.get(place as usize..) {
        Some([below, above, ..]) => below + (above - below) * (place - place as usize as f32),
        _ => values[values.len() - 1],
    }
}

fn step_of(frequency_hz: f32) -> f32 {
    STEPS_PER_OCTAVE * (frequency_hz / LOWEST_HZ).log2()
}

/// The means are by octaves, and reach as far to each side, so that they keep a steady slope.
fn envelope(values: &[f32], widest: f32) -> Vec<f32> {
    let mut sums = vec![[0.0; 2]];
    for (number, value) in numbered(values) {
        let [total, weight] = sums[sums.len() - 1];
        sums.push([total + value / number, weight + 1.0 / number]);
    }
    let count = values.len() as f32;
    let mean = |(number, _): (f32, f32)| {
        let ratio = widest.min(count / number);
        let first = ((number / ratio).round() as usize).max(1);
        let last = ((number * ratio).round() as usize).min(values.len());
        (sums[last][0] - sums[first - 1][0]) / (sums[last][1] - sums[first - 1][1])
    };
    numbered(values).map(mean).collect()
}

fn body(notes: &[(f32, Vec<f32>)], contours: &[Contour], rules: Interpolation) -> Vec<f32> {
    let reach = rules.body_octaves * STEPS_PER_OCTAVE;
    let mut sums = vec![[0.0, rules.body_prior]; STEPS];
    for ((pitch_hz, values), contour) in notes.iter().zip(contours) {
        for ((number, value), envelope) in numbered(values).zip(&contour.envelope) {
            let centre = step_of(number * pitch_hz);
            let steps = sums
                .iter_mut()
                .enumerate()
                .take((centre + reach) as usize + 1);
            for (step, [total, weight]) in steps.skip((centre - reach) as usize) {
                let nearness = (1.0 - (step as f32 - centre).abs() / reach).max(0.0);
                *total += nearness * (value - envelope);
                *weight += nearness;
            }
        }
    }
    sums.iter().map(|[total, weight]| total / weight).collect()
}
