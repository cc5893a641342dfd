//! Drawing two channels towards their middle, which leaves their sum as it is.

use super::ramp::Ramp;

/// It starts out changing nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Narrowing {
    /// The share of their difference that each channel gives up.
    share: Ramp,
}

impl Narrowing {
    /// Keeps `spread` of the difference between the channels: smoothly if they are `audible`.
    pub fn aim(&mut self, spread: f32, audible: bool) {
        self.share.aim(0.5 * (1.0 - spread), audible);
    }

    /// Narrows both channels in place, up to the length of the shorter.
    #[inline(always)]
    pub fn process(&mut self, [left, right]: [&mut [f32]; 2]) {
        if !self.share.is_off() {
            self.share
                .each(left.iter_mut().zip(right), |(left, right), share| {
                    let moved = share * (*left - *right);
                    (*left, *right) = (*left - moved, *right + moved);
                });
        }
    }
}
