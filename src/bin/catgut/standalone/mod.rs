//! `catgut` with no command: the instrument in a window, with sound and MIDI input.

pub mod audio;
mod controllers;
mod framework_log;
pub mod jack_ports;
mod memory;
mod supervisor;

use std::sync::Arc;

use catgut::plugin::Catgut;
use catgut::text;
use serde::{Deserialize, Serialize};

use audio::{Backend, Output};
use jack_ports::JackPorts;
use memory::Memory;
use supervisor::Supervisor;

use crate::console;
use crate::failure::Outcome;
use crate::sound::SoundOptions;

/// The devices to play through. Each choice is remembered until another is given.
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Devices (remembered; `catgut devices` lists them)")]
#[serde(default)]
struct Devices {
    /// The sound system. `auto` is JACK if it runs, and otherwise the system's own
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// The audio output, by part of its name, or `default`
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The MIDI inputs to play from, by part of their name, or `all` or `none` [default: all]
    #[arg(long, value_name = "NAME")]
    midi_input: Option<String>,
    /// The audio buffer's length. JACK sets its own [default: 256]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=8192))]
    buffer: Option<u32>,
}

impl Devices {
    fn or(self, remembered: Self) -> Self {
        // An output belongs to its backend, so choosing either forgets the other.
        let keeps_audio = self.backend.is_none() && self.output_device.is_none();
        let audio = if keeps_audio { &remembered } else { &self };
        Self {
            backend: audio.backend,
            output_device: audio.output_device.clone(),
            midi_input: self.midi_input.or(remembered.midi_input),
            buffer: self.buffer.or(remembered.buffer),
        }
    }
}

/// Prints every audio output and MIDI input.
pub fn list_devices() -> Outcome {
    for (title, names) in [
        ("Audio outputs", audio::outputs()),
        ("MIDI inputs", controllers::inputs()),
    ] {
        console::print(format!(
            "{title}:{}",
            if names.is_empty() { " none" } else { "" }
        ))?;
        for name in names {
            console::print(format!("  {}", text::printable(&name)))?;
        }
    }
    Ok(())
}

/// The options of `catgut` with no command.
#[derive(clap::Args)]
pub struct Standalone {
    #[command(flatten)]
    sound: SoundOptions,
    #[command(flatten)]
    devices: Devices,
}

impl Standalone {
    /// Plays until the window is closed.
    pub fn run(self) -> Outcome {
        let mut memory = Memory::recall();
        let instrument = self.instrument(&memory)?;
        let devices = self.devices.clone().or(memory.devices().clone());
        let output = match (check_display(), open_output(&self.devices, &devices)) {
            (Ok(()), output) => output?,
            (Err(display), Ok(_)) => return Err(display.into()),
            (Err(display), Err(audio)) => return Err(format!("{display}\nAlso, {audio}").into()),
        };
        console::remark(format!("Playing through {output}"));

        let (params, (driver, midi, pulse)) = (instrument.parameters(), instrument.connect());
        let (ports, driver) = match output.is_jack() {
            true => (Some(JackPorts::open(driver, pulse.clone())?), None),
            false => (None, Some(driver)),
        };
        let is_insisted_on = self.devices.midi_input.is_some();
        controllers::watch(
            midi,
            devices.midi_input.clone(),
            is_insisted_on,
            output.is_jack(),
        );
        let log = framework_log::capture();
        let save = move || memory.keep(&devices, &params);
        let supervisor = Supervisor::start(pulse, Arc::clone(&log), save);
        let has_started = instrument.run_standalone(driver, output.framework_options());
        drop(ports);
        let outcome = supervisor.finish();
        if !has_started {
            return Err(format!("the instrument could not start: {}", log.last_error()).into());
        }
        outcome
    }

    /// The sound that was last played, changed by any options.
    fn instrument(&self, memory: &Memory) -> Outcome<Catgut> {
        let (mut patch, mut stored) = memory.sound();
        if let Some((name, preset)) = self.sound.preset()? {
            stored.preset_name = name;
            stored.scale = None;
            patch = preset.patch;
        }
        self.sound.adjust(&mut patch)?;
        stored.scale = self.sound.scale()?.or(stored.scale);
        Ok(Catgut::new(&patch, stored))
    }
}

/// A remembered device may be unplugged today, which is no reason to stay silent.
fn open_output(given: &Devices, devices: &Devices) -> Result<Output, String> {
    let backend = devices.backend.unwrap_or_default();
    let name = devices
        .output_device
        .as_deref()
        .filter(|&name| name != "default");
    let is_given = given.backend.is_some() || given.output_device.is_some();
    Output::find(backend, name, devices.buffer).or_else(|cause| {
        if is_given || (backend == Backend::Auto && name.is_none()) {
            return Err(cause);
        }
        console::remark(
            "warning: the output used last time is not there, so another takes its place",
        );
        Output::find(Backend::Auto, None, devices.buffer)
    })
}

fn check_display() -> Result<(), String> {
    #[cfg(all(unix, not(target_os = "macos")))]
    if let Err(cause) = x11rb::connect(None) {
        return Err(format!(
            "there is no display to open the instrument on ({cause}). Start it from a desktop with \
             X11 or XWayland, or use `catgut play` or `catgut render`, which need none"
        ));
    }
    Ok(())
}
