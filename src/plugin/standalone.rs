//! Runs an instance outside a host, on the framework's audio backends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::prelude::NoteEvent;

use super::{Catgut, SysEx};
use crate::params::Parameters;

/// About a second of the busiest MIDI cable.
const MIDI_CAPACITY: usize = 1024;

/// The audio thread's end of the lines to the program.
pub(super) struct Program {
    midi: rtrb::Consumer<NoteEvent<SysEx>>,
    pulse: Pulse,
}

impl Program {
    /// Called at least once for each block.
    pub(super) fn next_event(&mut self) -> Option<NoteEvent<SysEx>> {
        self.pulse.0.store(true, Ordering::Relaxed);
        self.midi.pop().ok()
    }
}

/// Takes MIDI messages to the audio thread, from ports that the framework does not know of.
pub struct MidiLine(rtrb::Producer<NoteEvent<SysEx>>);

impl MidiLine {
    /// Plays a message at the start of the next block. It is lost only if the audio has stopped.
    pub fn send(&mut self, message: &[u8]) {
        if let Ok(event) = NoteEvent::from_midi(0, message) {
            let _ = self.0.push(event);
        }
    }
}

/// Shows that the audio device still asks for sound.
#[derive(Clone, Default)]
pub struct Pulse(Arc<AtomicBool>);

impl Pulse {
    /// Whether a block has been played since the last call.
    pub fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

impl Catgut {
    /// The instance's state.
    pub fn parameters(&self) -> Arc<Parameters> {
        Arc::clone(&self.params)
    }

    /// Opens the lines between the instance and the program that will run it.
    pub fn connect(&mut self) -> (MidiLine, Pulse) {
        let (line, midi) = rtrb::RingBuffer::new(MIDI_CAPACITY);
        let pulse = Pulse::default();
        self.program = Some(Program {
            midi,
            pulse: pulse.clone(),
        });
        (MidiLine(line), pulse)
    }

    /// Plays, with the editor open, until its window is closed. `options` are those of the
    /// framework's standalone. Returns whether it started; the framework logs why not.
    #[cfg(feature = "standalone")]
    pub fn run_standalone(self, options: Vec<String>) -> bool {
        self.prepare();
        let arguments = std::iter::once("catgut".to_owned()).chain(options);
        nice_plug::prelude::nice_export_standalone_with_args::<Self, _>(arguments)
    }
}
