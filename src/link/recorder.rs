//! The recorder. The audio thread stamps what is played with its own clock, and the editor collects it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::event::Event;
use crate::score::Take;

/// Several seconds of the busiest controller, for an editor that falls behind.
const CAPACITY: usize = 8192;

#[derive(Default)]
struct State {
    is_recording: AtomicBool,
    has_overflowed: AtomicBool,
    clock_bits: AtomicU64,
}

/// The controls of the recorder.
pub struct Recorder {
    state: Arc<State>,
    events: rtrb::Consumer<(f64, Event)>,
    take: Option<Take>,
}

pub(super) struct RecorderInput {
    state: Arc<State>,
    events: rtrb::Producer<(f64, Event)>,
    clock_seconds: f64,
}

pub(super) fn pair() -> (Recorder, RecorderInput) {
    let (producer, consumer) = rtrb::RingBuffer::new(CAPACITY);
    let state = Arc::<State>::default();
    let input = RecorderInput {
        state: Arc::clone(&state),
        events: producer,
        clock_seconds: 0.0,
    };
    (
        Recorder {
            state,
            events: consumer,
            take: None,
        },
        input,
    )
}

impl Recorder {
    /// Starts a take, whose time will start at its first note.
    pub fn start(&mut self) {
        while self.events.pop().is_ok() {}
        self.take = Some(Take::default());
        self.state.has_overflowed.store(false, Ordering::Relaxed);
        self.state.is_recording.store(true, Ordering::Relaxed);
    }

    /// Collects what has been played, and returns the take so far while there is one.
    pub fn collect(&mut self) -> Option<&Take> {
        let take = self.take.as_mut()?;
        while let Ok((seconds, event)) = self.events.pop() {
            take.add(seconds, event);
        }
        Some(take)
    }

    /// Whether a take is being recorded.
    pub fn is_recording(&self) -> bool {
        self.take.is_some()
    }

    /// The length of the take so far.
    pub fn seconds(&self) -> f64 {
        self.take
            .as_ref()
            .map_or(0.0, |take| take.seconds(self.clock_seconds()))
    }

    /// Whether events came faster than they were collected, so that some are not in the take.
    pub fn has_overflowed(&self) -> bool {
        self.state.has_overflowed.load(Ordering::Relaxed)
    }

    /// Ends the take, and returns its text for [`Take::read`] if it has any notes.
    pub fn stop(&mut self) -> Option<String> {
        self.state.is_recording.store(false, Ordering::Relaxed);
        self.collect();
        self.take.take()?.finish(self.clock_seconds())
    }

    fn clock_seconds(&self) -> f64 {
        f64::from_bits(self.state.clock_bits.load(Ordering::Relaxed))
    }
}

impl RecorderInput {
    pub fn push(&mut self, event: Event) {
        let is_recording = self.state.is_recording.load(Ordering::Relaxed);
        if is_recording && self.events.push((self.clock_seconds, event)).is_err() {
            self.state.has_overflowed.store(true, Ordering::Relaxed);
        }
    }

    pub fn advance(&mut self, seconds: f64) {
        self.clock_seconds += seconds;
        self.state
            .clock_bits
            .store(self.clock_seconds.to_bits(), Ordering::Relaxed);
    }
}
