//! The plugin: a thin adapter from a host to the [`Engine`](crate::engine::Engine).
//!
//! The framework describes the plugin to hosts, keeps its parameters and state, and opens its window.
//! Blocks of audio and their events go past it, through `clap` and `vst3`, because its own callbacks
//! take locks, wake other threads, drop the notes of an empty block and remember only 32 note ids.

mod clap;
mod cue;
mod follower;
mod formats;
mod midi;
mod mts_esp;
mod note_output;
mod performer;
mod stage;
mod standalone;
mod vst3;

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::{
    ActivateContext, AsyncExecutor, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig,
    MidiConfig, NonZeroU32, Params, Plugin, PluginState, ProcessContext, ProcessStatus,
};

pub use self::clap::CLAP_ENTRY;
use performer::Performer;
use stage::Stage;
pub use standalone::{Driver, MidiLine, Pulse};

use crate::editor;
use crate::link::{self, EditorEnd};
use crate::params::{Parameters, Stored};
use crate::patch::Patch;

thread_local! {
    /// The framework takes no instance, but makes its own with `Default`, which looks here first.
    static PREPARED: Cell<Option<Box<Catgut>>> = const { Cell::new(None) };
}

/// One instance of the instrument.
pub struct Catgut {
    params: Arc<Parameters>,
    stage: Arc<Stage>,
    editor_end: Option<EditorEnd>,
    driver: Option<Driver>,
    is_asleep: bool,
}

impl Default for Catgut {
    fn default() -> Self {
        if let Some(prepared) = PREPARED.take() {
            return *prepared;
        }
        let (patch, stored) = Stored::opening();
        Self::new(&patch, stored)
    }
}

impl Catgut {
    /// An instance that opens on this sound.
    pub fn new(patch: &Patch, stored: Stored) -> Self {
        let (params, receiver) = Parameters::new(patch, stored);
        let (editor_end, audio_end) = link::pair();
        let performer = Performer::new(Arc::clone(&params), receiver, audio_end);
        Self {
            params,
            stage: Arc::new(Stage::new(performer)),
            editor_end: Some(editor_end),
            driver: None,
            is_asleep: false,
        }
    }

    /// Makes this the instance that the framework next makes on this thread, and returns the parts that
    /// play it.
    fn prepare(self) -> (Arc<Parameters>, Arc<Stage>) {
        let parts = (Arc::clone(&self.params), Arc::clone(&self.stage));
        PREPARED.set(Some(Box::new(self)));
        parts
    }
}

impl Plugin for Catgut {
    const NAME: &'static str = "Catgut";
    const VENDOR: &'static str = "Catgut";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = editor::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let link = self.editor_end.take()?;
        Some(editor::Editor::new(Arc::clone(&self.params), link))
    }

    fn filter_state(state: &mut PluginState) {
        Parameters::mend(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.stage.activate(config.sample_rate);
        true
    }

    fn reset(&mut self) {
        // The framework also calls this when a host wakes the plugin, and a rest in the music must
        // not lose the pedals, the bend ranges or a tuning sent by MIDI.
        self.stage.reset(std::mem::take(&mut self.is_asleep));
    }

    fn stop_processing(&mut self) {
        self.is_asleep = true;
    }

    /// Only the standalone plays through this, on the system's own backend.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else {
            return ProcessStatus::Error("the output is not stereo");
        };
        if let Some(driver) = &mut self.driver {
            driver.play([left, right], std::iter::empty(), |_, _| {});
        }
        ProcessStatus::KeepAlive
    }
}
