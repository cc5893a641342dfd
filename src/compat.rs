//! The paths and closed types of release 0.1, in terms of their successors.
//!
//! A released enum or all-public struct cannot grow, since a caller's `match` or literal would stop
//! compiling. Each module re-exports its part of this file, hidden from the docs. Nothing here may
//! change, and `tests/released` holds it to that.
#![allow(missing_docs, reason = "each item's successor is documented")]

pub mod patch {
    use std::fmt;
    use std::ops::Index;

    use crate::patch::matched::Neutral;
    use crate::patch::{Parameter, ParameterError, Patch, Spec};

    macro_rules! released_params {
        ($($variant:ident)+) => {
            /// Succeeded by [`Parameter`].
            #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
            pub enum Param {
                $($variant),+
            }

            impl Param {
                pub const COUNT: usize = [$(Self::$variant),+].len();
                pub const ALL: [Self; Self::COUNT] = [$(Self::$variant),+];
            }

            // The released parameters lead the table, so an index means the same in both.
            const _: () = { $(assert!(Param::$variant as usize == Parameter::$variant as usize);)+ };
        };
    }

    released_params! {
        Decay Tuning DecayTracking Stretch Transpose Model Brightness PickPosition Stiffness Release
        Temperament Root BendRange Mpe Polyphony Gain Level Width Exciter Hardness Variation
        Dynamics PluckGlide Mute Harmonic Polarisation Beating Course CourseDetune Buzz OddPartials
        Body BodySize BodyMix Pickup PickupPosition Sympathy SympathyStrings Room RoomDecay Amp
        Drive Cabinet Feedback FeedbackDelay Fretboard Legato Strum StrumTime StrumSync Mono Glide
        Vibrato VibratoDepth VibratoRate PressureTo VelocityCurve KeySwitches MtsEsp Breath
        BreathNoise DrumKit TextbookRule TextbookRounding Layout SplitLow SplitHigh LowInstrument
        HighInstrument Channel1 Channel2 Channel3 Channel4 Channel5 Channel6 Channel7 Channel8
        Channel9 Channel10 Channel11 Channel12 Channel13 Channel14 Channel15 Channel16
    }

    impl From<Param> for Parameter {
        fn from(param: Param) -> Self {
            Self::ALL[param as usize]
        }
    }

    impl Param {
        /// `None` for a parameter that came later.
        pub(crate) fn of(parameter: Parameter) -> Option<Self> {
            Self::ALL.get(parameter as usize).copied()
        }

        pub fn spec(self) -> &'static Spec {
            Parameter::from(self).spec()
        }

        pub fn channel(channel: u8) -> Self {
            Self::ALL[Parameter::channel(channel) as usize]
        }

        pub fn is_setup(self) -> bool {
            Parameter::from(self).is_setup()
        }

        pub fn from_id(id: &str) -> Result<Self, ValueError> {
            let param = Parameter::from_id(id).ok().and_then(Self::of);
            param.ok_or_else(|| ValueError::UnknownParam(crate::text::excerpt(id)))
        }

        pub fn parse(self, text: &str) -> Result<f32, ValueError> {
            Parameter::from(self)
                .parse(text)
                .map_err(ValueError::nearest)
        }
    }

    /// Succeeded by [`ParameterError`].
    #[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
    pub enum ValueError {
        /// Also stands for a wrong value of a later parameter, and then holds `id=value`.
        UnknownParam(String),
        NotAValue {
            param: Param,
            text: String,
        },
    }

    impl ValueError {
        fn nearest(error: ParameterError) -> Self {
            match error {
                ParameterError::UnknownId(id) => Self::UnknownParam(id),
                ParameterError::NotAValue { param, text } => match Param::of(param) {
                    Some(param) => Self::NotAValue { param, text },
                    None => Self::UnknownParam(format!("{}={text}", param.spec().id)),
                },
            }
        }
    }

    impl TryFrom<ParameterError> for ValueError {
        type Error = ParameterError;

        fn try_from(error: ParameterError) -> Result<Self, ParameterError> {
            match error {
                ParameterError::NotAValue { param, .. } if Param::of(param).is_none() => Err(error),
                _ => Ok(Self::nearest(error)),
            }
        }
    }

    impl From<ValueError> for ParameterError {
        fn from(error: ValueError) -> Self {
            let (param, text) = match error {
                ValueError::NotAValue { param, text } => (param.into(), text),
                ValueError::UnknownParam(given) => {
                    match given
                        .split_once('=')
                        .map(|(id, text)| (Parameter::from_id(id), text))
                    {
                        Some((Ok(param), text)) => (param, text.to_owned()),
                        _ => return Self::UnknownId(given),
                    }
                }
            };
            Self::NotAValue { param, text }
        }
    }

    impl fmt::Display for ValueError {
        fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
            ParameterError::from(self.clone()).fmt(f)
        }
    }

    impl Index<Param> for Patch {
        type Output = f32;

        fn index(&self, param: Param) -> &f32 {
            &self[Parameter::from(param)]
        }
    }

    #[doc(hidden)]
    impl Patch {
        pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), ValueError> {
            self.assign(id, text).map_err(ValueError::nearest)
        }
    }

    #[doc(hidden)]
    impl Neutral {
        pub fn values(&self) -> [(Param, f32); 5] {
            (self.parameters()).map(|(parameter, value)| (Param::ALL[parameter as usize], value))
        }
    }
}

