//! One note, from its pluck's arrival to its last sound.

use super::vibrato::FingerVibrato;
use crate::engine::input::{Context, Release, Touch};
use crate::engine::perform::{Origin, Pluck};
use crate::event::Expression;
use crate::instrument::allocator::Sound;
use crate::instrument::handling::Handling;
use crate::instrument::voice::{Controls, Onset};
use crate::music::{Articulation, Technique};
use crate::patch::Patch;

/// The time constant in which a hard pluck sinks to its pitch.
const PLUCK_GLIDE_SECONDS: f32 = 0.1;
/// It ends a tenth of a cent from the note, as a string at rest costs less.
const LEAST_PLUCK_GLIDE_SEMITONES: f32 = 1e-3;

/// Where a note is in its life.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Its pluck's time has not come.
    Waiting,
    Sounding,
    /// Its key is down, and a later note has taken its sound; it may get it back.
    Shadowed,
    /// It is silent by this frame.
    Fading(u64),
    Ended,
}

/// What the finger is doing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum KeyState {
    Down,
    Up(Release),
    /// The guitarist has stopped the string.
    Stopped,
}

/// The parts of a note's pitch, in semitones.
#[derive(Debug, Clone, Copy, Default)]
pub struct Pitch {
    /// From A4, before `tuning` and bends.
    pub rest: f32,
    pub tuning: f32,
    /// What controllers add.
    pub bend: f32,
    /// What the note's own [`Bend`](crate::music::Bend) adds by now.
    pub own_bend: f32,
    /// The swing to each side of the even vibrato, which all notes share.
    pub vibrato_depth: f32,
    pub finger_vibrato: FingerVibrato,
    /// How far a slide out of the note ends below it.
    pub fall: f32,
    pub slide: f32,
    pub slide_per_second: f32,
    /// Whether a slide is heard a fret at a time.
    pub is_fretted: bool,
    /// The interval that divides this slide into whole frets.
    fret: f32,
    pub pluck_glide: f32,
}

impl Pitch {
    pub fn is_moving(&self) -> bool {
        self.vibrato_depth != 0.0
            || self.finger_vibrato.is_moving()
            || self.slide != 0.0
            || self.pluck_glide != 0.0
    }

    /// Sets off from this many semitones away, to arrive in `seconds`.
    pub fn start_slide(&mut self, semitones: f32, seconds: f32) {
        self.slide = semitones;
        self.slide_per_second = semitones.abs() / seconds.max(1e-4);
        self.fret = semitones / semitones.abs().round().max(1.0);
    }

    /// How far from its goal a slide sounds.
    pub fn heard_slide(&self) -> f32 {
        if self.is_fretted && self.slide != 0.0 {
            self.fret * (self.slide / self.fret).round()
        } else {
            self.slide
        }
    }

    /// Lets slide and pluck glide run on.
    pub fn advance(&mut self, seconds: f32) {
        if self.slide != 0.0 {
            self.slide = (self.slide.abs() - self.slide_per_second * seconds)
                .max(0.0)
                .copysign(self.slide);
        }
        if self.pluck_glide != 0.0 {
            let glide = self.pluck_glide / (1.0 + seconds / PLUCK_GLIDE_SECONDS);
            self.pluck_glide = if glide > LEAST_PLUCK_GLIDE_SEMITONES {
                glide
            } else {
                0.0
            };
        }
    }

    /// From A440, with all that holds still.
    pub fn steady(&self) -> f32 {
        self.rest + self.tuning + self.bend + self.own_bend - self.fall
    }

    /// Octaves from A440, where the vibrato's `swing` is -1 to 1.
    pub fn octaves(&self, swing: f32) -> f32 {
        let vibrato = self.vibrato_depth * swing + self.finger_vibrato.semitones;
        (self.steady() + self.heard_slide() + self.pluck_glide + vibrato) * (1.0 / 12.0)
    }
}

/// A finger that damps a string for a while.
#[derive(Debug, Clone, Copy)]
pub struct FingerDamping {
    pub seconds_left: f32,
    /// The time in which the string would fall 60 dB under it.
    pub decay_seconds: f32,
}

/// The strokes of one note after its first.
#[derive(Debug, Clone, Copy)]
pub struct Restrokes {
    /// When the next is due.
    pub next_frame: Option<f64>,
    pub count: usize,
    /// The tremolo's note value, which a change of tempo does not alter.
    pub step_quarters: Option<f64>,
    /// The velocity of the latest, as a share of the note's.
    pub strength: f32,
}

impl Restrokes {
    pub const NONE: Self = Self {
        next_frame: None,
        count: 0,
        step_quarters: None,
        strength: 1.0,
    };
}

