//! The devices that the player has chosen.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::audio::{Backend, Route};

/// 5 ms at 48 kHz, which every current driver keeps up with.
const BUFFER_FRAMES: u32 = 256;

/// The devices to play through. Each choice is remembered until another is given.
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Devices (remembered; `catgut devices` lists them)")]
#[serde(default)]
pub struct Choices {
    /// The sound system. `auto` is JACK if it runs, and otherwise the system's own
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// The audio output, by part of its name, or `default`
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The MIDI inputs to play from, by part of their name, or `all` or `none` [default: all]
    #[arg(long, value_name = "NAME")]
    pub midi_input: Option<String>,
    /// The audio buffer's length. JACK sets its own [default: 256]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=8192))]
    pub buffer: Option<u32>,
    /// The inputs that were switched on or off in the window, which overrule `midi_input`.
    #[arg(skip)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub midi_switches: BTreeMap<String, bool>,
}

impl Choices {
    pub fn or(self, remembered: Self) -> Self {
        // An output belongs to its backend, so choosing either forgets the other.
        let audio = if self.names_output() {
            &self
        } else {
            &remembered
        };
        let (backend, output_device) = (audio.backend, audio.output_device.clone());
        let (midi_input, midi_switches) = match self.midi_input {
            Some(_) => (self.midi_input, self.midi_switches),
            None => (remembered.midi_input, remembered.midi_switches),
        };
        Self {
            backend,
            output_device,
            midi_input,
            buffer: self.buffer.or(remembered.buffer),
            midi_switches,
        }
    }

    pub fn names_output(&self) -> bool {
        self.backend.is_some() || self.output_device.is_some()
    }

    pub fn route(&self) -> Result<Route, String> {
        Route::find(
            self.backend.unwrap_or_default(),
            self.output_device.as_deref(),
        )
    }

    pub fn set_route(&mut self, route: &Route) {
        let (backend, name) = route.options();
        (self.backend, self.output_device) = (Some(backend), name);
    }

    pub fn buffer_frames(&self) -> u32 {
        self.buffer.unwrap_or(BUFFER_FRAMES).clamp(16, 8192)
    }
}
