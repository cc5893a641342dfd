//! ALSA's sequencer, with one port for all that plays Catgut.
//!
//! midir would open a port for each controller, and cannot tell a controller from a program.

use alsa::seq::{
    Addr, ClientIter, EventType, MidiEvent, PortCap, PortIter, PortSubscribe, PortType, Seq,
};

use super::{Inbox, Port, is_loop};

/// Clients below this number are the kernel's, and all but a few of those are sound cards.
const FIRST_PROGRAM: i32 = 128;
/// Longer than any tuning message.
const MAX_SYSEX_BYTES: usize = 4096;

pub struct Client {
    /// Makes the connections, since the port's own client is busy waiting for events.
    patch_bay: Seq,
    address: Addr,
}

pub fn ports() -> Vec<Port> {
    let Ok(sequencer) = Seq::open(None, None, false) else {
        return Vec::new();
    };
    let mut ports = Vec::new();
    for client in ClientIter::new(&sequencer) {
        for port in PortIter::new(&sequencer, client.get_client()) {
            let (kind, can) = (port.get_type(), port.get_capability());
            if !kind.intersects(PortType::MIDI_GENERIC | PortType::SYNTH | PortType::APPLICATION)
                || !can.contains(PortCap::READ | PortCap::SUBS_READ)
                || can.contains(PortCap::NO_EXPORT)
            {
                continue;
            }
            let names = [client.get_name(), port.get_name()].map(Result::unwrap_or_default);
            let is_device = port.get_client() < FIRST_PROGRAM || kind.contains(PortType::HARDWARE);
            ports.push(Port {
                is_jack: false,
                address: format!("{}:{}", port.get_client(), port.get_port()),
                is_hardware: is_device && !is_loop(names[0]),
                name: names.join(":"),
            });
        }
    }
    ports
}

impl Client {
    pub fn open(inbox: Inbox) -> Option<Self> {
        let sequencer = Seq::open(None, Some(alsa::Direction::Capture), false).ok()?;
        sequencer.set_client_name(c"Catgut").ok()?;
        let kind = PortType::MIDI_GENERIC | PortType::SYNTHESIZER | PortType::APPLICATION;
        let port =
            sequencer.create_simple_port(c"Catgut", PortCap::WRITE | PortCap::SUBS_WRITE, kind);
        let address = Addr {
            client: sequencer.client_id().ok()?,
            port: port.ok()?,
        };
        let patch_bay = Seq::open(None, None, false).ok()?;
        std::thread::spawn(move || listen(&sequencer, &inbox));
        Some(Self { patch_bay, address })
    }

    pub fn connect(&mut self, address: &str) -> bool {
        let (Ok(sender), Ok(cable)) = (address.parse(), PortSubscribe::empty()) else {
            return false;
        };
        cable.set_sender(sender);
        cable.set_dest(self.address);
        // A patch bay may have been quicker.
        let _ = self.patch_bay.subscribe_port(&cable);
        let kind = alsa::seq::QuerySubsType::WRITE;
        let mut cables = alsa::seq::PortSubscribeIter::new(&self.patch_bay, self.address, kind);
        cables.any(|cable| cable.get_sender() == sender)
    }

    pub fn disconnect(&mut self, address: &str) {
        if let Ok(sender) = address.parse() {
            // The cable of a port that has gone has gone with it.
            let _ = self.patch_bay.unsubscribe_port(sender, self.address);
        }
    }
}

fn listen(sequencer: &Seq, inbox: &Inbox) -> alsa::Result<()> {
    let (mut input, decoder) = (sequencer.input(), MidiEvent::new(0)?);
    decoder.enable_running_status(false);
    let mut sysex = Vec::new();
    loop {
        // An overrun or a signal loses events, and not the port.
        let Ok(mut event) = input.event_input() else {
            std::thread::sleep(std::time::Duration::from_millis(1));
            continue;
        };
        if let (EventType::Sysex, Some(part)) = (event.get_type(), event.get_ext()) {
            // A long message comes in parts.
            if part.first() == Some(&0xf0) || sysex.len() > MAX_SYSEX_BYTES {
                sysex.clear();
            }
            sysex.extend(part);
            if sysex.last() == Some(&0xf7) {
                inbox.receive(&std::mem::take(&mut sysex));
            }
        } else {
            // A registered parameter is four messages.
            let mut bytes = [0; 12];
            let length = decoder.decode(&mut bytes, &mut event).unwrap_or(0);
            let messages = bytes[..length].chunks(3);
            (messages.filter(|it| it[0] < 0xf0)).for_each(|message| inbox.receive(message));
        }
    }
}
