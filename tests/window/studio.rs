//! A private JACK server, with a client that listens to the program and one that sends it MIDI.

use std::process::{Command, Stdio};
use std::sync::mpsc;

use jack::contrib::ClosureProcessHandler;
use jack::{AudioIn, Client, ClientOptions, Control, MidiIn, MidiOut, ProcessScope, RawMidi};

use crate::desktop::{Process, wait_for, wait_until};
use crate::tape::{RATE_HZ, Sent, Tape};

pub const MIDI_INPUT: &str = "catgut:midi_input";

/// Starts the server that `JACK_DEFAULT_SERVER` names. It waits for its clients, so that a busy
/// machine loses no audio.
pub fn start_server(name: &str) -> Process {
    start_server_at(name, RATE_HZ as u32)
}

pub fn start_server_at(name: &str, rate_hz: u32) -> Process {
    // It waits ten times this timeout, also for a client that comes or dies in mid-cycle.
    let options = format!("-r --sync --timeout 200 -d dummy --rate {rate_hz} --period 512");
    let server = Process::start(
        (Command::new("jackd").args(["--name", name]))
            .args(options.split(' '))
            .env("JACK_NO_AUDIO_RESERVATION", "1")
            .stdout(Stdio::null())
            .stderr(Stdio::null()),
    );
    drop(client("probe"));
    server
}

pub fn client(name: &str) -> Client {
    let open = || Client::new(name, ClientOptions::NO_START_SERVER).ok();
    wait_for("the JACK server", open).0
}

type Callback = Box<dyn FnMut(&Client, &ProcessScope) -> Control + Send>;
pub type Active = jack::AsyncClient<(), ClosureProcessHandler<(), Callback>>;

pub fn activate(client: Client, mut work: impl FnMut(&ProcessScope) + Send + 'static) -> Active {
    let callback: Callback = Box::new(move |_, scope| {
        work(scope);
        Control::Continue
    });
    let handler = ClosureProcessHandler::new(callback);
    client.activate_async((), handler).unwrap()
}

pub struct Studio {
    pub tape: Tape,
    messages: mpsc::Sender<[u8; 3]>,
    ear: Active,
    _sequencer: Active,
}

impl Studio {
    pub fn new() -> Self {
        let (ear, tape) = (client("ear"), Tape::default());
        let audio = ear.register_port("audio", AudioIn::default()).unwrap();
        let notes = ear.register_port("notes", MidiIn::default()).unwrap();
        let recording = tape.clone();
        let ear = activate(ear, move |scope| {
            let mut tracks = recording.tracks();
            tracks.audio.extend(audio.as_slice(scope));
            let sent = notes.iter(scope).filter_map(|midi| match *midi.bytes {
                [0x90, key, _] => Some(Sent::On(key)),
                [0x80, key, _] => Some(Sent::Off(key)),
                _ => None,
            });
            tracks.notes.extend(sent);
        });

        let (sequencer, (messages, waiting)) = (client("sequencer"), mpsc::channel::<[u8; 3]>());
        let mut output = sequencer.register_port("out", MidiOut::default()).unwrap();
        let sequencer = activate(sequencer, move |scope| {
            let mut writer = output.writer(scope);
            for bytes in waiting.try_iter() {
                let bytes = &bytes;
                writer.write(&RawMidi { time: 100, bytes }).unwrap();
            }
        });
        Self {
            tape,
            messages,
            ear,
            _sequencer: sequencer,
        }
    }

    /// Plugs in the cables, once the program is there.
    pub fn connect(&self) {
        for (from, to) in [
            ("catgut:output_1", "ear:audio"),
            ("catgut:midi_output", "ear:notes"),
            ("sequencer:out", MIDI_INPUT),
        ] {
            let client = self.ear.as_client();
            wait_until(from, || client.connect_ports_by_name(from, to).is_ok());
        }
        self.tape.listen(0.05);
    }

    pub fn is_connected(&self, from: &str, to: &str) -> bool {
        let port = self.ear.as_client().port_by_name(from);
        port.is_some_and(|port| port.is_connected_to(to) == Ok(true))
    }

    pub fn send(&self, message: [u8; 3]) {
        self.messages.send(message).unwrap();
    }
}
