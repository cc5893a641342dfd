//! A gain that moves without a step.

use super::CONTROL_FRAMES;

/// A value that runs in a straight line to its goal, and then rests exactly on it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ramp {
    goal: f32,
    step: f32,
    frames_left: u32,
}

impl Ramp {
    /// The length of a ramp: about 10 ms at ordinary rates.
    const FRAMES: u32 = 8 * CONTROL_FRAMES as u32;

    /// A value at rest.
    pub const fn at(value: f32) -> Self {
        Self {
            goal: value,
            step: 0.0,
            frames_left: 0,
        }
    }

    /// Sets off for `goal`, or jumps there if nothing is `audible`.
    pub fn aim(&mut self, goal: f32, audible: bool) {
        if !audible {
            *self = Self::at(goal);
        } else if goal != self.goal {
            let step = (goal - self.value()) / Self::FRAMES as f32;
            *self = Self {
                goal,
                step,
                frames_left: Self::FRAMES,
            };
        }
    }

    /// The value now.
    pub fn value(&self) -> f32 {
        self.goal - self.step * self.frames_left as f32
    }

    /// Moves on one frame, and gives the value there.
    pub fn advance(&mut self) -> f32 {
        self.frames_left = self.frames_left.saturating_sub(1);
        self.value()
    }

    /// Whether it rests on zero.
    pub fn is_off(&self) -> bool {
        self.frames_left == 0 && self.goal == 0.0
    }

    /// Adds `source`, scaled by the next values, to `sum`.
    pub fn add_scaled(&mut self, source: &[f32], sum: &mut [f32]) {
        let pairs = sum.iter_mut().zip(source);
        if self.frames_left == 0 {
            pairs.for_each(|(sum, source)| *sum += source * self.goal);
        } else {
            pairs.for_each(|(sum, source)| *sum += source * self.advance());
        }
    }
}
