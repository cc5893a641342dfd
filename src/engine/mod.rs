//! Events in, audio out. The plugin, the program and the tests all sound through [`Engine`].

mod channel;
mod chords;
mod clock;
mod controllers;
mod general_midi;
mod input;
mod mixer;
mod playing;
mod settings;
mod steering;
mod view;
mod voices;
mod zones;

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use channel::Channels;
use clock::Clock;
pub use controllers::ControllerMap;
use mixer::Mixer;
use playing::{Playing, Stage};
use settings::{OWN_INSTRUMENT, Settings};
use steering::Stale;
pub use view::{EngineView, SHAPE_POINTS, StringView, VIEW_STRINGS};
use zones::Zones;

#[doc(hidden)]
pub use crate::compat::engine::*;
pub use crate::dsp::vector::VectorPath;
use crate::event::{KEYS, Note};
use crate::instrument::allocator::VoiceAllocator;
use crate::patch::{Affects, Matched, Parameter, Patch};
use crate::tuning::{KeyTable, semitones_to_hz};

/// The lowest and highest sample rate.
pub const SAMPLE_RATES_HZ: RangeInclusive<f32> = 8_000.0..=768_000.0;
/// Room for 256 notes that sound, and for those that wait or fade.
const MAX_NOTES: usize = 512;
/// The ended notes that are kept for a host that does not ask.
const MAX_ENDED: usize = 1024;

/// The instrument. Only its constructors allocate; no call locks, waits or panics.
///
/// To place an event or a change on a sample, render up to that sample first.
pub struct Engine {
    clock: Clock,
    settings: Settings,
    controllers: ControllerMap,
    channels: Channels,
    /// For each key, a bit for each channel on which it is down.
    keys_down: [u16; KEYS],
    damper: bool,
    beats_per_minute: f32,
    next_strum_is_up: bool,
    vibrato_turns: f32,
    seed: u64,
    rng: Xoshiro256PlusPlus,
    /// Oldest first.
    notes: Vec<Playing>,
    notes_are_moving: bool,
    ended: VecDeque<Note>,
    stale: Stale,
    allocator: VoiceAllocator,
    mixer: Mixer,
}

impl Engine {
    /// A silent engine with the `init` patch. The rate is clamped to [`SAMPLE_RATES_HZ`].
    pub fn new(sample_rate_hz: f32, seed: u64) -> Self {
        Self::with_vector_path(sample_rate_hz, seed, VectorPath::best())
    }

    /// The same, on a chosen set of vector instructions.
    pub fn with_vector_path(sample_rate_hz: f32, seed: u64, path: VectorPath) -> Self {
        let rate_hz = sample_rate_hz
            .max(*SAMPLE_RATES_HZ.start())
            .min(*SAMPLE_RATES_HZ.end());
        Self {
            clock: Clock::new(rate_hz),
            settings: Settings::new(),
            controllers: ControllerMap::default(),
            channels: Channels::default(),
            keys_down: [0; KEYS],
            damper: false,
            beats_per_minute: 120.0,
            next_strum_is_up: false,
            vibrato_turns: 0.0,
            seed,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            notes: Vec::with_capacity(MAX_NOTES),
            notes_are_moving: false,
            ended: VecDeque::with_capacity(MAX_ENDED),
            stale: Stale {
                everything: true,
                ..Stale::default()
            },
            allocator: VoiceAllocator::new(rate_hz, path),
            mixer: Mixer::new(rate_hz, path),
        }
    }

    /// Takes a whole patch. It may free the previous [`Matched`], so an audio thread uses
    /// [`Engine::set`] and [`Engine::swap_matched`].
    pub fn load(&mut self, patch: &Patch) {
        Parameter::ALL
            .into_iter()
            .for_each(|param| self.set(param, patch[param]));
        self.swap_matched(patch.matched.clone());
    }

    /// Moves one parameter; ringing notes follow smoothly. Call it only when the value has
    /// changed, since it also takes the parameter back from a controller.
    pub fn set(&mut self, param: impl Into<Parameter>, value: f32) {
        let param = param.into();
        self.settings.asked.set(param, value);
        self.put_in_effect(param, value);
    }

