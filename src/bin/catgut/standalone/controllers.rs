//! Finds MIDI controllers and connects them, also those that are plugged in later.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use catgut::event::CHANNELS;
use catgut::plugin::MidiLine;
use jack::PortFlags;
use midir::{Ignore, MidiInput, MidiInputConnection, MidiInputPort};

use super::audio::{has_in_name, jack_client, silence_alsa};
use super::jack_ports::JACK_MIDI_INPUT;
use crate::console;

const SCAN_INTERVAL: Duration = Duration::from_millis(500);
/// Sustain, sostenuto and all notes off.
const LET_GO: [u8; 3] = [64, 66, 123];

/// Something that sends MIDI.
struct Source {
    id: String,
    name: String,
    /// Whether it is a controller, and not a program or a loop.
    is_hardware: bool,
    /// Its port in the system's own MIDI; `None` for a JACK port.
    port: Option<MidiInputPort>,
}

struct Watcher {
    line: Arc<Mutex<MidiLine>>,
    wanted: String,
    /// Whether `wanted` was given just now. A remembered controller that is absent gives way to any.
    is_insisted_on: bool,
    jack: Option<jack::Client>,
    system: Option<MidiInput>,
    /// Each source is connected once, so that the player can unpatch it.
    connected: HashMap<String, Option<MidiInputConnection<()>>>,
}

/// The name of each MIDI input.
pub fn inputs() -> Vec<String> {
    silence_alsa();
    let mut sources = jack_client().as_ref().map(jack_sources).unwrap_or_default();
    sources.extend(MidiInput::new("Catgut").iter().flat_map(system_sources));
    sources.into_iter().map(|source| source.name).collect()
}

/// Keeps the wanted inputs connected for as long as the program runs.
pub fn watch(line: MidiLine, wanted: Option<String>, is_insisted_on: bool, uses_jack: bool) {
    std::thread::spawn(move || {
        silence_alsa();
        let mut watcher = Watcher {
            line: Arc::new(Mutex::new(line)),
            wanted: wanted.unwrap_or_else(|| "all".to_owned()),
            is_insisted_on,
            jack: uses_jack.then(jack_client).flatten(),
            system: MidiInput::new("Catgut").ok(),
            connected: HashMap::new(),
        };
        match &*watcher.wanted {
            _ if !watcher.choose().is_empty() => {}
            "none" => {}
            name if name != "all" && is_insisted_on => console::remark(format!(
                "warning: no MIDI input is called `{name}`; it will play once it is plugged in. \
                 `catgut devices` lists those there are"
            )),
            _ => {
                console::remark("No MIDI controller yet; one will play as soon as it is plugged in")
            }
        }
        loop {
            std::thread::sleep(SCAN_INTERVAL);
            watcher.scan();
        }
    });
}

impl Watcher {
    fn choose(&self) -> Vec<Source> {
        let mut sources = self.jack.as_ref().map(jack_sources).unwrap_or_default();
        sources.extend(self.system.iter().flat_map(system_sources));
        let is_named = |source: &Source| has_in_name(&source.name, &self.wanted);
        match &*self.wanted {
            "none" => sources.clear(),
            name if name != "all" && (self.is_insisted_on || sources.iter().any(is_named)) => {
                sources.retain(is_named);
            }
            _ => sources.retain(|source| source.is_hardware),
        }
        // Where JACK carries the controllers, the system's ports would play each note again.
        if sources.iter().any(|source| source.port.is_none()) {
            sources.retain(|source| source.port.is_none());
        }
        sources
    }

    fn scan(&mut self) {
        let sources = self.choose();
        let before = self.connected.len();
        self.connected.retain(|id, _| {
            let stays = sources.iter().any(|source| source.id == *id);
            if !stays && let Some(jack) = &self.jack {
                let _ = jack.disconnect_ports_by_name(id, JACK_MIDI_INPUT);
            }
            stays
        });
        if self.connected.len() < before {
            self.let_go();
        }
        for source in sources {
            if !self.connected.contains_key(&source.id)
                && let Some(connection) = self.connect(&source)
            {
                console::remark(format!("MIDI input: {}", source.name));
                self.connected.insert(source.id, connection);
            }
        }
    }

    /// `None` if it failed, as while another program holds the port; the next scan tries again.
    fn connect(&self, source: &Source) -> Option<Option<MidiInputConnection<()>>> {
        let Some(port) = &source.port else {
            let jack = self.jack.as_ref()?;
            let _ = jack.connect_ports_by_name(&source.id, JACK_MIDI_INPUT);
            let is_connected = jack
                .port_by_name(JACK_MIDI_INPUT)?
                .is_connected_to(&source.id);
            return is_connected.ok()?.then_some(None);
        };
        let mut input = MidiInput::new("Catgut").ok()?;
        input.ignore(Ignore::TimeAndActiveSense);
        let line = Arc::clone(&self.line);
        let receive = move |_, message: &[u8], _: &mut ()| send(&line, message);
        input.connect(port, "input", receive, ()).ok().map(Some)
    }

    /// A controller that is unplugged cannot lift its own keys and pedals.
    fn let_go(&self) {
        for channel in 0..CHANNELS as u8 {
            for number in LET_GO {
                send(&self.line, &[0xb0 | channel, number, 0]);
            }
        }
    }
}

fn send(line: &Mutex<MidiLine>, message: &[u8]) {
    (line.lock().unwrap_or_else(PoisonError::into_inner)).send(message);
}

fn system_sources(input: &MidiInput) -> Vec<Source> {
    let source = |port: MidiInputPort| {
        let name = input.port_name(&port).ok()?;
        Some(Source {
            id: format!("{} {name}", port.id()),
            is_hardware: !is_loop(&name),
            name,
            port: Some(port),
        })
    };
    input.ports().into_iter().filter_map(source).collect()
}

fn jack_sources(jack: &jack::Client) -> Vec<Source> {
    let source = |id: String| {
        let port = jack.port_by_name(&id)?;
        // A server's own names are only numbered; the aliases say what is plugged in.
        let name = match port.aliases().ok()?.last() {
            Some(alias) => format!("{id} ({alias})"),
            None => id.clone(),
        };
        Some(Source {
            is_hardware: port.flags().contains(PortFlags::IS_PHYSICAL) && !is_loop(&name),
            id,
            name,
            port: None,
        })
    };
    let ports = jack.ports(None, Some("midi"), PortFlags::IS_OUTPUT);
    let others = ports.into_iter().filter(|id| !id.starts_with("catgut:"));
    others.filter_map(source).collect()
}

fn is_loop(name: &str) -> bool {
    has_in_name(&name.replace('-', " "), "midi through")
}
