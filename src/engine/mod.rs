//! Events in, audio out. The plugin, the program and the tests all sound through [`Engine`].
#![allow(unused_variables)]

mod controllers;
mod view;

use std::sync::Arc;

pub use controllers::ControllerMap;
pub use view::{SHAPE_POINTS, StringView, VIEW_STRINGS, View};

use crate::event::{Event, Note};
use crate::patch::{Matched, Param, Patch};
use crate::tuning::KeyTable;

/// The lowest and highest sample rate.
pub const SAMPLE_RATES_HZ: std::ops::RangeInclusive<f32> = 8_000.0..=768_000.0;

/// The instrument. Only [`Engine::new`] allocates; no call locks, waits or panics.
///
/// To place an event or a change on a sample, render up to that sample first.
pub struct Engine {}

impl Engine {
    /// A silent engine with the `init` patch. The rate is clamped to [`SAMPLE_RATES_HZ`].
    pub fn new(sample_rate_hz: f32, seed: u64) -> Self {
        Self {}
    }
    /// Takes a whole patch at once, without gliding. It may free the previous [`Matched`], so an
    /// audio thread uses [`Engine::set`] and [`Engine::swap_matched`].
    pub fn load(&mut self, patch: &Patch) {}
    /// Moves one parameter; ringing notes follow smoothly. Call it only when the value has
    /// changed, since it also takes the parameter back from a controller.
    pub fn set(&mut self, param: Param, value: f32) {}
    /// Changes the matched notes, and returns the old ones to be freed off the audio thread.
    pub fn swap_matched(&mut self, matched: Option<Arc<Matched>>) -> Option<Arc<Matched>> {
        matched
    }
    /// Sets or clears a Scala tuning, which takes the place of the temperament.
    pub fn set_scale(&mut self, table: Option<&KeyTable>) {}
    /// Sets or clears the tuning of an MTS-ESP source, which takes the place of all others.
    pub fn set_external_tuning(&mut self, table: Option<&KeyTable>) {}
    /// Sets which controllers move which parameters.
    pub fn set_controllers(&mut self, map: &ControllerMap) {}
    /// Sets the tempo that strums follow.
    pub fn set_tempo(&mut self, beats_per_minute: f32) {}
    /// Acts on an event, from the next sample on.
    pub fn handle(&mut self, event: Event) {}
    /// Acts on a system-exclusive message, with or without its F0 and F7.
    pub fn handle_sysex(&mut self, message: &[u8]) {}
    /// Overwrites both channels, up to the length of the shorter, with the next samples.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {}
    /// Silences everything at once, and returns controllers and chance to where they began.
    pub fn reset(&mut self) {}
    /// Whether the output is exactly zero and will be until the next event.
    pub fn is_silent(&self) -> bool {
        true
    }
    /// The number of notes that sound.
    pub fn voice_count(&self) -> usize {
        0
    }
    /// The next note that has ended since the last call, for the host.
    pub fn pop_ended(&mut self) -> Option<Note> {
        None
    }
    /// A key's frequency on channel 1 before bends; `None` where it is unmapped.
    pub fn key_frequency_hz(&self, key: u8) -> Option<f64> {
        None
    }
    /// Copies the state that an editor draws.
    pub fn view(&self, view: &mut View) {}
}
