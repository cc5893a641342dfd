//! Going down the slope of a note's model.

use super::adam::Adam;
use super::model::Model;
use super::unknowns::Unknowns;

/// Takes `steps` that shrink from `first_nepers` to nothing, and returns the error at the end.
pub fn descend(model: &Model, values: &mut Unknowns, steps: u16, first_nepers: f32) -> f32 {
    let mut memories = vec![Adam::default(); values.each().count()];
    let mut last_error = f32::INFINITY;
    for step in 0..steps {
        let (error, mut slopes) = model.error(values);
        last_error = error;
        let nepers = first_nepers * (1.0 - f32::from(step) / f32::from(steps));
        for ((value, slope), adam) in values.each().zip(slopes.each()).zip(&mut memories) {
            *value += nepers * adam.downhill(*slope);
        }
        values.confine(&model.givens);
    }
    last_error
}
