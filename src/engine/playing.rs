//! One note, from its key going down to its last sound.

use super::channel::{Channels, Touch};
use super::settings::Settings;
use crate::dsp::pan_gains;
use crate::event::{Expression, NEUTRAL_RELEASE, Note};
use crate::instrument::allocator::Sound;
use crate::instrument::voice::Controls;
use crate::patch::choice::{Model, PressureTo};
use crate::patch::{Parameter, Patch};

/// The decay time under the damper: short, and long enough to hear each note's pitch.
pub const DAMPER_SECONDS: f32 = 0.2;
/// The time constant in which a hard pluck sinks to its pitch.
const PLUCK_GLIDE_SECONDS: f32 = 0.1;
/// What full pressure does to the pitch, in semitones, or to `brightness`.
const PRESSURE_BEND: f32 = 2.0;
const PRESSURE_BRIGHTNESS: f32 = 0.5;

/// Where a note is in its life. Times are on the engine's clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Until this time, other notes can join its chord.
    Gathering(u64),
    /// It starts at this time.
    Due(u64),
    Sounding,
    /// Its key is down, and a later note has taken its sound; it may get it back.
    Shadowed,
    /// It is silent by this time.
    Fading(u64),
    Ended,
}

/// What the finger is doing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Key {
    Down,
    /// Lifted at this velocity.
    Up(f32),
    /// Lifted, with the string left to ring.
    LetRing,
}

/// How a note takes over the sound of an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slur {
    HammerOn,
    Slide,
}

/// The parts of a note's pitch, in semitones.
#[derive(Debug, Clone, Copy, Default)]
pub struct Pitch {
    /// From A4, before `tuning` and bends.
    pub rest: f32,
    /// From A440, with all that holds still.
    pub steady: f32,
    pub vibrato_depth: f32,
    pub slide: f32,
    pub slide_per_second: f32,
    pub pluck_glide: f32,
}

impl Pitch {
    pub fn is_moving(&self) -> bool {
        self.vibrato_depth != 0.0 || self.slide != 0.0 || self.pluck_glide != 0.0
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
            self.pluck_glide = if glide > 2e-4 { glide } else { 0.0 };
        }
    }

    /// Octaves from A440, where the vibrato's `swing` is -1 to 1.
    pub fn octaves(&self, swing: f32) -> f32 {
        (self.steady + self.slide + self.pluck_glide + self.vibrato_depth * swing) * (1.0 / 12.0)
    }
}

/// What all notes obey.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub settings: &'a Settings,
    pub channels: &'a Channels,
    pub damper: bool,
}

/// One note.
#[derive(Debug, Clone)]
pub struct Playing {
    pub name: Note,
    pub part: usize,
    /// The index of its instrument, and whether its part applies the channel's volume and pan.
    pub instrument: usize,
    pub is_mixed_by_part: bool,
    /// The key as its instrument hears it, which differs for a kit on a split keyboard.
    pub played_key: u8,
    pub velocity: f32,
    pub stage: Stage,
    pub started: u64,
    pub key: Key,
    pub sostenuto: bool,
    /// What its MPE channel said when the key came up; the channel may now serve another note.
    pub last_touch: Option<Touch>,
    expression: [f32; 9],
    pub adapted_semitones: f64,
    pub pitch: Pitch,
    pub fretboard_string: Option<usize>,
    pub slur: Option<Slur>,
    pub sound: Option<Sound>,
    pub controls: Controls,
    /// Whether its pitch, or its tone as well, must be worked out again.
    pub stale_pitch: bool,
    pub stale_tone: bool,
}

