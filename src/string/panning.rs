//! Each string's gain into the two channels.

use fearless_simd::prelude::*;

use crate::dsp::vector::Lanes;

/// Gains that run in straight lines to the end of a control period. Each frame's is reckoned back
/// from there, so it does not depend on how blocks divide the period.
#[derive(Debug, Clone, Default)]
pub struct Panning {
    pub is_moving: bool,
    /// The left and right gains in the period's last frame, and their change in each frame.
    pub goals: [Lanes; 2],
    pub steps: [Lanes; 2],
    end_clock: u32,
}

impl Panning {
    /// The frames from `clock` to the period's end.
    #[inline(always)]
    pub fn frames_left(&self, clock: u32) -> f32 {
        self.end_clock.wrapping_sub(clock) as i32 as f32
    }

    /// Sets off at `clock` for `goals`, which it reaches after `frames`.
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, simd: S, goals: [&Lanes; 2], clock: u32, frames: u32) {
        let frames_left = self.frames_left(clock).max(0.0);
        self.is_moving = false;
        for (side, goal) in goals.into_iter().enumerate() {
            let now = self.goals[side].load(simd) - self.steps[side].load(simd) * frames_left;
            let step = (goal.load(simd) - now) * (1.0 / frames as f32);
            self.is_moving |= !step.simd_eq(0.0).all_true();
            self.steps[side].store(step);
            self.goals[side] = *goal;
        }
        self.end_clock = clock.wrapping_add(frames);
    }

    /// Puts one lane at these gains at once.
    pub fn jump(&mut self, lane: usize, gains: [f32; 2]) {
        for (side, gain) in gains.into_iter().enumerate() {
            (self.goals[side][lane], self.steps[side][lane]) = (gain, 0.0);
        }
    }
}
