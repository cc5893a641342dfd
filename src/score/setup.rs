//! What a score asks of the instrument that plays it.

use crate::music::{BUILT_IN_PATTERNS, Neck};
use crate::patch::{Parameter, Patch, PlayMode};

/// The place of the first built-in pattern among the options of `pattern`.
const FIRST_BUILT_IN_PATTERN: usize = 2;

/// The settings that a score was written for. They go over the preset, and under the user's own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// The open strings. Tracks that differ in tuning ask for none: their notes name their strings.
    pub strings: Option<Neck>,
    /// The capo's fret.
    pub capo: Option<u8>,
    /// What its keys mean.
    pub play_mode: Option<PlayMode>,
    /// The name of a built-in pattern, for a sound that has no pattern.
    pub pattern: Option<&'static str>,
}

impl Setup {
    /// The parameters that a setup can change.
    #[cfg(feature = "plugin")]
    pub(crate) const PARAMETERS: [Parameter; 4] = [
        Parameter::Neck,
        Parameter::Capo,
        Parameter::PlayMode,
        Parameter::Pattern,
    ];

    /// Changes `patch` to suit the score. It does not allocate.
    pub fn apply(&self, patch: &mut Patch) {
        if let Some(strings) = self.strings {
            patch.set_strings(strings);
        }
        if let Some(capo) = self.capo {
            patch.set(Parameter::Capo, f32::from(capo));
        }
        if let Some(play_mode) = self.play_mode {
            patch.set(Parameter::PlayMode, f32::from(play_mode as u8));
        }
        let place = (BUILT_IN_PATTERNS.iter()).position(|known| Some(known.name) == self.pattern);
        if let Some(place) = place.filter(|_| patch.pattern().is_none()) {
            patch.set(Parameter::Pattern, (FIRST_BUILT_IN_PATTERN + place) as f32);
        }
    }
}
