//! What an instrument is, as plain data, with its file format and the factory presets.

pub mod choice;
pub mod factory;
pub mod matched;
mod param;
mod preset;
mod spec;

use std::ops::Index;
use std::sync::Arc;

use choice::Choice;
pub use matched::Matched;
pub use param::{Group, Param};
pub use preset::{Preset, PresetError};
pub use spec::{Kind, Spec, ValueError};

/// A value for every [`Param`], always within its range.
///
/// The default is the `init` preset. A choice is held as its index, and a switch as 0 or 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Patch {
    values: [f32; Param::COUNT],
    /// What was measured from recordings, for the `matched` exciter.
    pub matched: Option<Arc<Matched>>,
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            values: Param::ALL.map(|param| param.spec().default),
            matched: None,
        }
    }
}

impl Patch {
    /// Sets a value, clamped to its range. A value that is not a number changes nothing.
    pub fn set(&mut self, param: Param, value: f32) {
        if !value.is_nan() {
            self.values[param as usize] = param.spec().clamp(value);
        }
    }

    /// This patch with one value changed.
    #[must_use]
    pub fn with(mut self, param: Param, value: f32) -> Self {
        self.set(param, value);
        self
    }

    /// Sets a value from the text that a host's value field accepts.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), ValueError> {
        let param = Param::from_id(id)?;
        self.set(param, param.parse(text)?);
        Ok(())
    }

    /// The option that a choice parameter holds.
    pub fn choice<C: Choice>(&self) -> C {
        C::from_index(self[C::PARAM] as usize)
    }

    /// Whether its keys are the pieces of a drum kit, and not pitches.
    pub fn is_kit(&self) -> bool {
        self.choice::<choice::Model>() == choice::Model::Drum && self.is_on(Param::DrumKit)
    }

    /// Whether a switch is on, or an amount above zero.
    pub fn is_on(&self, param: Param) -> bool {
        self[param] > 0.0
    }
}

impl Index<Param> for Patch {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.values[param as usize]
    }
}
