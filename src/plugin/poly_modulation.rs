//! CLAP's modulation of single notes.
//!
//! A note's amount takes the place of the whole instrument's, but the engine adds a note's offset to
//! the modulated value. So the offset is the difference, and is sent again when either changes.

use crate::dsp::resident;
use crate::engine::Engine;
use crate::event::{Event, Note, Target};
use crate::params::{PER_NOTE_MODULATION, Parameters};
use crate::patch::Parameter;

/// As many as the engine holds. Past that, the oldest is forgotten.
const MOST_NOTES: usize = 512;

/// The host's notes that sound, each with its amounts in the order of [`PER_NOTE_MODULATION`].
pub(super) struct PolyModulation(Vec<(Note, [Option<f32>; PER_NOTE_MODULATION.len()])>);

impl PolyModulation {
    pub(super) fn new() -> Self {
        Self(resident::list(MOST_NOTES))
    }

    pub(super) fn start(&mut self, note: Note) {
        self.end(note);
        if self.0.len() == MOST_NOTES {
            self.0.remove(0);
        }
        self.0.push((note, Default::default()));
    }

    pub(super) fn end(&mut self, note: Note) {
        self.0.retain(|known| known.0 != note);
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Keeps an amount, and returns the event that gives it to the notes.
    pub(super) fn set(
        &mut self,
        params: &Parameters,
        (target, param, amount): (Target, Parameter, f32),
    ) -> Option<Event> {
        let index = index_of(param).filter(|_| amount.is_finite())?;
        for (_, amounts) in self.0.iter_mut().filter(|known| target.matches(known.0)) {
            amounts[index] = Some(amount);
        }
        Some(offset(params, target, index, amount))
    }

    /// Keeps each modulated note at its own amount, now that `param` has changed.
    pub(super) fn rebase(&self, engine: &mut Engine, params: &Parameters, param: Parameter) {
        let Some(index) = index_of(param) else {
            return;
        };
        for &(note, amounts) in &self.0 {
            if let Some(amount) = amounts[index] {
                let target = Target {
                    id: note.id,
                    ..Target::key(note.channel, note.key)
                };
                engine.handle(offset(params, target, index, amount));
            }
        }
    }
}

fn index_of(param: Parameter) -> Option<usize> {
    PER_NOTE_MODULATION
        .iter()
        .position(|known| known.0 == param)
}

fn offset(params: &Parameters, target: Target, index: usize, amount: f32) -> Event {
    let (param, kind) = PER_NOTE_MODULATION[index];
    let (control, spec) = (params.get(param), param.spec());
    let in_effect = spec.position(control.modulated()) - spec.position(control.value());
    Event::Expression {
        target,
        kind,
        value: amount - in_effect,
    }
}
