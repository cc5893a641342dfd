//! The instrument as a JACK client.
//!
//! The framework's own client leaves the server from two threads at once, which stalls both.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use catgut::plugin::Driver;
use jack::contrib::ClosureProcessHandler;
use jack::{AudioOut, Client, ClientOptions, Control, MidiIn, MidiOut, PortFlags, RawMidi};

pub const JACK_MIDI_INPUT: &str = "catgut:midi_input";
/// The longest wait for the last notes' ends to be sent.
const LAST_BLOCKS_PATIENCE: Duration = Duration::from_secs(1);

/// Plays until it is dropped.
pub struct JackPorts {
    blocks: Arc<AtomicU32>,
    _client: Box<dyn Any>,
}

impl JackPorts {
    /// Joins the server, and connects to its speakers.
    pub fn open(mut driver: Driver) -> Result<Self, jack::Error> {
        let (client, _) = Client::new("catgut", ClientOptions::NO_START_SERVER)?;
        let mut left = client.register_port("output_1", AudioOut::default())?;
        let mut right = client.register_port("output_2", AudioOut::default())?;
        let heard = client.register_port("midi_input", MidiIn::default())?;
        let mut sent = client.register_port("midi_output", MidiOut::default())?;
        let (outputs, blocks) = ([left.name()?, right.name()?], Arc::<AtomicU32>::default());
        let played = Arc::clone(&blocks);
        let process = ClosureProcessHandler::new(move |_, scope| {
            let mut writer = sent.writer(scope);
            driver.play(
                [left.as_mut_slice(scope), right.as_mut_slice(scope)],
                heard.iter(scope).map(|midi| (midi.time, midi.bytes)),
                // A full buffer offers no other way to send it.
                |time, bytes| _ = writer.write(&RawMidi { time, bytes }),
            );
            played.fetch_add(1, Ordering::Relaxed);
            Control::Continue
        });
        let client = client.activate_async((), process)?;
        let physical = PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL;
        let speakers = client.as_client().ports(None, Some("audio"), physical);
        for (output, speaker) in outputs.iter().zip(speakers.iter().cycle()) {
            // A patch bay may have been quicker.
            let _ = client.as_client().connect_ports_by_name(output, speaker);
        }
        let _client = Box::new(client);
        Ok(Self { blocks, _client })
    }
}

impl Drop for JackPorts {
    /// The editor has just lifted its keys, and whatever records them must hear of that.
    fn drop(&mut self) {
        let (start, before) = (Instant::now(), self.blocks.load(Ordering::Relaxed));
        let played = || self.blocks.load(Ordering::Relaxed).wrapping_sub(before);
        while played() < 3 && start.elapsed() < LAST_BLOCKS_PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