pub mod instrument {
    pub mod strings {
        pub use crate::instrument::plucked::strings::{
            Layer, MAX_LAYERS, STRING_GAIN, Strings, inharmonicity, tone, treble_rate,
        };
    }
}

pub mod engine {
    use super::patch::Param;
    use crate::engine::{ControllerMap, Engine, EngineView, StringView, VIEW_STRINGS};
    use crate::event::KEYS;

    /// Succeeded by [`EngineView`].
    #[derive(Debug, Clone, PartialEq)]
    pub struct View {
        pub strings: [StringView; VIEW_STRINGS],
        pub string_count: usize,
        pub voice_count: usize,
        pub keys_down: [bool; KEYS],
        pub key_frequencies_hz: [Option<f32>; KEYS],
        pub in_effect: [f32; Param::COUNT],
    }

    impl From<&EngineView> for View {
        fn from(view: &EngineView) -> Self {
            Self {
                strings: view.strings,
                string_count: view.string_count,
                voice_count: view.voice_count,
                keys_down: view.keys_down,
                key_frequencies_hz: view.key_frequencies_hz,
                in_effect: Param::ALL.map(|param| view.in_effect[param as usize]),
            }
        }
    }

    impl Default for View {
        fn default() -> Self {
            Self::from(&EngineView::default())
        }
    }

    #[doc(hidden)]
    impl Engine {
        pub fn view(&self, view: &mut View) {
            let mut whole = EngineView::default();
            self.fill_view(&mut whole);
            *view = View::from(&whole);
        }
    }

    #[doc(hidden)]
    impl ControllerMap {
        pub fn param(&self, number: u8) -> Option<Param> {
            self.parameter(number).and_then(Param::of)
        }

        pub fn assignments(&self) -> impl Iterator<Item = (u8, Param)> {
            self.iter()
                .filter_map(|(number, parameter)| Some((number, Param::of(parameter)?)))
        }
    }
}

#[cfg(feature = "plugin")]
pub mod params {
    use super::patch::Param;
    use crate::event::Expression;
    use crate::params::{ParameterChange, Parameters};

    pub const POLY_MODULATED: [(Param, Expression); 2] = [
        (Param::Decay, Expression::DecayOffset),
        (Param::Brightness, Expression::BrightnessOffset),
    ];

    /// Succeeded by [`ParameterChange`].
    #[derive(Debug, Clone, Copy, PartialEq)]
    pub enum Change {
        Position(Param, f32),
        Modulation(Param, f32),
    }

    impl Change {
        pub fn param(self) -> Param {
            let (Self::Position(param, _) | Self::Modulation(param, _)) = self;
            param
        }
    }

    impl From<Change> for ParameterChange {
        fn from(change: Change) -> Self {
            match change {
                Change::Position(param, position) => Self::Position(param.into(), position),
                Change::Modulation(param, offset) => Self::Modulation(param.into(), offset),
            }
        }
    }

    impl Parameters {
        pub fn with_host_id(&self, id: u32) -> Option<Param> {
            self.find_by_host_id(id).and_then(Param::of)
        }
    }
}

#[cfg(feature = "plugin")]
pub mod link {
    use super::engine::View;
    use super::patch::Param;
    use crate::editor::Session;
    use crate::link::{AudioEnd, EditorEnd, Telemetry};

    /// Succeeded by [`Telemetry`].
    #[derive(Debug, Clone, PartialEq)]
    pub struct Snapshot {
        pub view: View,
        pub given: [f32; Param::COUNT],
        pub sample_rate_hz: f32,
        pub follows_mts_esp: bool,
    }

    fn snapshot_of(telemetry: &Telemetry) -> Box<Snapshot> {
        Box::new(Snapshot {
            view: View::from(&telemetry.view),
            given: Param::ALL.map(|param| telemetry.given[param as usize]),
            sample_rate_hz: telemetry.sample_rate_hz,
            follows_mts_esp: telemetry.follows_mts_esp,
        })
    }

    impl EditorEnd {
        pub fn snapshot(&mut self) -> &Snapshot {
            let snapshot = snapshot_of(self.telemetry());
            self.released_snapshot.insert(snapshot)
        }
    }

    impl Session {
        pub fn snapshot(&self) -> &Snapshot {
            self.released_snapshot
                .get_or_init(|| snapshot_of(self.telemetry()))
        }
    }

    impl AudioEnd {
        pub fn next_reclaimed(&mut self) -> Option<Param> {
            std::iter::from_fn(|| self.pop_reclaimed()).find_map(Param::of)
        }
    }
}