/// One note.
#[derive(Debug, Clone)]
pub struct ActiveNote {
    pub pluck: Pluck,
    /// Its index in the mixer's parts.
    pub part: usize,
    pub phase: Phase,
    /// The frame on which it began to sound.
    pub started: u64,
    /// The seed of its pluck and its noises.
    pub seed: u64,
    /// Whether its own bend or vibrato has yet to run its course, and the depth of that vibrato by now.
    pub follows_technique: bool,
    pub own_vibrato: f32,
    pub handling: Handling,
    pub restrokes: Restrokes,
    pub finger_damping: Option<FingerDamping>,
    /// Whether `bend_notes` has chosen it, and where the wheel was when it last looked.
    pub follows_wheel: bool,
    pub wheel_semitones: f32,
    /// Whether a lifted key or a hand has come to end it.
    pub is_let_go: bool,
    pub key: KeyState,
    pub sostenuto: bool,
    /// What its MPE channel said when the key came up; the channel may now serve another note.
    pub last_touch: Option<Touch>,
    expression: [f32; 9],
    pub adapted_semitones: f64,
    pub pitch: Pitch,
    pub sound: Option<Sound>,
    pub controls: Controls,
    /// Whether its pitch or its tone must be worked out again.
    pub stale_pitch: bool,
    pub stale_tone: bool,
    /// Whether a parameter has changed its tone, and the round-robin has yet to reach it.
    pub has_deferred_tone: bool,
    pub owes_stop_report: bool,
    /// Whether its time has come, and its take has put it off.
    pub is_varied: bool,
}

impl ActiveNote {
    pub fn new(pluck: Pluck, part: usize) -> Self {
        let mut note = Self {
            pluck,
            part,
            phase: Phase::Waiting,
            started: 0,
            seed: 0,
            follows_technique: true,
            own_vibrato: 0.0,
            handling: Handling::default(),
            restrokes: Restrokes::NONE,
            finger_damping: None,
            follows_wheel: true,
            wheel_semitones: 0.0,
            is_let_go: false,
            key: KeyState::Down,
            sostenuto: false,
            last_touch: None,
            expression: [0.0; 9],
            adapted_semitones: 0.0,
            pitch: Pitch::default(),
            sound: None,
            controls: Controls::default(),
            stale_pitch: true,
            stale_tone: true,
            has_deferred_tone: false,
            owes_stop_report: false,
            is_varied: false,
        };
        for (kind, rest) in [
            (Expression::Volume, 1.0),
            (Expression::Swell, 1.0),
            (Expression::Timbre, 0.5),
        ] {
            note.express(kind, rest);
        }
        note
    }

    pub fn express(&mut self, kind: Expression, value: f32) {
        let (min, max) = match kind {
            Expression::Tuning => (-120.0, 120.0),
            Expression::Volume => (0.0, 4.0),
            Expression::Pan | Expression::DecayOffset | Expression::BrightnessOffset => (-1.0, 1.0),
            Expression::Swell | Expression::Vibrato | Expression::Timbre | Expression::Pressure => {
                (0.0, 1.0)
            }
        };
        self.expression[kind as usize] = value.clamp(min, max);
        self.stale_pitch = true;
        self.stale_tone |= !matches!(kind, Expression::Tuning | Expression::Vibrato);
    }

    /// Takes up its own bend and vibrato as they are at this age.
    pub fn follow_technique(&mut self, age_seconds: f32) {
        let Technique { bend, vibrato, .. } = &self.pluck.note.technique;
        self.pitch.own_bend = bend.semitones_at(age_seconds);
        if self.pitch.is_fretted && bend.is_sliding_at(age_seconds) {
            self.pitch.own_bend = self.pitch.own_bend.round();
        }
        if age_seconds >= vibrato.from_seconds {
            // A depth that is not a number is none.
            self.own_vibrato = vibrato.depth.max(0.0);
        }
        self.follows_technique = age_seconds < bend.seconds().max(vibrato.from_seconds);
        self.stale_pitch = true;
    }

    /// Lets a finger's damping run out.
    pub fn advance_finger_damping(&mut self, elapsed_seconds: f32) {
        if let Some(finger) = &mut self.finger_damping {
            finger.seconds_left -= elapsed_seconds;
            if finger.seconds_left <= 0.0 {
                (self.finger_damping, self.stale_tone) = (None, true);
            }
        }
    }

    pub fn expressed(&self, kind: Expression) -> f32 {
        self.expression[kind as usize]
    }

    /// The patch of its instrument.
    pub fn patch<'a>(&self, context: Context<'a>) -> &'a Patch {
        context.live.instrument(self.pluck.role.instrument)
    }

    pub fn onset(&self) -> Onset {
        Onset {
            key: self.pluck.played_key,
            velocity: self.pluck.note.velocity * self.restrokes.strength,
            seed: self.seed,
        }
    }

    pub fn articulation(&self) -> Articulation {
        self.pluck.note.articulation()
    }

    pub fn string(&self) -> Option<u8> {
        self.pluck.note.technique.string
    }

    /// Whether the guitarist made it, and no host asked for it.
    pub fn is_generated(&self) -> bool {
        self.pluck.is_generated()
    }

    /// Whether both are on one string of one instrument. Each channel of a score is another guitar,
    /// so that a strum does not stop the melody above it.
    pub fn shares_string(&self, other: &Self) -> bool {
        let origins = [self.pluck.origin, other.pluck.origin];
        self.string().is_some()
            && (self.part, self.string()) == (other.part, other.string())
            && (!origins.contains(&Origin::Score)
                || self.pluck.note.channel == other.pluck.note.channel)
    }
}
