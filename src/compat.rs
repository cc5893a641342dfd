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
    pub use crate::params::EditorSettings as Settings;
    use crate::params::{ParameterChange, Parameters};
    use crate::patch::Parameter;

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
        pub fn take_changed(&self) -> bool {
            let changed = Parameter::ALL.map(|param| self.get(param).take_changed());
            changed.contains(&true)
        }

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
    use crate::engine::Engine;
    use crate::event::Event;
    pub use crate::link::SongControls as Transport;
    use crate::link::{AudioEnd, EditorEnd, Telemetry};
    use crate::patch::{Parameter, Patch};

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
        pub fn next_event(&mut self) -> Option<Event> {
            self.next_command().map(|command| command.event)
        }

        pub fn begin_block(&mut self, engine: &mut Engine, given: &Patch, sample_rate_hz: f32) {
            self.released_rate_hz = sample_rate_hz;
            self.song.follow(engine, || given.clone(), sample_rate_hz);
        }

        pub fn perform(&mut self, engine: &mut Engine, event: Event) {
            self.tap.event(event);
            engine.handle(event);
        }

        pub fn render(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) {
            let done = self.song.render(engine, left, right);
            engine.render(&mut left[done..], &mut right[done..]);
            self.clip.mix(left, right, self.released_rate_hz);
            self.tap.advance(left.len(), self.released_rate_hz);
        }

        pub fn saw_controller(&self, number: u8) {
            self.tap.controller(number);
        }

        pub fn show(
            &mut self,
            engine: &Engine,
            given: &Patch,
            block: [&[f32]; 2],
            sample_rate_hz: f32,
            follows_mts_esp: bool,
        ) {
            (self.tap).audio(block, !engine.is_silent() || self.clip.is_playing());
            if self.tap.is_telemetry_due() {
                let given = Parameter::ALL.map(|param| given[param]);
                (self.tap).telemetry(engine, given, sample_rate_hz, follows_mts_esp);
            }
        }

        pub fn next_reclaimed(&mut self) -> Option<Param> {
            std::iter::from_fn(|| self.pop_reclaimed()).find_map(Param::of)
        }
    }
}

pub mod score {
    use std::path::Path;
    use std::sync::OnceLock;

    use crate::event::Event;
    use crate::file::FileError;
    use crate::score::songs::Song;
    use crate::score::{
        Cue, CueKind, ImportOptions, Imported, Score, ScoreError, SongFormat, import_bytes,
        import_file, import_keys,
    };

    /// Succeeded by [`CueKind`].
    #[derive(Debug, Clone, PartialEq)]
    pub enum Action {
        Event(Event),
        SysEx(Box<[u8]>),
        Tempo(f64),
    }

    impl From<Event> for Action {
        fn from(event: Event) -> Self {
            Self::Event(event)
        }
    }

    /// Succeeded by [`Cue`].
    #[derive(Debug, Clone, PartialEq)]
    pub struct Timed {
        pub seconds: f64,
        pub action: Action,
    }

    impl Timed {
        pub fn new(seconds: f64, action: impl Into<Action>) -> Self {
            Self {
                seconds,
                action: action.into(),
            }
        }
    }

    impl From<Timed> for Cue {
        fn from(timed: Timed) -> Self {
            let kind = match timed.action {
                Action::Event(event) => CueKind::Event(event),
                Action::SysEx(message) => CueKind::SysEx(message),
                Action::Tempo(beats_per_minute) => CueKind::Tempo(beats_per_minute),
            };
            Self::new(timed.seconds, kind)
        }
    }

    /// A score's cues as [`Score::actions`] lends them, made when it is first called.
    #[derive(Debug, Clone, Default)]
    pub(crate) struct ReleasedActions(OnceLock<Vec<Timed>>);

    /// They follow from the cues, so they make no two scores differ.
    impl PartialEq for ReleasedActions {
        fn eq(&self, _: &Self) -> bool {
            true
        }
    }

    #[doc(hidden)]
    impl Score {
        pub fn new(actions: Vec<Timed>, seconds: f64) -> Result<Self, ScoreError> {
            Self::from_cues(actions.into_iter().map(Cue::from).collect(), seconds)
        }

        pub fn actions(&self) -> &[Timed] {
            let timed = |cue: &Cue| {
                let action = match &cue.kind {
                    CueKind::SysEx(message) => Action::SysEx(message.clone()),
                    CueKind::Tempo(beats_per_minute) => Action::Tempo(*beats_per_minute),
                    other => Action::Event(other.event()?),
                };
                Some(Timed::new(cue.seconds, action))
            };
            (self.released_actions.0).get_or_init(|| self.cues().iter().filter_map(timed).collect())
        }
    }

    /// Succeeded by [`SongFormat`].
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub enum Format {
        Midi,
        Tune,
        Keys,
    }

    impl From<Format> for SongFormat {
        fn from(format: Format) -> Self {
            match format {
                Format::Midi => Self::Midi,
                Format::Tune => Self::Tune,
                Format::Keys => Self::Keys,
            }
        }
    }

    impl Format {
        /// `None` for a format that came later.
        fn of(format: SongFormat) -> Option<Self> {
            let released = [Self::Midi, Self::Tune, Self::Keys];
            released.into_iter().find(|&old| format == old.into())
        }

        pub fn name(self) -> &'static str {
            SongFormat::from(self).name()
        }

