//! Follows an MTS-ESP source, which tunes every instrument in a project at once.

use mts_client_rs::Client;

use crate::engine::Engine;
use crate::event::CHANNELS;
use crate::tuning::KeyTable;

/// Reading every channel's table takes 4096 calls, which is too much for each of very short blocks.
const CHANNEL_POLL_SECONDS: f32 = 0.004;

#[derive(Default)]
pub(super) struct MtsEsp {
    client: Option<Client>,
    /// The table that the engine was last given.
    given: Option<KeyTable>,
    /// The same for each channel whose table differs from that.
    given_by_channel: Box<[Option<KeyTable>; CHANNELS]>,
    seconds_to_poll: f32,
}

impl MtsEsp {
    /// Registers with the source's library. Not for the audio thread.
    pub(super) fn connect(&mut self) {
        if self.client.is_none() {
            self.client = Client::new().ok();
        }
    }

    /// Takes the tuning away, so that the next block gives it anew.
    pub(super) fn invalidate(&mut self, engine: &mut Engine) {
        self.follow(engine, false, 0.0);
    }

    pub(super) fn is_following(&self) -> bool {
        self.given.is_some()
    }

    /// Gives the engine the source's tuning if it has changed, and takes it away when the source goes.
    pub(super) fn follow(&mut self, engine: &mut Engine, is_wanted: bool, block_seconds: f32) {
        let has_source = is_wanted && self.client.as_ref().is_some_and(Client::has_master);
        if has_source || self.is_following() {
            self.poll(engine, has_source, block_seconds);
        }
    }

    #[inline(never)] // Or every block would probe the stack for its tables.
    fn poll(&mut self, engine: &mut Engine, has_source: bool, block_seconds: f32) {
        let source = self.client.as_ref().filter(|_| has_source);
        let common = source.map(|client| table(client, None));
        let has_changed = common != self.given;
        if has_changed {
            engine.set_external_tuning(common.as_ref());
            self.given = common;
        }
        if has_changed || source.is_some() && self.seconds_to_poll <= 0.0 {
            self.seconds_to_poll = CHANNEL_POLL_SECONDS;
            for (channel, given) in (0..).zip(self.given_by_channel.iter_mut()) {
                let own = source.map(|client| table(client, Some(channel)));
                let own = own.filter(|&own| Some(own) != common);
                if own != *given {
                    engine.set_channel_tuning(channel, own.as_ref());
                    *given = own;
                }
            }
        }
        self.seconds_to_poll -= block_seconds;
    }
}

fn table(client: &Client, channel: Option<u8>) -> KeyTable {
    // The client gives a channel's own frequency only if it was last asked to filter by channel.
    client.should_filter_note(0, channel);
    let frequency_hz = |key: usize| {
        let hz = client.note_to_frequency(key as u8, channel);
        let is_mapped = !client.should_filter_note(key as u8, channel);
        (hz.is_finite() && hz > 0.0 && is_mapped).then_some(hz)
    };
    KeyTable {
        frequencies_hz: std::array::from_fn(frequency_hz),
    }
}
