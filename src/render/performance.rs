//! A score from its first note until its last string has died away.

use crate::dsp;
use crate::engine::Engine;
use crate::score::{Cursor, Score};

/// The longest wait for silence after a score's end.
pub const MAX_TAIL_SECONDS: f64 = 30.0;
/// The tail is judged in windows that hold a whole period of the lowest pitch.
const WINDOW_SECONDS: f64 = 0.125;
/// Silence is 80 dB under the loudest sample.
const SILENCE: f32 = 1e-4;
/// A tail of a given length ends in a fade just long enough not to click.
const CUT_SECONDS: f64 = 0.01;
/// A tail that reaches the cap ends in a fade that sounds meant.
const FADE_SECONDS: f64 = 2.0;
/// The fade when a listener stops the music.
const STOP_SECONDS: f64 = 0.08;

/// An engine playing a score and its tail. Rendering does not allocate.
pub struct Performance {
    engine: Engine,
    cursor: Cursor,
    waits_for_silence: bool,
    tail_frames_left: u64,
    fade_frames: u64,
    window_frames: u64,
    window_frames_left: u64,
    window_peak: f32,
    peak: f32,
    fell_silent: bool,
    is_stopped: bool,
    stop_frames: u64,
}

impl Performance {
    /// Plays on `engine`, which runs at `sample_rate_hz`. Without `tail_seconds` the tail lasts
    /// until silence.
    pub fn new(engine: Engine, sample_rate_hz: f32, tail_seconds: Option<f64>) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        let tail_frames = frames(tail_seconds.unwrap_or(MAX_TAIL_SECONDS));
        let fade_seconds = tail_seconds.map_or(FADE_SECONDS, |_| CUT_SECONDS);
        Self {
            engine,
            cursor: Cursor::new(sample_rate_hz),
            waits_for_silence: tail_seconds.is_none(),
            tail_frames_left: tail_frames,
            fade_frames: frames(fade_seconds).min(tail_frames),
            window_frames: frames(WINDOW_SECONDS).max(1),
            window_frames_left: 0,
            window_peak: f32::INFINITY,
            peak: 0.0,
            fell_silent: false,
            is_stopped: false,
            stop_frames: frames(STOP_SECONDS),
        }
    }

    /// Renders the next frames of `score` and returns how many there were: fewer only at the end.
    pub fn render(&mut self, score: &Score, left: &mut [f32], right: &mut [f32]) -> usize {
        let length = left.len().min(right.len());
        let mut done = match self.is_stopped {
            true => 0,
            false => self.cursor.render(score, &mut self.engine, left, right),
        };
        self.peak = self.peak.max(peak(&left[..done], &right[..done]));
        while done < length && !self.is_over() {
            done += self.render_tail(&mut left[done..length], &mut right[done..length]);
        }
        done
    }

    fn render_tail(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        if self.window_frames_left == 0 {
            let is_silent = self.engine.is_silent() || self.window_peak < SILENCE * self.peak;
            self.fell_silent = self.waits_for_silence && is_silent;
            (self.window_frames_left, self.window_peak) = (self.window_frames, 0.0);
            return 0;
        }
        let frames = (self.window_frames_left.min(self.tail_frames_left) as usize).min(left.len());
        let (left, right) = (&mut left[..frames], &mut right[..frames]);
        self.engine.render(left, right);
        self.window_peak = self.window_peak.max(peak(left, right));
        self.peak = self.peak.max(self.window_peak);
        self.window_frames_left -= frames as u64;
        for (left, right) in left.iter_mut().zip(right) {
            self.tail_frames_left -= 1;
            let gain = (self.tail_frames_left as f32 / self.fade_frames as f32).min(1.0);
            *left *= gain * gain;
            *right *= gain * gain;
        }
        frames
    }

    /// Plays no further, and fades out quickly.
    pub fn fade_out(&mut self) {
        if !std::mem::replace(&mut self.is_stopped, true)
            && self.tail_frames_left > self.stop_frames
        {
            // A fade that has begun goes on from where it is.
            let done = (self.fade_frames as f64 / self.tail_frames_left as f64).max(1.0);
            self.tail_frames_left = self.stop_frames;
            self.fade_frames = (self.stop_frames as f64 * done) as u64;
        }
    }

    /// Whether there is nothing more to render.
    pub fn is_over(&self) -> bool {
        (self.cursor.has_ended() || self.is_stopped)
            && (self.fell_silent || self.tail_frames_left == 0)
    }

    /// The place in the score.
    pub fn seconds(&self) -> f64 {
        self.cursor.seconds()
    }

    /// The largest sample so far.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Whether the wait for silence ran out.
    pub fn reached_cap(&self) -> bool {
        self.waits_for_silence && self.tail_frames_left == 0
    }
}

fn peak(left: &[f32], right: &[f32]) -> f32 {
    dsp::peak(left).max(dsp::peak(right))
}
