//! The plugin: a thin adapter from a host to the [`Engine`].

mod clap_entry;
mod clap_events;
mod follower;
mod formats;
mod mts_esp;
mod note_input;
mod note_output;
mod standalone;

use std::sync::Arc;

use nice_plug::prelude::{
    ActivateContext, AsyncExecutor, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig,
    MidiConfig, NonZeroU32, NoteEvent, Params, Plugin, PluginState, ProcessContext, ProcessStatus,
};

pub use clap_entry::CLAP_ENTRY;
use follower::Follower;
use mts_esp::MtsEsp;
pub use note_input::SysEx;
use note_output::NoteOutput;
use standalone::Program;
pub use standalone::{MidiLine, Pulse};

use crate::editor;
use crate::engine::Engine;
use crate::event::Event;
use crate::link::{self, AudioEnd, EditorEnd};
use crate::params::{Parameters, Stored};
use crate::patch::{Param, Patch};

/// Every instance has the same seed, so that a project renders the same each time.
const SEED: u64 = 0;

/// One instance of the instrument.
pub struct Catgut {
    params: Arc<Parameters>,
    follower: Follower,
    /// Absent until activation, which keeps a host's scan quick.
    engine: Option<Engine>,
    sample_rate_hz: f32,
    link: AudioEnd,
    editor_end: Option<EditorEnd>,
    mts_esp: MtsEsp,
    note_output: NoteOutput,
    program: Option<Program>,
    is_asleep: bool,
}

impl Default for Catgut {
    fn default() -> Self {
        if let Some(prepared) = standalone::take_prepared() {
            return prepared;
        }
        let (patch, stored) = Stored::opening();
        Self::new(&patch, stored)
    }
}

impl Catgut {
    /// An instance that opens on this sound.
    pub fn new(patch: &Patch, stored: Stored) -> Self {
        let (params, receiver) = Parameters::new(patch, stored);
        let (editor_end, link) = link::pair();
        Self {
            follower: Follower::new(Arc::clone(&params), receiver),
            params,
            engine: None,
            sample_rate_hz: 0.0,
            link,
            editor_end: Some(editor_end),
            mts_esp: MtsEsp::default(),
            note_output: NoteOutput::default(),
            program: None,
            is_asleep: false,
        }
    }

    fn render(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        host: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else {
            return ProcessStatus::Error("the plugin is not active");
        };
        self.follower.follow(engine);
        let wants_mts_esp = self.follower.patch().is_on(Param::MtsEsp);
        self.mts_esp.follow(engine, wants_mts_esp);
        if let Some(tempo) = host.transport().tempo {
            engine.set_tempo(tempo as f32);
        }
        while let Some(param) = self.link.next_reclaimed() {
            engine.set(param, self.follower.patch()[param]);
        }
        (self.link).begin_block(engine, self.follower.patch(), self.sample_rate_hz);
        while let Some(event) = self.link.next_event() {
            self.link.perform(engine, event);
            self.note_output.echo(event, host);
        }

        let frames = left.len().min(right.len());
        let mut done = 0;
        loop {
            let next = self.program.as_mut().and_then(Program::next_event);
            let next = next.or_else(|| host.next_event());
            // An event out of order sounds at once, and a late one at the end of the block.
            let due = next.map_or(frames, |event| event.timing() as usize);
            let due = due.clamp(done, frames);
            if due > done {
                self.link
                    .render(engine, &mut left[done..due], &mut right[done..due]);
                done = due;
            }
            note_output::report_ended(engine, done.min(frames.saturating_sub(1)), host);
            match next {
                None => break,
                Some(NoteEvent::MidiSysEx { message, .. }) => engine.handle_sysex(message.bytes()),
                Some(event) => {
                    let event = note_input::translate(event, host.plugin_api());
                    if let Some(Event::Control { number, .. }) = event {
                        self.link.saw_controller(number);
                    }
                    event
                        .into_iter()
                        .for_each(|event| self.link.perform(engine, event));
                }
            }
        }

        let follows_mts_esp = self.mts_esp.is_following();
        let given = self.follower.patch();
        (self.link).show(
            engine,
            given,
            [left, right],
            self.sample_rate_hz,
            follows_mts_esp,
        );
        // A sleeping plugin would not hear the editor's notes.
        if engine.is_silent() && !self.link.is_open() {
            ProcessStatus::Normal
        } else {
            ProcessStatus::KeepAlive
        }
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
    // A VST3 host may send all 2,080 controller parameters in one block.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = editor::Editor;
    type SysExMessage = SysEx;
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
        if self.engine.is_none() || self.sample_rate_hz != config.sample_rate {
            // The old engine goes first, so that the two are never in memory together.
            self.engine = None;
            self.engine = Some(Engine::new(config.sample_rate, SEED));
            self.sample_rate_hz = config.sample_rate;
        }
        self.mts_esp.connect();
        self.is_asleep = false;
        true
    }

    fn reset(&mut self) {
        let Some(engine) = &mut self.engine else {
            return;
        };
        // The framework also calls this when a host wakes the plugin, and a rest in the music must
        // not lose the pedals, the bend ranges or a tuning sent by MIDI.
        if !(std::mem::take(&mut self.is_asleep) && engine.is_silent()) {
            engine.reset();
            self.follower.start_afresh();
            self.mts_esp.start_afresh(engine);
        }
    }

    fn stop_processing(&mut self) {
        self.is_asleep = true;
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        host: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        match buffer.as_slice() {
            [left, right] => self.render(left, right, host),
            _ => ProcessStatus::Error("the output is not stereo"),
        }
    }
}
