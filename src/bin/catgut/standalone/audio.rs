//! Chooses an audio output that works. Left to itself, the framework would play into nothing.

use std::fmt;

use cpal::traits::{DeviceTrait as _, HostTrait as _};
use serde::{Deserialize, Serialize};

use super::jack_ports::JACK_MIDI_INPUT;

/// 5 ms at 48 kHz, which every current driver keeps up with.
const BUFFER_FRAMES: u32 = 256;

/// A sound system.
#[derive(Debug, Clone, Copy, Default, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    #[default]
    Auto,
    Jack,
    #[cfg_attr(all(unix, not(target_os = "macos")), value(name = "alsa"))]
    #[cfg_attr(target_os = "macos", value(name = "coreaudio", alias = "core-audio"))]
    #[cfg_attr(windows, value(name = "wasapi"))]
    System,
}

/// The system's own backend, as people and as the framework write it.
const SYSTEM: (&str, &str) = if cfg!(windows) {
    ("WASAPI", "wasapi")
} else if cfg!(target_os = "macos") {
    ("CoreAudio", "core-audio")
} else {
    ("ALSA", "alsa")
};

/// An output that has answered.
pub struct Output {
    route: Route,
    sample_rate_hz: u32,
    buffer_frames: u32,
}

enum Route {
    Jack,
    DefaultDevice,
    Device(String),
}

impl Output {
    pub fn find(
        backend: Backend,
        name: Option<&str>,
        buffer_frames: Option<u32>,
    ) -> Result<Self, String> {
        match chosen_jack(backend, name)? {
            Some(client) => Self::jack(&client),
            None => Self::system(name, buffer_frames.unwrap_or(BUFFER_FRAMES)),
        }
    }

    fn jack(client: &jack::Client) -> Result<Self, String> {
        if client.port_by_name(JACK_MIDI_INPUT).is_some() {
            return Err(
                "Catgut is already open on this JACK server. For several at once, load \
                        the plugin in a host"
                    .into(),
            );
        }
        Ok(Self {
            route: Route::Jack,
            sample_rate_hz: client.sample_rate(),
            buffer_frames: client.buffer_size(),
        })
    }

    fn system(wanted: Option<&str>, buffer_frames: u32) -> Result<Self, String> {
        let (name, _, config) = system_device(wanted)?;
        Ok(Self {
            route: name.map_or(Route::DefaultDevice, Route::Device),
            sample_rate_hz: config.sample_rate(),
            buffer_frames: match *config.buffer_size() {
                cpal::SupportedBufferSize::Range { min, max } => buffer_frames.min(max).max(min),
                cpal::SupportedBufferSize::Unknown => buffer_frames,
            },
        })
    }

    pub fn is_jack(&self) -> bool {
        matches!(self.route, Route::Jack)
    }

    /// Under JACK the framework plays nothing; its idle backend only passes on the editor's changes.
    pub fn framework_options(&self) -> Vec<String> {
        let (backend, frames) = match self.route {
            Route::Jack => ("dummy", BUFFER_FRAMES),
            _ => (SYSTEM.1, self.buffer_frames),
        };
        let mut options = vec![
            format!("--backend={backend}"),
            format!("--sample-rate={}", self.sample_rate_hz),
            format!("--period-size={frames}"),
        ];
        if let Route::Device(name) = &self.route {
            options.push(format!("--output-device={name}"));
        }
        options
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.route {
            Route::Jack => write!(f, "JACK"),
            Route::DefaultDevice => write!(f, "{}", SYSTEM.0),
            Route::Device(name) => write!(f, "{} ({name})", SYSTEM.0),
        }?;
        let (rate, frames) = (self.sample_rate_hz, self.buffer_frames);
        let milliseconds = 1000.0 * f64::from(frames) / f64::from(rate);
        write!(
            f,
            " at {rate} Hz, in buffers of {frames} frames ({milliseconds:.1} ms)"
        )
    }
}

/// The JACK server, if these choices lead to it and not to the system's own backend.
pub fn chosen_jack(
    backend: Backend,
    name: Option<&str>,
) -> Result<Option<jack::Client>, &'static str> {
    match (backend, name) {
        (Backend::Jack, Some(_)) => {
            Err("JACK chooses its own device, so `--output-device` does not go with it")
        }
        (Backend::Jack, None) => jack_client()
            .map(Some)
            .ok_or("no JACK server is running. Start one, or choose `--backend auto`"),
        (Backend::Auto, None) => Ok(jack_client()),
        _ => Ok(None),
    }
}

/// A device of the system's own backend, with its full name unless it is the default.
pub fn system_device(
    wanted: Option<&str>,
) -> Result<(Option<String>, cpal::Device, cpal::SupportedStreamConfig), String> {
    silence_alsa();
    let no_device = |cause: &dyn fmt::Display| {
        format!(
            "there is no audio device to play through ({}: {cause}). Connect one or start a \
                 JACK server; `catgut devices` lists what there is, and `catgut render` needs none",
            SYSTEM.0
        )
    };
    let (name, device) = match wanted {
        Some(wanted) => {
            let mut devices = devices();
            devices.retain(|(name, _)| has_in_name(name, wanted));
            let (name, device) = (devices.into_iter())
                .min_by_key(|(name, _)| name != wanted)
                .ok_or(format!(
                    "no audio output is called `{wanted}`; `catgut devices` lists them"
                ))?;
            (Some(name), device)
        }
        None => {
            let device = cpal::default_host().default_output_device();
            (None, device.ok_or_else(|| no_device(&"no default output"))?)
        }
    };
    let config = device
        .default_output_config()
        .map_err(|cause| no_device(&cause))?;
    Ok((name, device, config))
}

/// A line for each output.
pub fn outputs() -> Vec<String> {
    let jack = jack_client().map(|client| format!("JACK: a server at {} Hz", client.sample_rate()));
    let mut lines: Vec<String> = jack.into_iter().collect();
    for (name, _) in devices() {
        let line = format!("{}: {name}", SYSTEM.0);
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

fn devices() -> Vec<(String, cpal::Device)> {
    silence_alsa();
    let devices = cpal::default_host().output_devices().into_iter().flatten();
    let named = |device: cpal::Device| Some((device.description().ok()?.name().to_owned(), device));
    devices.filter_map(named).collect()
}

/// Stops ALSA's library from printing, on this thread, each step of a search that finds nothing.
pub fn silence_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// A client for looking at the JACK server, if JACK is installed and running.
pub fn jack_client() -> Option<jack::Client> {
    let client = jack::Client::new("catgut-devices", jack::ClientOptions::NO_START_SERVER);
    client.ok().map(|(client, _)| client)
}

/// Whether `part` is in `name`, in any case.
pub fn has_in_name(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}
