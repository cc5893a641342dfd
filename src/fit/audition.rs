//! Hearing a patch through the engine, at a recording's pitch.

use crate::analysis::RATE_HZ;
use crate::engine::Engine;
use crate::event::Event;
use crate::patch::{Parameter, Patch};

/// The velocity at which a patch sounds as its recordings do.
const VELOCITY: f32 = 100.0 / 127.0;

/// The key nearest to a pitch, and how many cents the pitch lies above it.
pub fn nearest_key(pitch_hz: f32) -> (u8, f32) {
    let place = 69.0 + 12.0 * (pitch_hz / 440.0).log2();
    (place.round() as u8, 100.0 * (place - place.round()))
}

/// An engine that plays one note at a time.
pub struct Audition(Engine);

impl Audition {
    pub fn new() -> Self {
        Self(Engine::new(RATE_HZ, 0))
    }

    /// A held note in mono, on the nearest key, with `tuning` set to meet the pitch.
    pub fn play(&mut self, patch: &Patch, pitch_hz: f32, frames: usize) -> Vec<f32> {
        let (key, cents) = nearest_key(pitch_hz);
        self.0.load(patch);
        self.0
            .set(Parameter::Tuning, 440.0 * (cents / 1200.0).exp2());
        self.0.reset();
        self.0.handle(Event::note_on(0, key, VELOCITY));
        let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
        self.0.render(&mut left, &mut right);
        for (left, right) in left.iter_mut().zip(right) {
            *left = 0.5 * (*left + right);
        }
        left
    }
}
