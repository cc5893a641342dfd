//! A JACK client.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use jack::contrib::ClosureProcessHandler;
use jack::{
    AsyncClient, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType, MidiIn,
    MidiOut, NotificationHandler, PortFlags, ProcessScope,
};

use super::cycle::Cycle;
use super::health::{Feed, Health};
use super::{Format, Source};

pub const MIDI_INPUT: &str = "catgut:midi_input";
pub const NO_SERVER: &str = "no JACK server is running";
pub const NO_SPEAKERS: &str =
    "JACK has no speakers to connect to, so nothing is heard until you patch the outputs";

type Callback = Box<dyn FnMut(&Client, &ProcessScope) -> Control + Send>;

/// Plays until it is dropped.
pub struct Stream {
    client: AsyncClient<Notices, ClosureProcessHandler<(), Callback>>,
    outputs: [String; 2],
    /// The outputs are connected once, so that the player can patch them elsewhere.
    has_been_connected: bool,
}

impl Stream {
    pub(super) fn open<S: Source>(feed: Feed<S>) -> Result<Self, String> {
        let (client, _) =
            Client::new(S::NAME, ClientOptions::NO_START_SERVER).map_err(|_| NO_SERVER)?;
        if S::HAS_MIDI && client.port_by_name(MIDI_INPUT).is_some() {
            let cause = "Catgut is already open on this JACK server. For several at once, load the \
                         plugin in a host";
            return Err(cause.into());
        }
        feed.set_sample_rate(client.sample_rate())?;
        Self::activate(client, feed).map_err(|cause| format!("JACK refuses the client: {cause}"))
    }

    fn activate<S: Source>(client: Client, feed: Feed<S>) -> Result<Self, jack::Error> {
        let mut left = client.register_port("output_1", AudioOut::default())?;
        let mut right = client.register_port("output_2", AudioOut::default())?;
        let mut midi = None;
        if S::HAS_MIDI {
            let heard = client.register_port("midi_input", MidiIn::default())?;
            midi = Some((
                heard,
                client.register_port("midi_output", MidiOut::default())?,
            ));
        }
        let outputs = [left.name()?, right.name()?];
        let notices = Notices {
            health: Arc::clone(&feed.health),
            sample_rate_hz: client.sample_rate(),
        };
        let callback: Callback = Box::new(move |client, scope| {
            let midi = (midi.as_mut()).map(|(heard, sent)| (heard.iter(scope), sent.writer(scope)));
            let output = [left.as_mut_slice(scope), right.as_mut_slice(scope)];
            feed.fill(output, Some(Cycle { client, midi }));
            Control::Continue
        });
        let mut stream = Self {
            client: client.activate_async(notices, ClosureProcessHandler::new(callback))?,
            outputs,
            has_been_connected: false,
        };
        stream.connect_to_speakers();
        Ok(stream)
    }

    pub fn client(&self) -> &Client {
        self.client.as_client()
    }

    /// Whether the outputs have ever led anywhere.
    pub fn has_been_connected(&self) -> bool {
        self.has_been_connected
    }

    pub(super) fn format(&self) -> Format {
        Format {
            sample_rate_hz: self.client().sample_rate(),
            buffer_frames: Some(self.client().buffer_size()),
        }
    }

    /// Finds speakers that have come late, as they do after PipeWire has restarted.
    pub(super) fn check(&mut self, health: &Health) {
        if !self.has_been_connected {
            self.connect_to_speakers();
        }
        let port = self.client().port_by_name(&self.outputs[0]);
        let onward = port.map_or(0, |port| port.get_latency_range(LatencyType::Playback).1);
        (health.latency_frames).store(onward.max(self.client().buffer_size()), Relaxed);
    }

    /// Connects to the server's first two speakers, or both sides to its only one.
    fn connect_to_speakers(&mut self) {
        let client = self.client();
        let speakers = client.ports(
            None,
            Some("audio"),
            PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL,
        );
        for (output, speaker) in self.outputs.iter().zip(speakers.iter().cycle()) {
            // A patch bay may have been quicker.
            let _ = client.connect_ports_by_name(output, speaker);
        }
        let left = client.port_by_name(&self.outputs[0]);
        self.has_been_connected = left.is_some_and(|port| port.connected_count().unwrap_or(0) > 0);
    }
}

struct Notices {
    health: Arc<Health>,
    sample_rate_hz: u32,
}

impl NotificationHandler for Notices {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.health.has_failed.store(true, Relaxed);
    }

    /// PipeWire can change the rate under a client, which would then play out of tune.
    fn sample_rate(&mut self, _: &Client, sample_rate_hz: u32) -> Control {
        (self.health.has_failed).fetch_or(sample_rate_hz != self.sample_rate_hz, Relaxed);
        Control::Continue
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.health.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}

/// A client for looking at the server, if JACK is installed and running.
pub fn probe() -> Option<Client> {
    let client = Client::new("catgut-devices", ClientOptions::NO_START_SERVER);
    client.ok().map(|(client, _)| client)
}
