//! Copies what the engine is sent and what it renders to the editor. Nothing passes through here.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::recorder::RecorderInput;
use super::{Flags, Telemetry};
use crate::engine::Engine;
use crate::event::Event;
use crate::patch::Parameter;

const TELEMETRY_PER_SECOND: f32 = 60.0;

pub(crate) struct Tap {
    pub(super) flags: Arc<Flags>,
    pub(super) recorder: RecorderInput,
    pub(super) frames: rtrb::Producer<[f32; 2]>,
    pub(super) telemetry: triple_buffer::Input<Telemetry>,
    pub(super) last_sent: Telemetry,
    pub(super) frames_to_telemetry: usize,
    pub(super) is_sounding: bool,
}

impl Tap {
    pub(crate) fn is_open(&self) -> bool {
        self.flags.is_open.load(Ordering::Relaxed)
    }

    /// Shows an event to the recorder, and a controller to MIDI learn.
    pub(crate) fn event(&mut self, event: Event) {
        self.recorder.push(event);
        if let Event::Control { number, .. } = event {
            self.controller(number);
        }
    }

    pub(crate) fn controller(&self, number: u8) {
        if self.is_open() {
            self.flags.last_controller.store(number, Ordering::Relaxed);
        }
    }

    /// Moves the recorder's clock on.
    pub(crate) fn advance(&mut self, frames: usize, sample_rate_hz: f32) {
        (self.recorder).advance(frames as f64 / f64::from(sample_rate_hz));
    }

    /// Shows a block to the editor, if that is open and there is something to see.
    pub(crate) fn audio(&mut self, [left, right]: [&[f32]; 2], is_sounding: bool) {
        let was_sounding = std::mem::replace(&mut self.is_sounding, is_sounding);
        self.frames_to_telemetry = self.frames_to_telemetry.saturating_sub(left.len());
        if self.is_open() && (is_sounding || was_sounding) {
            let room = self.frames.slots().min(left.len());
            if let Ok(chunk) = self.frames.write_chunk_uninit(room) {
                chunk.fill_from_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
            }
        }
    }

    pub(crate) fn is_telemetry_due(&self) -> bool {
        self.frames_to_telemetry == 0 && self.is_open()
    }

    /// Shows the engine's state, unless it is silent and as it was.
    pub(crate) fn telemetry(
        &mut self,
        engine: &Engine,
        given: [f32; Parameter::COUNT],
        sample_rate_hz: f32,
        follows_mts_esp: bool,
    ) {
        self.frames_to_telemetry = (sample_rate_hz / TELEMETRY_PER_SECOND) as usize;
        let telemetry = self.telemetry.input_buffer_mut();
        engine.fill_view(&mut telemetry.view);
        telemetry.given = given;
        telemetry.sample_rate_hz = sample_rate_hz;
        telemetry.follows_mts_esp = follows_mts_esp;
        if self.is_sounding || *telemetry != self.last_sent {
            self.last_sent.clone_from(telemetry);
            self.telemetry.publish();
        }
    }
}
