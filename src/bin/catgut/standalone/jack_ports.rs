//! The instrument as a JACK client.
//!
//! The framework's own client leaves the server from two threads at once, which stalls both.

use std::any::Any;
use std::time::{Duration, Instant};

use catgut::plugin::{Driver, Pulse};
use jack::contrib::ClosureProcessHandler;
use jack::{AudioOut, Client, ClientOptions, Control, MidiIn, MidiOut, PortFlags, RawMidi};

pub const JACK_MIDI_INPUT: &str = "catgut:midi_input";
/// The longest wait for the last notes' ends to be sent.
const LAST_BLOCKS_PATIENCE: Duration = Duration::from_secs(1);

/// Plays until it is dropped.
pub struct JackPorts {
    pulse: Pulse,
    _client: Box<dyn Any>,
}

impl JackPorts {
    /// Joins the server, and connects to its speakers.
    pub fn open(mut driver: Driver, pulse: Pulse) -> Result<Self, jack::Error> {
        let (client, _) = Client::new("catgut", ClientOptions::NO_START_SERVER)?;
        let mut left = client.register_port("output_1", AudioOut::default())?;
        let mut right = client.register_port("output_2", AudioOut::default())?;
        let heard = client.register_port("midi_input", MidiIn::default())?;
        let mut sent = client.register_port("midi_output", MidiOut::default())?;
        let outputs = [left.name()?, right.name()?];
        let process = ClosureProcessHandler::new(move |_, scope| {
            let mut writer = sent.writer(scope);
            driver.play(
                [left.as_mut_slice(scope), right.as_mut_slice(scope)],
                heard.iter(scope).map(|midi| (midi.time, midi.bytes)),
                // A full buffer offers no other way to send it.
                |time, bytes| _ = writer.write(&RawMidi { time, bytes }),
            );
            Control::Continue
        });
        let client = client.activate_async((), process)?;
        connect_to_speakers(client.as_client(), &outputs);
        let _client = Box::new(client);
        Ok(Self { pulse, _client })
    }
}

/// Connects a left and a right port to the server's first two speakers, or both to its only one.
pub fn connect_to_speakers(client: &Client, outputs: &[String; 2]) {
    let physical = PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL;
    let speakers = client.ports(None, Some("audio"), physical);
    for (output, speaker) in outputs.iter().zip(speakers.iter().cycle()) {
        // A patch bay may have been quicker.
        let _ = client.connect_ports_by_name(output, speaker);
    }
}

impl Drop for JackPorts {
    /// The editor has just lifted its keys, and whatever records them must hear of that.
    fn drop(&mut self) {
        let (start, before) = (Instant::now(), self.pulse.blocks());
        let played = || self.pulse.blocks().wrapping_sub(before);
        while played() < 3 && start.elapsed() < LAST_BLOCKS_PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
