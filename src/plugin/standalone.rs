//! Runs an instance outside a host.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::prelude::NoteEvent;

use super::stage::Stage;
use super::{Catgut, SysEx, midi};
use crate::params::Parameters;

/// About a second of the busiest MIDI cable.
const MIDI_CAPACITY: usize = 1024;

/// Plays an instance on an audio thread, outside a host.
pub struct Driver {
    stage: Arc<Stage>,
    midi: rtrb::Consumer<NoteEvent<SysEx>>,
    pulse: Pulse,
}

impl Driver {
    /// Fills both channels. `heard` is MIDI with its frames, and `send` takes the editor's notes.
    pub fn play<'a>(
        &mut self,
        output: [&mut [f32]; 2],
        heard: impl Iterator<Item = (u32, &'a [u8])>,
        mut send: impl FnMut(u32, &[u8]),
    ) {
        let mut report = |frame, report| {
            if let Some(message) = midi::message(report) {
                send(frame, &message);
            }
        };
        self.stage.play(output, &mut report, |block| {
            self.pulse.0.store(true, Ordering::Relaxed);
            let queued = std::iter::from_fn(|| self.midi.pop().ok());
            let heard = heard.filter_map(|(frame, bytes)| NoteEvent::from_midi(frame, bytes).ok());
            (queued.chain(heard)).for_each(|event| midi::play(&event, block));
        });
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

    /// What plays the instance, and the lines between that and the program.
    pub fn connect(&self) -> (Driver, MidiLine, Pulse) {
        let ((line, midi), pulse) = (rtrb::RingBuffer::new(MIDI_CAPACITY), Pulse::default());
        let driver = Driver {
            stage: Arc::clone(&self.stage),
            midi,
            pulse: pulse.clone(),
        };
        (driver, MidiLine(line), pulse)
    }

    /// Shows the editor until its window is closed. The framework's backend plays `driver`, unless
    /// the caller has kept that. `options` are those of the framework's standalone. Returns whether
    /// it started; the framework logs why not.
    #[cfg(feature = "standalone")]
    pub fn run_standalone(mut self, driver: Option<Driver>, options: Vec<String>) -> bool {
        self.driver = driver;
        self.prepare();
        let arguments = std::iter::once("catgut".to_owned()).chain(options);
        nice_plug::prelude::nice_export_standalone_with_args::<Self, _>(arguments)
    }
}
