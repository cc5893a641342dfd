//! Keys that set a parameter in the place of playing a note.

use crate::patch::choice::Strum;
use crate::patch::{Parameter, Patch};

/// What a key switch does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Switch {
    /// Overrides a parameter while the key is down.
    Hold(Parameter, f32),
    /// Overrides it from then on.
    Set(Parameter, f32),
    /// Gives it back to the host.
    Restore(Parameter),
}

impl Switch {
    /// The switch on a key, if it is one.
    pub fn on(key: u8, patch: &Patch) -> Option<Self> {
        Some(match key {
            _ if !patch.is_on(Parameter::KeySwitches) => return None,
            12 => Self::Hold(Parameter::Mute, 0.7),
            13 => Self::Hold(Parameter::Harmonic, 2.0),
            14 => Self::Hold(Parameter::Harmonic, 3.0),
            15 => Self::Set(Parameter::Strum, Strum::Down.into()),
            16 => Self::Set(Parameter::Strum, Strum::Up.into()),
            17 => Self::Restore(Parameter::Strum),
            _ => return None,
        })
    }
}
