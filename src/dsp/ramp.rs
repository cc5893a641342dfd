//! Values that move without a step.

use super::{CONTROL_FRAMES, approach};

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
    #[inline(always)]
    pub fn add_scaled(&mut self, source: &[f32], sum: &mut [f32]) {
        self.each(sum.iter_mut().zip(source), |(sum, source), gain| {
            *sum += source * gain
        });
    }

    /// Gives each of some frames its value, in a way that vectorises.
    #[inline(always)]
    pub(crate) fn each<T>(
        &mut self,
        frames: impl ExactSizeIterator<Item = T>,
        mut apply: impl FnMut(T, f32),
    ) {
        let Self {
            goal,
            step,
            frames_left,
        } = *self;
        self.frames_left = frames_left.saturating_sub(frames.len() as u32);
        if frames_left == 0 {
            frames.for_each(|frame| apply(frame, goal));
        } else {
            for (index, frame) in frames.enumerate() {
                apply(
                    frame,
                    goal - step * (frames_left as i32 - 1 - index as i32).max(0) as f32,
                );
            }
        }
    }
}

/// The pace of values that approach their goals once a control period, and at last land on them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Settling {
    time_constant_seconds: f32,
    seconds_left: f32,
}

impl Settling {
    /// After this many time constants, what is left of a change is 100 dB down.
    const TIME_CONSTANTS: f32 = 12.0;

    /// Call this when a goal has changed.
    pub fn start(&mut self, time_constant_seconds: f32) {
        *self = Self {
            time_constant_seconds,
            seconds_left: Self::TIME_CONSTANTS * time_constant_seconds,
        };
    }

    /// The share of the way to go now, unless the values are at rest.
    pub fn advance(&mut self, elapsed_seconds: f32) -> Option<f32> {
        (self.seconds_left > 0.0).then(|| {
            self.seconds_left -= elapsed_seconds;
            if self.seconds_left > 0.0 {
                approach(elapsed_seconds, self.time_constant_seconds)
            } else {
                1.0
            }
        })
    }
}
