//! The voices of one model that is computed sample by sample.

use super::{Controls, Onset, Voice};
use crate::patch::Patch;

/// Voices for 256 notes, and for some that fade after being stolen.
const VOICES: usize = 272;

struct Slot<V> {
    voice: V,
    eased: Controls,
    part: usize,
}

/// A fixed set of voices, lent out by number.
pub struct Pool<V> {
    slots: Box<[Slot<V>]>,
    free: Vec<usize>,
    lent: Vec<usize>,
}

impl<V: Voice> Pool<V> {
    pub fn new(voice: impl Fn() -> V) -> Self {
        let slot = |_| Slot {
            voice: voice(),
            eased: Controls::default(),
            part: 0,
        };
        Self {
            slots: (0..VOICES).map(slot).collect(),
            free: (0..VOICES).rev().collect(),
            lent: Vec::with_capacity(VOICES),
        }
    }
}

/// A [`Pool`] of any model.
pub trait Voices {
    /// A voice for a part, unless all are lent.
    fn lend(&mut self, part: usize) -> Option<usize>;
    fn take_back(&mut self, slot: usize);
    fn voice(&self, slot: usize) -> &dyn Voice;
    fn start(&mut self, slot: usize, patch: &Patch, onset: Onset, controls: &Controls);
    /// Moves the pitch and the gains a share of the way, and all else at once.
    fn steer(&mut self, slot: usize, patch: &Patch, controls: &Controls, approach: f32);
    /// Adds a part's voices to both channels.
    fn render(&mut self, part: usize, left: &mut [f32], right: &mut [f32]);
}

impl<V: Voice> Voices for Pool<V> {
    fn lend(&mut self, part: usize) -> Option<usize> {
        let slot = self.free.pop()?;
        self.lent.push(slot);
        self.slots[slot].part = part;
        Some(slot)
    }

    fn take_back(&mut self, slot: usize) {
        self.slots[slot].voice.stop();
        self.lent.retain(|&lent| lent != slot);
        self.free.push(slot);
    }

    fn voice(&self, slot: usize) -> &dyn Voice {
        &self.slots[slot].voice
    }

    fn start(&mut self, slot: usize, patch: &Patch, onset: Onset, controls: &Controls) {
        self.slots[slot].eased = *controls;
        self.slots[slot].voice.start(patch, onset, controls);
    }

    fn steer(&mut self, slot: usize, patch: &Patch, controls: &Controls, approach: f32) {
        let Slot { voice, eased, .. } = &mut self.slots[slot];
        let ease = |now: f32, goal: f32| {
            let is_settled = (goal - now).abs() <= 1e-6 * goal.max(1.0) / approach;
            if is_settled {
                goal
            } else {
                now + (goal - now) * approach
            }
        };
        *eased = Controls {
            frequency_hz: ease(eased.frequency_hz, controls.frequency_hz),
            gains: [0, 1].map(|side| ease(eased.gains[side], controls.gains[side])),
            ..*controls
        };
        voice.steer(patch, eased);
    }

    fn render(&mut self, part: usize, left: &mut [f32], right: &mut [f32]) {
        for &slot in &self.lent {
            if self.slots[slot].part == part {
                self.slots[slot].voice.render(left, right);
            }
        }
    }
}
