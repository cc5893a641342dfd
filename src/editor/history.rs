//! Undo and redo.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::patch::{Matched, Param};

const MAX_STEPS: usize = 200;

/// A change to the sound. It names only what it moves, so undoing it spares automation elsewhere.
#[derive(Debug, Clone, Default)]
pub struct Edit {
    pub values: Vec<(Param, f32)>,
    /// The preset's name and its matched notes.
    pub preset: Option<(String, Option<Arc<Matched>>)>,
}

impl Edit {
    pub fn value(param: Param, value: f32) -> Step {
        Step::Sound(Self {
            values: vec![(param, value)],
            preset: None,
        })
    }
}

/// What it takes to reverse one thing that the player did.
#[derive(Debug, Clone)]
pub enum Step {
    Sound(Edit),
    /// A deleted preset's name and contents.
    Restore(String, Vec<u8>),
}

impl From<Edit> for Step {
    fn from(edit: Edit) -> Self {
        Self::Sound(edit)
    }
}

#[derive(Debug, Default)]
pub struct History {
    pub undo: VecDeque<Step>,
    pub redo: Vec<Edit>,
}

impl History {
    pub fn record(&mut self, step: impl Into<Step>) {
        if self.undo.len() == MAX_STEPS {
            self.undo.pop_front();
        }
        self.undo.push_back(step.into());
        self.redo.clear();
    }

    /// Makes one step of the last two if both move only `param`, as the clicks of a wheel do.
    pub fn merge(&mut self, param: Param) {
        let moves_only_it = |step: &&Step| match step {
            Step::Sound(Edit { values, preset }) => {
                preset.is_none() && matches!(values[..], [(moved, _)] if moved == param)
            }
            Step::Restore(..) => false,
        };
        if self.undo.iter().rev().take(2).filter(moves_only_it).count() == 2 {
            self.undo.pop_back();
        }
    }
}
