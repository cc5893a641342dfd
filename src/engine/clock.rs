//! The engine's time, and when its next control period begins.
//!
//! A period ends on the edge of a tile, at most [`CONTROL_FRAMES`] after it began, or sooner for an
//! event. Tiles count from the end of the last silence, so neither a host's blocks nor the time of a
//! first note changes the audio.

use crate::dsp::CONTROL_FRAMES;
use crate::dsp::vector::LANES;

/// The least time between periods that mere changes start, so that dense automation stays cheap.
const LEAST_FRAMES: u64 = LANES as u64;
/// How often levels are measured, to find what has died away.
const METERING_SECONDS: f32 = 0.02;

#[derive(Debug, Clone)]
pub struct Clock {
    rate_hz: f32,
    /// The frame on which the last silence ended. The times below count from it.
    origin: u64,
    now: u64,
    period_start: u64,
    period_end: u64,
    /// The start of the last period that a change brought forward.
    last_update: Option<u64>,
    wants_update: bool,
    /// When the next note is due.
    wake_time: u64,
    metering_time: u64,
}

/// A control period as it begins.
#[derive(Debug, Clone, Copy)]
pub struct Period {
    /// The length of the last one.
    pub elapsed_seconds: f32,
    /// Whether a note may be due.
    pub has_due_notes: bool,
    /// The frames since levels were last measured, if it is time to do so again.
    pub metered_frames: Option<u32>,
}

impl Clock {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            origin: 0,
            now: 0,
            period_start: 0,
            period_end: 0,
            last_update: None,
            wants_update: false,
            wake_time: u64::MAX,
            metering_time: 0,
        }
    }

    pub fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// Frames since the start, silence included.
    pub fn frame(&self) -> u64 {
        self.origin + self.now
    }

    /// Frames since the last silence, by which the delay lines are indexed.
    pub fn sounding_frame(&self) -> u32 {
        self.now as u32
    }

    pub fn frames_in(&self, seconds: f32) -> u64 {
        (seconds * self.rate_hz).round() as u64
    }

    /// Begins a period on this sample, or within a tile if a change has only just begun one.
    pub fn request_update(&mut self) {
        let earliest = self.last_update.map_or(0, |start| start + LEAST_FRAMES);
        self.period_end = self.period_end.min(earliest.max(self.now));
        self.wants_update = true;
    }

    /// Begins a period on exactly this frame, and looks for notes that are due.
    pub fn wake_at(&mut self, frame: u64) {
        self.wake_time = self.wake_time.min(frame.saturating_sub(self.origin));
    }

    /// Ends this period here, because the bank of strings has changed.
    pub fn interrupt(&mut self) {
        self.period_end = self.now;
    }

    /// The frames left in this period. At zero, call [`Clock::begin_period`].
    pub fn frames_left(&self) -> usize {
        self.period_end.min(self.wake_time).saturating_sub(self.now) as usize
    }

    pub fn advance(&mut self, frames: usize) {
        self.now += frames as u64;
    }

    /// Lets silence pass, after which periods start afresh.
    pub fn rest(&mut self, frames: usize) {
        *self = Self {
            origin: self.frame() + frames as u64,
            ..Self::new(self.rate_hz)
        };
    }

    pub fn begin_period(&mut self) -> Period {
        let elapsed_seconds = (self.now - self.period_start) as f32 / self.rate_hz;
        self.period_start = self.now;
        if std::mem::take(&mut self.wants_update) {
            self.last_update = Some(self.now);
        }
        let has_due_notes = self.wake_time <= self.now;
        if has_due_notes {
            self.wake_time = u64::MAX;
        }
        let unmetered = (self.now - self.metering_time) as u32;
        let metered_frames = (unmetered as f32 >= METERING_SECONDS * self.rate_hz).then(|| {
            self.metering_time = self.now;
            unmetered
        });
        Period {
            elapsed_seconds,
            has_due_notes,
            metered_frames,
        }
    }

    /// Sets the end of the period that has begun, and returns its length in frames.
    pub fn schedule_end(&mut self) -> u32 {
        self.period_end = (self.now + CONTROL_FRAMES as u64) / LANES as u64 * LANES as u64;
        (self.period_end - self.now) as u32
    }
}