impl Playing {
    pub fn new(name: Note, velocity: f32, part: usize, instrument: usize, now: u64) -> Self {
        let mut note = Self {
            name,
            part,
            instrument,
            is_mixed_by_part: false,
            played_key: name.key,
            velocity,
            stage: Stage::Due(now),
            started: now,
            key: Key::Down,
            sostenuto: false,
            last_touch: None,
            expression: [0.0; 9],
            adapted_semitones: 0.0,
            pitch: Pitch::default(),
            fretboard_string: None,
            slur: None,
            sound: None,
            controls: Controls::default(),
            stale_pitch: true,
            stale_tone: true,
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

    fn expressed(&self, kind: Expression) -> f32 {
        self.expression[kind as usize]
    }

    /// Its own bend, pressure and timbre with its channel's, and with its MPE master's.
    fn touch(&self, around: Surroundings) -> Touch {
        let (channels, range) = (around.channels, around.settings.patch[Parameter::BendRange]);
        let mut touch = self
            .last_touch
            .unwrap_or_else(|| channels.touch(self.name.channel, range));
        if channels.zones.is_member(self.name.channel) {
            let master = channels.touch(channels.zones.lead(self.name.channel), range);
            touch.bend_semitones += master.bend_semitones;
            touch.pressure = touch.pressure.max(master.pressure);
            touch.timbre += master.timbre;
        }
        touch.pressure = touch.pressure.max(self.expressed(Expression::Pressure));
        touch
    }

    /// Looks up the key's pitch, and tells whether it has one. If not, it keeps its last.
    pub fn tune(&mut self, settings: &Settings) -> bool {
        let rest = settings.rest_semitones(
            self.instrument,
            self.name.channel,
            self.played_key,
            self.adapted_semitones,
        );
        // No string is twenty octaves from A4, and beyond that the powers of two overflow.
        rest.map(|rest| self.pitch.rest = rest.clamp(-240.0, 240.0) as f32)
            .is_some()
    }

    /// Works out the parts of the pitch that controllers set.
    pub fn update_pitch(&mut self, around: Surroundings) {
        let (patch, touch) = (
            around.settings.instrument(self.instrument),
            self.touch(around),
        );
        let pressed = |role| {
            if patch.choice::<PressureTo>() == role {
                touch.pressure
            } else {
                0.0
            }
        };
        let bend = touch.bend_semitones
            + self.expressed(Expression::Tuning)
            + PRESSURE_BEND * pressed(PressureTo::Bend);
        self.pitch.steady = self.pitch.rest + around.settings.tuning_semitones + bend;
        let lead = around.channels.lead(self.name.channel);
        let vibrato = patch[Parameter::Vibrato]
            + lead.gestures.modulation
            + self.expressed(Expression::Vibrato);
        let depth = lead
            .vibrato_depth_semitones
            .unwrap_or(patch[Parameter::VibratoDepth] * 0.01);
        self.pitch.vibrato_depth = depth * (vibrato + pressed(PressureTo::Vibrato)).min(1.0);
        self.stale_pitch = false;
    }

    /// Works out all of [`Playing::controls`] but the moving pitch.
    pub fn update_tone(&mut self, around: Surroundings) {
        let (settings, touch) = (around.settings, self.touch(around));
        let (patch, lead) = (
            settings.instrument(self.instrument),
            around.channels.lead(self.name.channel),
        );
        let decay_seconds =
            settings.decay_seconds(self.instrument, self.expressed(Expression::DecayOffset));
        let pressed = if patch.choice::<PressureTo>() == PressureTo::Brightness {
            touch.pressure
        } else {
            0.0
        };
        let brightness = patch[Parameter::Brightness]
            + touch.timbre
            + PRESSURE_BRIGHTNESS * pressed
            + (self.expressed(Expression::Timbre) - 0.5)
            + self.expressed(Expression::BrightnessOffset);
        let (channel_gain, channel_pan) = if self.is_mixed_by_part {
            (1.0, 0.0)
        } else {
            (lead.gain(), lead.pan)
        };
        let gain =
            channel_gain * self.expressed(Expression::Volume) * self.expressed(Expression::Swell);
        let place =
            place_of(patch, self.played_key) + channel_pan + self.expressed(Expression::Pan);
        let is_fading = matches!(self.stage, Stage::Fading(_));
        // A change of zones can take the pedal away without lifting it.
        let own = around.channels.get(self.name.channel);
        self.sostenuto &= own.gestures.sostenuto || lead.gestures.sostenuto;
        self.controls = Controls {
            damping_seconds: self.damping_seconds(patch, lead.gestures.sustain, around.damper),
            brightness: brightness.clamp(0.0, 1.0),
            pressure: touch.pressure,
            held: !is_fading
                && (self.key == Key::Down || self.sostenuto || lead.gestures.sustain >= 0.5),
            gains: pan_gains(place).map(|side| if is_fading { 0.0 } else { side * gain }),
            ..open_string(settings, patch, self.pitch.rest, decay_seconds)
        };
        self.stale_tone = false;
    }

    fn damping_seconds(&self, patch: &Patch, sustain: f32, damper: bool) -> f32 {
        let by_key = match self.key {
            Key::Up(velocity) if !self.sostenuto => {
                release_seconds(patch, sustain) * (2.0 * (NEUTRAL_RELEASE - velocity)).exp2()
            }
            _ => f32::INFINITY,
        };
        if damper {
            by_key.min(DAMPER_SECONDS)
        } else {
            by_key
        }
    }
}

/// The decay time of a string whose key is up. The dampers lift over the middle half of the
/// pedal's travel, and a `release` at its top means that there are none.
pub fn release_seconds(patch: &Patch, sustain: f32) -> f32 {
    let has_dampers = patch[Parameter::Release] < Parameter::Release.spec().range().1;
    let contact = if has_dampers {
        (1.5 - 2.0 * sustain).clamp(0.0, 1.0)
    } else {
        0.0
    };
    patch[Parameter::Release] / contact.powi(3)
}

/// Where `width` puts a key, from -1 to 1. A kit places its own pieces.
pub fn place_of(patch: &Patch, key: u8) -> f32 {
    if patch.is_kit() {
        0.0
    } else {
        patch[Parameter::Width] * ((f32::from(key) - 62.0) / 30.0).clamp(-1.0, 1.0)
    }
}

/// The controls of a string that nobody touches, `rest_semitones` from A4.
pub fn open_string(
    settings: &Settings,
    patch: &Patch,
    rest_semitones: f32,
    decay_seconds: f32,
) -> Controls {
    let (rest_ratio, tuning) = (
        (rest_semitones / 12.0).exp2(),
        settings.patch[Parameter::Tuning] / 440.0,
    );
    // The textbook's factor per period does not change with the rate of ticking.
    let ratio = if patch.choice::<Model>() == Model::Textbook {
        rest_ratio
    } else {
        rest_ratio * tuning
    };
    Controls {
        frequency_hz: 440.0 * rest_ratio * tuning,
        rest_frequency_hz: 440.0 * rest_ratio,
        decay_seconds: decay_seconds * ratio.powf(-patch[Parameter::DecayTracking]),
        damping_seconds: f32::INFINITY,
        brightness: patch[Parameter::Brightness],
        pressure: 0.0,
        held: false,
        gains: [1.0; 2],
    }
}
