//! Which MIDI controller moves which parameter.

use crate::patch::Parameter;

/// The controller numbers that can be assigned. Those above are channel mode messages.
const ASSIGNABLE: usize = 120;

/// Assignments of controllers to parameters. An assigned controller loses its usual meaning.
///
/// By default the general-purpose controllers 16 and 17 move `decay` and `tuning`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ControllerMap([Option<Parameter>; ASSIGNABLE]);

impl Default for ControllerMap {
    fn default() -> Self {
        let mut map = Self::EMPTY;
        map.assign(16, Parameter::Decay);
        map.assign(17, Parameter::Tuning);
        map
    }
}

impl ControllerMap {
    /// No assignments.
    pub const EMPTY: Self = Self([None; ASSIGNABLE]);

    /// Whether a controller can be assigned: bank select, data entry, parameter numbers and mode
    /// messages cannot.
    pub fn is_assignable(number: u8) -> bool {
        !matches!(number, 0 | 6 | 32 | 38 | 96..=101 | 120..)
    }

    /// Makes `number` the one controller of `param`, if it can be assigned.
    pub fn assign(&mut self, number: u8, param: impl Into<Parameter>) {
        let param = param.into();
        if Self::is_assignable(number) {
            self.forget(param);
            self.0[usize::from(number)] = Some(param);
        }
    }

    /// Removes the controller of `param`.
    pub fn forget(&mut self, param: impl Into<Parameter>) {
        let param = param.into();
        self.0
            .iter_mut()
            .filter(|slot| **slot == Some(param))
            .for_each(|slot| *slot = None);
    }

    /// The parameter that a controller moves.
    pub fn parameter(&self, number: u8) -> Option<Parameter> {
        self.0.get(usize::from(number)).copied().flatten()
    }

    /// Every assignment, by controller number.
    pub fn iter(&self) -> impl Iterator<Item = (u8, Parameter)> {
        (0..)
            .zip(self.0)
            .filter_map(|(number, param)| Some((number, param?)))
    }
}
