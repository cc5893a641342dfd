//! What the callbacks of one stream tell the thread that watches over it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::Source;
use super::cycle::Cycle;

#[derive(Default)]
pub struct Health {
    pub blocks: AtomicU32,
    pub dropouts: AtomicU32,
    /// The time from a block's making until it is heard.
    pub latency_frames: AtomicU32,
    /// The time spent making sound, and the length of that sound, since they were last taken.
    pub busy_microseconds: AtomicU32,
    pub frames: AtomicU32,
    pub has_failed: AtomicBool,
    /// A stream whose server hangs may live on after another has taken its place.
    pub is_abandoned: AtomicBool,
}

/// A stream's hold on the source.
pub struct Feed<S> {
    pub source: Arc<Mutex<S>>,
    pub health: Arc<Health>,
}

impl<S: Source> Feed<S> {
    /// Not for the audio thread.
    pub fn set_sample_rate(&self, sample_rate_hz: u32) -> Result<(), String> {
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        match self.health.is_abandoned.load(Relaxed) {
            true => Err("another output has taken its place".into()),
            false => source.set_sample_rate(sample_rate_hz),
        }
    }

    /// Never waits: the source is taken only while one output gives way to another.
    pub fn fill(&self, [left, right]: [&mut [f32]; 2], jack: Option<Cycle>) {
        let (health, start) = (&self.health, Instant::now());
        let source = (!health.is_abandoned.load(Relaxed)).then(|| self.source.try_lock().ok());
        match source.flatten() {
            Some(mut source) => source.fill([left, right], jack),
            None => [&mut *left, right]
                .into_iter()
                .for_each(|side| side.fill(0.0)),
        }
        health.blocks.fetch_add(1, Relaxed);
        health.frames.fetch_add(left.len() as u32, Relaxed);
        (health.busy_microseconds).fetch_add(start.elapsed().as_micros() as u32, Relaxed);
    }
}
