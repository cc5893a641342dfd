//! Lends the [`Performer`] to one thread at a time, and never makes the audio thread wait for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use super::cue::Report;
use super::performer::{Block, Performer};

/// The formats forbid a host to activate a plugin while it plays, so only a faulty host ever finds the
/// performer taken, and then it gets a block of silence.
pub(super) struct Stage(Mutex<Performer>);

impl Stage {
    pub(super) fn new(performer: Performer) -> Self {
        Self(Mutex::new(performer))
    }

    /// Not for the audio thread.
    pub(super) fn activate(&self, sample_rate_hz: f32) {
        let mut performer = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        performer.activate(sample_rate_hz, self.0.is_poisoned());
        self.0.clear_poison();
    }

    /// Resets, unless the instrument is silent and `spares_silence` is true.
    pub(super) fn reset(&self, spares_silence: bool) {
        self.borrow(|performer| {
            if !(spares_silence && performer.is_silent()) {
                performer.reset();
            }
        });
    }

    /// See [`Performer::play`]. Where that gives nothing, the block is silent.
    pub(super) fn play(
        &self,
        [left, right]: [&mut [f32]; 2],
        report: &mut dyn FnMut(u32, Report),
        feed: impl FnOnce(&mut Block),
    ) -> Option<bool> {
        let outcome = self.borrow(|performer| performer.play([left, right], report, feed));
        if outcome.flatten().is_none() {
            left.fill(0.0);
            right.fill(0.0);
        }
        outcome.flatten()
    }

    /// A panic would take the whole host down. Caught, it mutes this instance until its next activation.
    fn borrow<T>(&self, act: impl FnOnce(&mut Performer) -> T) -> Option<T> {
        let attempt = || Some(act(&mut *self.0.try_lock().ok()?));
        catch_unwind(AssertUnwindSafe(attempt)).ok()?
    }
}

#[cfg(test)]
mod tests {
    use super::super::Catgut;
    use super::super::cue::Cue;
    use super::*;
    use crate::event::Event;

    #[test]
    fn a_panic_mutes_the_instance_until_it_is_activated_again() {
        let stage = Catgut::default().stage;
        let peak_after = |feed: fn(&mut Block)| {
            let (mut left, mut right) = ([1.0; 512], [1.0; 512]);
            let outcome = stage.play([&mut left, &mut right], &mut |_, _| {}, feed);
            (outcome.is_some(), crate::dsp::peak(&left) > 0.0)
        };
        let pluck = |block: &mut Block| block.cue(0, Cue::Play(Event::note_on(0, 69, 1.0)));
        stage.activate(48_000.0);
        assert_eq!(peak_after(|_| panic!("a fault")), (false, false));
        assert_eq!(peak_after(pluck), (false, false));
        stage.activate(48_000.0);
        assert_eq!(peak_after(pluck), (true, true));
    }
}