    fn put_in_effect(&mut self, param: Parameter, value: f32) {
        let before = self.settings.patch[param];
        self.settings.patch.set(param, value);
        if self.settings.patch[param] == before {
            return;
        }
        match param {
            Parameter::Tuning | Parameter::Temperament | Parameter::Root => self.settings.retune(),
            Parameter::Mpe => self
                .channels
                .set_zones(Zones::switched(self.settings.patch.is_on(param))),
            Parameter::BendRange => self.channels.forget_bend_ranges(),
            _ => {}
        }
        self.stale.everything |= param.affects() != Affects::NOTHING;
        self.clock.hasten();
    }

    fn refresh(&mut self) {
        self.stale.everything = true;
        self.clock.hasten();
    }

    /// Changes the matched notes, and returns the old ones to be freed off the audio thread.
    pub fn swap_matched(&mut self, matched: Option<Arc<Matched>>) -> Option<Arc<Matched>> {
        std::mem::replace(&mut self.settings.patch.matched, matched)
    }

    /// Sets or clears a Scala tuning, which takes the place of the temperament.
    pub fn set_scale(&mut self, table: Option<&KeyTable>) {
        self.settings.tuner.set_scale(table);
        self.refresh();
    }

    /// Sets or clears the tuning of an MTS-ESP source, which takes the place of all others.
    pub fn set_external_tuning(&mut self, table: Option<&KeyTable>) {
        self.settings.tuner.set_external(table);
        self.refresh();
    }

    /// Sets which controllers move which parameters.
    pub fn set_controllers(&mut self, map: &ControllerMap) {
        self.controllers = *map;
    }

    /// Sets the tempo that strums follow.
    pub fn set_tempo(&mut self, beats_per_minute: f32) {
        if beats_per_minute.is_finite() {
            self.beats_per_minute = beats_per_minute.clamp(10.0, 1000.0);
        }
    }

    /// Acts on a system-exclusive message, with or without its F0 and F7.
    pub fn handle_sysex(&mut self, message: &[u8]) {
        if self.settings.tuner.handle_sysex(message) {
            self.refresh();
        }
    }

    /// Overwrites both channels, up to the length of the shorter, with the next samples.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        left[..frames].fill(0.0);
        right[..frames].fill(0.0);
        let mut done = 0;
        while done < frames && !self.is_silent() {
            if self.clock.frames_left() == 0 {
                self.begin_period();
            }
            if self.is_silent() {
                // Time stands still in silence, so a note sounds the same whenever it comes.
                (self.clock, self.vibrato_turns) = (Clock::new(self.clock.rate_hz()), 0.0);
                break;
            }
            let end = frames.min(done + self.clock.frames_left());
            self.mixer.render(
                &mut self.allocator,
                self.clock.now() as u32,
                &mut left[done..end],
                &mut right[done..end],
            );
            self.clock.advance(end - done);
            done = end;
        }
    }

    /// Silences everything at once, and returns controllers and chance to where they began.
    pub fn reset(&mut self) {
        (0..self.notes.len()).for_each(|index| self.end(index));
        self.notes.clear();
        self.ended.clear();
        self.mixer.clear(&mut self.allocator);
        self.clock = Clock::new(self.clock.rate_hz());
        Parameter::ALL
            .into_iter()
            .for_each(|param| self.put_in_effect(param, self.settings.asked[param]));
        self.settings.tuner.reset();
        self.channels = Channels::default();
        self.channels
            .set_zones(Zones::switched(self.settings.patch.is_on(Parameter::Mpe)));
        (
            self.keys_down,
            self.damper,
            self.next_strum_is_up,
            self.vibrato_turns,
        ) = ([0; KEYS], false, false, 0.0);
        self.rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        self.refresh();
    }

    /// Whether the output is exactly zero and will be until the next event.
    pub fn is_silent(&self) -> bool {
        self.mixer.is_silent()
    }

    /// The number of notes that sound.
    pub fn voice_count(&self) -> usize {
        self.notes
            .iter()
            .filter(|note| note.stage == Stage::Sounding)
            .count()
    }

    /// The next note that has ended since the last call, for the host.
    pub fn pop_ended(&mut self) -> Option<Note> {
        self.ended.pop_front()
    }

    /// A key's frequency on channel 1 before bends; `None` where it is unmapped.
    pub fn key_frequency_hz(&self, key: u8) -> Option<f64> {
        let semitones = self.settings.rest_semitones(OWN_INSTRUMENT, 0, key, 0.0)?;
        Some(semitones_to_hz(semitones) * f64::from(self.settings.patch[Parameter::Tuning]) / 440.0)
    }
}
