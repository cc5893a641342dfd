//! Follows an MTS-ESP source, which tunes every instrument in a project at once.

use mts_client_rs::Client;

use crate::engine::Engine;
use crate::tuning::KeyTable;

#[derive(Default)]
pub(super) struct MtsEsp {
    client: Option<Client>,
    /// The table that the engine was last given.
    given: Option<KeyTable>,
}

impl MtsEsp {
    /// Registers with the source's library. Not for the audio thread.
    pub(super) fn connect(&mut self) {
        if self.client.is_none() {
            self.client = Client::new().ok();
        }
    }

    pub(super) fn start_afresh(&mut self, engine: &mut Engine) {
        self.given = None;
        engine.set_external_tuning(None);
    }

    pub(super) fn is_following(&self) -> bool {
        self.given.is_some()
    }

    /// Gives the engine the source's tuning if it has changed, and takes it away when the source goes.
    pub(super) fn follow(&mut self, engine: &mut Engine, is_wanted: bool) {
        let source = (self.client.as_ref()).filter(|client| is_wanted && client.has_master());
        let table = source.map(|client| KeyTable {
            frequencies_hz: std::array::from_fn(|key| frequency_hz(client, key as u8)),
        });
        if table != self.given {
            engine.set_external_tuning(table.as_ref());
            self.given = table;
        }
    }
}

fn frequency_hz(client: &Client, key: u8) -> Option<f64> {
    let hz = client.note_to_frequency(key, None);
    (hz.is_finite() && hz > 0.0 && !client.should_filter_note(key, None)).then_some(hz)
}