        pub fn named_by(path: &Path) -> Option<Self> {
            SongFormat::named_by(path).and_then(Self::of)
        }
    }

    /// Succeeded by [`ImportOptions`].
    #[derive(Debug, Clone, Copy, PartialEq)]
    pub struct ReadOptions {
        pub full_range: bool,
        pub columns_per_minute: f64,
    }

    impl Default for ReadOptions {
        fn default() -> Self {
            Self {
                full_range: false,
                columns_per_minute: 240.0,
            }
        }
    }

    impl From<&ReadOptions> for ImportOptions {
        fn from(options: &ReadOptions) -> Self {
            Self {
                full_range: options.full_range,
                columns_per_minute: Some(options.columns_per_minute),
                ..Self::default()
            }
        }
    }

    /// Succeeded by [`Imported`].
    #[derive(Debug, Clone, PartialEq)]
    pub struct Reading {
        pub score: Score,
        pub format: Format,
        pub warnings: Vec<String>,
    }

    /// A format that came later counts as MIDI, as a built-in song does.
    impl From<Imported> for Reading {
        fn from(imported: Imported) -> Self {
            Self {
                score: imported.score,
                format: Format::of(imported.format).unwrap_or(Format::Midi),
                warnings: imported.warnings,
            }
        }
    }

    pub fn load(path: &Path, options: &ReadOptions) -> Result<Reading, FileError> {
        import_file(path, &options.into()).map(Reading::from)
    }

    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ScoreError> {
        import_bytes(bytes, &options.into()).map(Reading::from)
    }

    pub fn parse_keys(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ScoreError> {
        import_keys(bytes, &options.into()).map(Reading::from)
    }

    #[doc(hidden)]
    impl Song {
        pub fn reading(&self) -> Reading {
            self.imported().into()
        }
    }
}

pub mod fit {
    use std::path::PathBuf;

    use crate::analysis::{NoteError, Recording, frames};
    use crate::fit::{
        Audition, MatchError, Progress, READING_SHARE, RecordedNote, Recordings, Report, comparison,
    };
    use crate::patch::matched::MatchedError;
    use crate::patch::{Matched, Preset};

    pub const MAX_NOTES: usize = Matched::MAX_NOTES;
    pub const EXTENSIONS: [&str; 7] = ["wav", "flac", "aif", "aiff", "mp3", "ogg", "oga"];
    /// The patch is played for at least this long, however short its recording.
    const LEAST_SECONDS: f32 = 3.0;

    /// Succeeded by [`MatchError`].
    #[derive(Debug, thiserror::Error)]
    pub enum FitError {
        #[error("{name}: {cause}")]
        Note { name: String, cause: NoteError },
        #[error("a patch is matched to between 1 and {MAX_NOTES} notes, not {0}")]
        Count(usize),
        #[error("the notes are beyond what a patch can hold: {0}")]
        Unplayable(#[from] MatchedError),
        #[error("cancelled")]
        Cancelled,
    }

    /// Succeeded by [`crate::fit::Match`].
    #[derive(Debug, Clone)]
    pub struct Fit {
        pub preset: Preset,
        pub notes: Vec<FittedNote>,
    }

    #[derive(Debug, Clone)]
    pub struct FittedNote {
        pub name: String,
        pub recording: Recording,
        pub played: Vec<f32>,
        pub report: Report,
    }

    impl FittedNote {
        pub fn pair(&self) -> [Vec<f32>; 2] {
            comparison::pair(&self.recording.samples, &self.played)
        }
    }

    /// Fits one patch to the first note of each file, and refuses them all if one is bad.
    pub fn from_files(paths: &[PathBuf], progress: Progress) -> Result<Fit, FitError> {
        check_count(paths.len())?;
        let read = |(index, path): (usize, &PathBuf)| {
            let name = crate::text::printable(&path.to_string_lossy());
            let done = READING_SHARE * index as f32 / paths.len() as f32;
            match Recording::read(path, &|| progress(done).is_break()) {
                Ok(recording) => Ok((name, recording)),
                Err(NoteError::Cancelled) => Err(FitError::Cancelled),
                Err(cause) => Err(FitError::Note { name, cause }),
            }
        };
        let recordings: Result<_, _> = paths.iter().enumerate().map(read).collect();
        from_recordings(recordings?, &|done| {
            progress(READING_SHARE + (1.0 - READING_SHARE) * done)
        })
    }

    pub fn from_recordings(
        recordings: Vec<(String, Recording)>,
        progress: Progress,
    ) -> Result<Fit, FitError> {
        let count = recordings.len();
        check_count(count)?;
        let note = |(name, recording): (String, Recording)| RecordedNote {
            file: name.into(),
            seconds: 0.0,
            is_one_of_several: false,
            recording,
        };
        let recordings = Recordings {
            notes: recordings.into_iter().map(note).collect(),
            passed_over: Vec::new(),
        };
        let found = recordings.fit(progress).map_err(|error| match error {
            MatchError::Unplayable(cause) => FitError::Unplayable(cause),
            MatchError::Cancelled => FitError::Cancelled,
            MatchError::NoNotes(_) | MatchError::TooMany => FitError::Count(count),
        })?;
        let (preset, audition) = (found.preset, Audition::new());
        let notes = found.notes.into_iter().map(|note| {
            let RecordedNote {
                file, recording, ..
            } = note.recorded;
            let length = recording.samples.len().max(frames(LEAST_SECONDS));
            FittedNote {
                name: file.to_string_lossy().into_owned(),
                played: audition.play(&preset.patch, note.report.pitch_hz, note.velocity, length),
                recording,
                report: note.report,
            }
        });
        Ok(Fit {
            notes: notes.collect(),
            preset,
        })
    }

    fn check_count(count: usize) -> Result<(), FitError> {
        let is_within = (1..=MAX_NOTES).contains(&count);
        is_within.then_some(()).ok_or(FitError::Count(count))
    }
}
