//! The engine's time, and when its next control period begins.
//!
//! A period ends on the edge of a tile, at most [`CONTROL_FRAMES`] after it began, or sooner for an
//! event. None of that depends on where a host's blocks begin.

use crate::dsp::CONTROL_FRAMES;
use crate::dsp::vector::LANES;

/// The least time between periods that mere changes start, so that dense automation stays cheap.
const LEAST_FRAMES: u64 = LANES as u64;
const CENSUS_SECONDS: f32 = 0.02;

#[derive(Debug, Clone)]
pub struct Clock {
    rate_hz: f32,
    now: u64,
    period_start: u64,
    period_end: u64,
    /// The start of the last period that an event brought forward.
    hastened: Option<u64>,
    is_hastening: bool,
    /// When the next note is due.
    wake_time: u64,
    census_time: u64,
}

/// A control period as it begins.
#[derive(Debug, Clone, Copy)]
pub struct Period {
    /// The length of the last one.
    pub elapsed_seconds: f32,
    /// Whether any event has come since the last one.
    pub has_news: bool,
    /// Whether a note may be due.
    pub has_due_notes: bool,
    /// The frames since the last census, if it is time for another.
    pub census_frames: Option<u32>,
}

impl Clock {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            now: 0,
            period_start: 0,
            period_end: 0,
            hastened: None,
            is_hastening: false,
            wake_time: u64::MAX,
            census_time: 0,
        }
    }

    pub fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// Frames since the engine last fell silent.
    pub fn now(&self) -> u64 {
        self.now
    }

    pub fn frames_in(&self, seconds: f32) -> u64 {
        (seconds * self.rate_hz).round() as u64
    }

    /// Begins a period on this sample, or within a tile if an event has only just begun one.
    pub fn hasten(&mut self) {
        let earliest = self.hastened.map_or(0, |start| start + LEAST_FRAMES);
        self.period_end = self.period_end.min(earliest.max(self.now));
        self.is_hastening = true;
    }

    /// Begins a period at exactly this time, and looks for notes that are due.
    pub fn wake_at(&mut self, time: u64) {
        self.wake_time = self.wake_time.min(time);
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

    pub fn begin_period(&mut self) -> Period {
        let elapsed_seconds = (self.now - self.period_start) as f32 / self.rate_hz;
        self.period_start = self.now;
        let has_news = std::mem::take(&mut self.is_hastening);
        if has_news {
            self.hastened = Some(self.now);
        }
        let has_due_notes = self.wake_time <= self.now;
        if has_due_notes {
            self.wake_time = u64::MAX;
        }
        let since_census = (self.now - self.census_time) as u32;
        let census_frames = (since_census as f32 >= CENSUS_SECONDS * self.rate_hz).then(|| {
            self.census_time = self.now;
            since_census
        });
        Period {
            elapsed_seconds,
            has_news,
            has_due_notes,
            census_frames,
        }
    }

    /// Sets the end of the period that has begun, and returns its length in frames.
    pub fn schedule_end(&mut self) -> u32 {
        self.period_end = (self.now + CONTROL_FRAMES as u64) / LANES as u64 * LANES as u64;
        (self.period_end - self.now) as u32
    }
}
