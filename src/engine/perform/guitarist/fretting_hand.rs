//! The hand that holds the chord.

use super::chord_keys::Named;
use super::moment::Moment;
use super::voicing::Voicing;
use crate::engine::perform::Command;
use crate::music::{Chord, Neck, Shape};
use crate::patch::{Parameter, Patch};

/// A chord that comes this soon after the last was lifted is a change, and not a new start.
const GAP_SECONDS: f32 = 0.08;
/// After this long with no chord, the hand is back at rest.
const REST_SECONDS: f32 = 2.0;

/// What a shape is found for, besides its chord.
fn neck_and_position(patch: &Patch) -> (Neck, u8) {
    (
        patch.neck().unwrap_or_default(),
        patch[Parameter::NeckPosition] as u8,
    )
}

/// The chord under the hand.
#[derive(Debug, Clone, Copy)]
pub struct Grip {
    pub named: Named,
    pub voicing: Voicing,
    neck_and_position: (Neck, u8),
    /// When its keys were lifted, with nothing to latch it.
    pub lifted: Option<u64>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct FrettingHand {
    pub grip: Option<Grip>,
    /// The last shape, and when it was last held.
    last_shape: Option<(Shape, u64)>,
}

impl FrettingHand {
    pub fn forget_position(&mut self) {
        self.last_shape = None;
    }

    /// Fingers a chord and stops the strings whose frets change. Tells whether any do.
    pub fn take(&mut self, named: Named, moment: &mut Moment) -> bool {
        let rested_by = moment
            .frame
            .checked_sub(moment.timeline.frames_in(REST_SECONDS));
        self.last_shape
            .take_if(|(_, held)| self.grip.is_none() && rested_by >= Some(*held));
        let (neck, position) = neck_and_position(moment.patch());
        let chord = Chord::recognise(named.keys);
        let before = self.grip.map(|grip| grip.voicing).unwrap_or_default();
        let voicing = match (chord, self.last_shape) {
            (Some(_), Some(_)) if chord == before.chord => Some(before),
            _ => chord.and_then(|chord| {
                let last = self.last_shape.map(|(shape, _)| shape);
                let shape = Shape::find(chord, &neck, last.as_ref(), position)?;
                self.last_shape = Some((shape, moment.frame));
                Some(Voicing::of(chord, &shape))
            }),
        };
        let voicing = voicing.unwrap_or_else(|| Voicing::loose(named.keys, &neck));
        let changed = before.changes_to(&voicing);
        (moment.send)(Command::StopStrings(changed));
        self.grip = Some(Grip {
            named,
            voicing,
            neck_and_position: (neck, position),
            lifted: None,
        });
        changed != 0
    }

    /// Fingers its chord anew if the neck, the capo or the position has changed.
    pub fn follow_neck(&mut self, moment: &mut Moment) {
        if let Some(grip) = self.grip
            && grip.neck_and_position != neck_and_position(moment.patch())
        {
            self.forget_position();
            self.take(grip.named, moment);
        }
    }

    /// Ends a chord that has not been kept for a while, and returns when that will be.
    pub fn follow_release(
        &mut self,
        is_held: bool,
        is_latched: bool,
        moment: &mut Moment,
    ) -> Option<u64> {
        let grip = self.grip.as_mut()?;
        if is_held || is_latched && grip.lifted.is_none() {
            return None;
        }
        let end = *grip.lifted.get_or_insert(moment.frame) + moment.timeline.frames_in(GAP_SECONDS);
        if end <= moment.frame {
            self.let_go(moment);
        }
        Some(end).filter(|&end| end > moment.frame)
    }

    pub fn let_go(&mut self, moment: &mut Moment) {
        if self.grip.take().is_some() {
            moment.stop_all_strings();
            (self.last_shape.iter_mut()).for_each(|(_, held)| *held = moment.frame);
        }
    }
}
