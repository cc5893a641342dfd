//! The tempo where there is no host to give one.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};

/// A tempo that the editor sets and the audio thread reads. Its clones share it.
#[derive(Debug, Clone)]
pub struct Tempo(Arc<AtomicU16>);

impl Default for Tempo {
    fn default() -> Self {
        Self(Arc::new(120.into()))
    }
}

impl Tempo {
    pub(in crate::editor) const RANGE: RangeInclusive<u16> = 30..=300;

    /// The quarter notes in a minute.
    pub fn beats_per_minute(&self) -> u16 {
        self.0.load(Ordering::Relaxed)
    }

    /// Sets it, within 30 to 300.
    pub fn set(&self, beats_per_minute: u16) {
        let tempo = beats_per_minute.clamp(*Self::RANGE.start(), *Self::RANGE.end());
        self.0.store(tempo, Ordering::Relaxed);
    }
}
