//! An electric guitar's amplifier, after Sullivan: distortion, a loudspeaker, and a path through
//! the air back to the strings.

use std::f32::consts::TAU;

use fearless_simd::Simd;
use realfft::num_complex::Complex32;

use super::tone_stack::ToneStack;
use crate::dsp::biquad::{Biquad, Shape};
use crate::dsp::delay::Delay;
use crate::dsp::ramp::Ramp;
use crate::dsp::saturator::Saturator;
use crate::dsp::{CONTROL_FRAMES, gain_from_db};
use crate::instrument::plucked::strings::STRING_GAIN;
use crate::patch::choice::Cabinet;
use crate::patch::{Parameter, Patch};

/// With no drive, a string at full velocity is this far into the clipping curve.
const CLEAN_LEVEL: f32 = 0.25;
/// The clipped wave's size, in strings at full velocity.
const OUTPUT_LEVEL: f32 = 1.0;
/// At full `feedback` the loudspeaker can hold a string at this many times full velocity.
const MOST_FEEDBACK: f32 = 2.0;
/// The partials among which a note looks for one that will feed back.
const BLOOMING_PARTIALS: u8 = 4;
/// How much of an overtone must come back in phase for it to take over.
const LEAST_BLOOM: f32 = 0.2;

type Filter = (Shape, f32, f32);
const FLAT: Filter = (Shape::Bell(1.0), 1000.0, 1.0);

/// A loudspeaker's low resonance, mid scoop, presence peak and steep top end.
fn filters(cabinet: Cabinet) -> [Filter; 5] {
    let speaker = |low_hz, scoop, presence_hz, top_hz| {
        [
            (Shape::Highpass, low_hz, 1.1),
            (Shape::Bell(scoop), 550.0, 0.8),
            (Shape::Bell(1.7), presence_hz, 1.4),
            (Shape::Lowpass, top_hz, 1.2),
            (Shape::Lowpass, top_hz, 0.55),
        ]
    };
    match cabinet {
        Cabinet::None => [(Shape::Highpass, 15.0, 0.7), FLAT, FLAT, FLAT, FLAT],
        Cabinet::Combo => speaker(90.0, 0.8, 2800.0, 5000.0),
        Cabinet::Stack => speaker(75.0, 0.6, 2300.0, 4400.0),
        Cabinet::Bass => speaker(38.0, 0.7, 1500.0, 3200.0),
    }
}

/// One amplifier. It is mono.
#[derive(Debug)]
pub struct Amplifier {
    sample_rate_hz: f32,
    /// 0 while it is off, 1 while it is on.
    wet: Ramp,
    /// It stops only between control periods, so that the strings hear the same in any blocks.
    is_running: bool,
    drive: Ramp,
    makeup: Ramp,
    saturator: Saturator,
    cabinet: [Biquad; 5],
    tone_stack: ToneStack,
    air: Delay,
    air_frames: Ramp,
    air_goal_frames: f32,
    feeds_back: bool,
}

impl Amplifier {
    /// An amplifier that is off.
    pub fn new(sample_rate_hz: f32) -> Self {
        let longest_seconds = Parameter::FeedbackDelay.spec().range().1 / 1000.0;
        Self {
            sample_rate_hz,
            wet: Ramp::default(),
            is_running: false,
            drive: Ramp::default(),
            makeup: Ramp::default(),
            saturator: Saturator::default(),
            cabinet: Default::default(),
            tone_stack: ToneStack::new(sample_rate_hz),
            air: Delay::new((longest_seconds * sample_rate_hz) as usize + CONTROL_FRAMES),
            air_frames: Ramp::default(),
            air_goal_frames: 0.0,
            feeds_back: false,
        }
    }

