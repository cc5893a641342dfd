//! VST3's automation is straight lines between its points, where the framework makes steps.
//!
//! Needed by `automation_points_are_joined_by_ramps`.

use crate::dsp::resident;
use crate::params::ParameterChange;
use crate::patch::Parameter;
use crate::plugin::events::HostEvent;
use crate::plugin::processor::Block;

/// A ramp is given to the engine in steps of this length, which it smooths.
const STEP_FRAMES: u32 = 32;

/// A line between two points, each a frame and a position. A block's first line starts at frame -1.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub(super) param: Parameter,
    pub(super) from: (i32, f64),
    pub(super) to: (i32, f64),
}

impl Ramp {
    /// Whether there is anything between its ends.
    pub(super) fn is_gradual(&self) -> bool {
        self.from.1 != self.to.1 && self.to.0.saturating_sub(self.from.0) > STEP_FRAMES as i32
    }

    fn position(&self, frame: u32) -> f32 {
        let ((start, from), (end, to)) = (self.from, self.to);
        let part = (f64::from(frame) - f64::from(start)) / (f64::from(end) - f64::from(start));
        (from + part * (to - from)) as f32
    }
}

/// The ramps that are under way, at most one for a parameter.
pub(super) struct Ramps {
    running: Vec<Ramp>,
    next_frame: u32,
}

impl Ramps {
    pub(super) fn new() -> Self {
        Self {
            running: resident::list(Parameter::COUNT),
            next_frame: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.running.clear();
    }

    pub(super) fn start(&mut self, ramp: Ramp) {
        self.running.retain(|other| other.param != ramp.param);
        if self.running.is_empty() {
            self.next_frame = ((ramp.from.0 + 1) as u32).next_multiple_of(STEP_FRAMES);
        }
        self.running.push(ramp);
    }

    /// Makes every step that comes before `frame`. A ramp's last point is the caller's to set.
    pub(super) fn run_until(&mut self, frame: u32, block: &mut Block) {
        while self.next_frame < frame.min(block.frames() as u32) && !self.running.is_empty() {
            let now = self.next_frame;
            self.running.retain(|ramp| ramp.to.0 > now as i32);
            for ramp in &self.running {
                let change = ParameterChange::Position(ramp.param, ramp.position(now));
                block.handle(now, HostEvent::Change(change));
            }
            self.next_frame += STEP_FRAMES;
        }
    }
}
