//! Going down the model's slope by Adam (Kingma and Ba), which gives faint and strong partials
//! steps of the same size.

use super::model::Model;
use super::unknowns::Unknowns;

/// How much of the mean slope, and of its mean square, is kept from one step to the next.
const MOMENTUM: f32 = 0.8;
const MEMORY: f32 = 0.95;

/// Takes `steps` that shrink from `first_nepers` to nothing, and returns the error at the end.
pub fn descend(model: &Model, values: &mut Unknowns, steps: u16, first_nepers: f32) -> f32 {
    let mut moments = vec![[0.0_f32; 2]; values.each().count()];
    let mut last_error = f32::INFINITY;
    for step in 0..steps {
        let (error, mut slopes) = model.error(values);
        last_error = error;
        let nepers = first_nepers * (1.0 - f32::from(step) / f32::from(steps));
        let filled = [MOMENTUM, MEMORY].map(|kept| 1.0 - kept.powi(i32::from(step) + 1));
        for ((value, slope), [mean, square]) in values.each().zip(slopes.each()).zip(&mut moments) {
            *mean += (1.0 - MOMENTUM) * (*slope - *mean);
            *square += (1.0 - MEMORY) * (*slope * *slope - *square);
            *value -= nepers * (*mean / filled[0]) / ((*square / filled[1]).sqrt() + 1e-6);
        }
        values.confine(&model.givens);
    }
    last_error
}
