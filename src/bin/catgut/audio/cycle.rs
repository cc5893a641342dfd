//! What JACK gives a block besides its audio.

use jack::{Client, MidiIter, MidiWriter};

pub struct Cycle<'a> {
    pub client: &'a Client,
    pub midi: Option<(MidiIter<'a>, MidiWriter<'a>)>,
}
