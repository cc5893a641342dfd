//! A pattern's steps, placed on the timeline.

use crate::engine::perform::timeline::{Bar, Timeline};
use crate::music::{Pattern, Step};

/// A step up to this many frames before the place of a jump is still played, since hosts round.
const JUMP_SLACK_FRAMES: f64 = 1.5;
/// A step is rounded to its frame from this far before it.
const ROUNDING_FRAMES: f64 = 0.51;
/// Far more than a host's rounding of a position, and far less than a step.
const SAME_QUARTERS: f64 = 1e-4;

/// One step in its place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beat {
    pub step: Step,
    /// Its bar of the pattern, and its index in that.
    pub place: (usize, usize),
    pub frame: u64,
    /// The distance to the next step.
    pub length_quarters: f64,
    quarters: f64,
}

/// Follows the timeline, so that no step is played twice or missed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rhythm {
    /// Steps up to this position are past.
    passed_quarters: f64,
    /// The frame for which that was last brought up to date.
    passed_frame: Option<u64>,
    pub last: Option<Beat>,
}

impl Rhythm {
    /// Goes on from where the timeline now is, after a jump.
    pub fn relocate(&mut self, timeline: &Timeline, frame: u64) {
        // At a loop's end, the next bar's first step may just have been played in this one's place.
        self.last.take_if(|last| last.frame + 2 < frame);
        let slack_frames = if self.last.is_some() {
            JUMP_SLACK_FRAMES
        } else {
            -JUMP_SLACK_FRAMES
        };
        self.passed_quarters =
            timeline.quarters_at(frame) + slack_frames * timeline.quarters_per_frame(frame);
        self.passed_frame = Some(frame);
    }

    /// Counts all before `frame` as past. Call it before the timeline changes on that frame.
    pub fn reach(&mut self, timeline: &Timeline, frame: u64) {
        if self.passed_frame.replace(frame) != Some(frame) {
            let edge =
                timeline.quarters_at(frame) - ROUNDING_FRAMES * timeline.quarters_per_frame(frame);
            self.passed_quarters = self.passed_quarters.max(edge);
        }
    }

    /// The first step that is not past. `swing` is 0 to 1.
    pub fn next(&self, pattern: &Pattern, swing: f32, timeline: &Timeline) -> Option<Beat> {
        let beats = |bar: Bar| {
            let number = bar.number.rem_euclid(pattern.bar_count() as i64) as usize;
            let steps = pattern.bar(number);
            // Only steps that halve the beat can swing.
            let is_in_pairs = steps
                .len()
                .is_multiple_of(2 * usize::from(bar.meter.beats()));
            let delay = if is_in_pairs {
                f64::from(swing) / 3.0
            } else {
                0.0
            };
            let length = bar.meter.bar_quarters() / steps.len() as f64;
            let start = move |index: usize| {
                bar.start_quarters + length * (index as f64 + delay * (index % 2) as f64)
            };
            steps.iter().enumerate().map(move |(index, &step)| Beat {
                step,
                place: (number, index),
                frame: 0,
                length_quarters: start(index + 1) - start(index),
                quarters: start(index),
            })
        };
        let bar = timeline.bar_at(self.passed_quarters);
        let beat = beats(bar)
            .chain(beats(bar.next()))
            .find(|beat| beat.quarters > self.passed_quarters)?;
        Some(Beat {
            frame: timeline.frame_at(beat.quarters),
            ..beat
        })
    }

    pub fn pass(&mut self, beat: Beat) {
        (self.passed_quarters, self.last) = (beat.quarters + SAME_QUARTERS, Some(beat));
    }
}