    /// Follows a patch: smoothly if the instrument is `audible`.
    pub fn steer(&mut self, patch: &Patch, audible: bool) {
        let is_running = audible && !self.is_off();
        self.wet.aim(patch[Parameter::Amp], audible);
        self.is_running = !self.wet.is_off();
        if self.is_off() {
            return;
        }
        self.tone_stack.steer(patch, is_running);
        if !is_running {
            self.saturator.clear();
            self.cabinet.iter_mut().for_each(Biquad::clear);
            self.air.clear();
        }
        let drive = CLEAN_LEVEL * gain_from_db(patch[Parameter::Drive]);
        self.drive.aim(drive / STRING_GAIN, is_running);
        // Keeps a full-velocity note at one level, whatever the drive.
        self.makeup.aim(
            OUTPUT_LEVEL * STRING_GAIN * drive.hypot(1.0) / drive,
            is_running,
        );
        for (biquad, (shape, hertz, quality)) in
            self.cabinet.iter_mut().zip(filters(patch.choice()))
        {
            biquad.tune(shape, hertz / self.sample_rate_hz, quality);
        }
        let frames = patch[Parameter::FeedbackDelay] / 1000.0 * self.sample_rate_hz;
        self.air_goal_frames = frames.max(CONTROL_FRAMES as f32 + 1.0);
        self.air_frames.aim(self.air_goal_frames, is_running);
        self.feeds_back = patch.is_on(Parameter::Feedback);
    }

    /// Stops it, if it has faded out, and lets its tone controls move on.
    pub fn begin_period(&mut self, elapsed_seconds: f32) {
        self.tone_stack.glide(elapsed_seconds);
        self.is_running = !self.wet.is_off();
    }

    /// Whether it has no effect.
    pub fn is_off(&self) -> bool {
        !self.is_running
    }

    /// The coupling of a held string to the loudspeaker, as a multiple of its own decay rate.
    ///
    /// A guitarist turns until a note catches. So the sign is the one that brings a low overtone
    /// back in phase and the fundamental out of phase, or failing that, sustains the fundamental.
    pub fn coupling(&self, patch: &Patch, frequency_hz: f32) -> f32 {
        if self.is_off() || !self.feeds_back {
            return 0.0;
        }
        let in_phase = |number: u8| {
            let angle = TAU * f32::from(number) * frequency_hz / self.sample_rate_hz;
            let path = Complex32::cis(-angle * (self.air_goal_frames + Saturator::DELAY_FRAMES));
            self.cabinet
                .iter()
                .fold(path, |path, biquad| path * biquad.response(angle))
                .re
                / f32::from(number).sqrt()
        };
        let sustaining = in_phase(1).signum();
        let blooms =
            (2..=BLOOMING_PARTIALS).any(|number| -sustaining * in_phase(number) > LEAST_BLOOM);
        MOST_FEEDBACK * patch[Parameter::Feedback] * if blooms { -sustaining } else { sustaining }
    }

    /// What reaches the strings during the next frames, on their own scale.
    pub fn feedback<'a>(&mut self, drive: &'a mut [f32]) -> &'a [f32] {
        for (ahead, sample) in drive.iter_mut().enumerate() {
            *sample = self.air.between(self.air_frames.advance() - ahead as f32);
        }
        drive
    }

    /// Amplifies up to a control period in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let mut driven = [0.0; CONTROL_FRAMES];
        let driven = &mut driven[..left.len().min(CONTROL_FRAMES)];
        for ((driven, left), right) in driven.iter_mut().zip(&*left).zip(&*right) {
            *driven = 0.5 * (left + right) * self.drive.advance();
        }
        self.saturator.process(simd, driven);
        for ((clipped, left), right) in driven.iter().zip(left).zip(right) {
            let speaker = self
                .cabinet
                .iter_mut()
                .fold(*clipped, |wave, biquad| biquad.process(wave));
            self.air.push(speaker);
            let toned = self.tone_stack.process(speaker);
            let (output, wet) = (toned * self.makeup.advance(), self.wet.advance());
            *left += wet * (output - *left);
            *right += wet * (output - *right);
        }
    }
}
