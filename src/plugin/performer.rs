//! The audio thread's side of an instance: it plays blocks, cut at their events.

use std::sync::Arc;

use super::cue::{Cue, Report};
use super::follower::Follower;
use super::mts_esp::MtsEsp;
use super::note_output::NoteOutput;
use crate::engine::Engine;
use crate::event::Event;
use crate::link::AudioEnd;
use crate::params::{Parameters, Receiver};
use crate::patch::Parameter;

/// Every instance has the same seed, so that a project renders the same each time.
const SEED: u64 = 0;

pub(super) struct Performer {
    follower: Follower,
    /// Absent until activation, which keeps a host's scan quick.
    engine: Option<Engine>,
    sample_rate_hz: f32,
    link: AudioEnd,
    mts_esp: MtsEsp,
    note_output: NoteOutput,
}

/// A block that is being played.
pub(super) struct Block<'a> {
    engine: &'a mut Engine,
    follower: &'a mut Follower,
    link: &'a mut AudioEnd,
    left: &'a mut [f32],
    right: &'a mut [f32],
    frames_done: usize,
    report: &'a mut dyn FnMut(u32, Report),
}

impl Performer {
    pub(super) fn new(params: Arc<Parameters>, receiver: Receiver, link: AudioEnd) -> Self {
        Self {
            follower: Follower::new(params, receiver),
            engine: None,
            sample_rate_hz: 0.0,
            link,
            mts_esp: MtsEsp::default(),
            note_output: NoteOutput::default(),
        }
    }

    /// Gets ready to play, from silence. Not for the audio thread.
    pub(super) fn activate(&mut self, sample_rate_hz: f32, needs_new_engine: bool) {
        if needs_new_engine || self.engine.is_none() || self.sample_rate_hz != sample_rate_hz {
            // The old engine goes first, so that the two are never in memory together.
            self.engine = None;
            self.engine = Some(Engine::new(sample_rate_hz, SEED));
            self.sample_rate_hz = sample_rate_hz;
        }
        self.mts_esp.connect();
        self.reset();
    }

    /// Stops every sound, and returns controllers and chance to where they began.
    pub(super) fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            self.follower.start_afresh();
            self.follower.follow(engine);
            self.mts_esp.start_afresh(engine);
            engine.reset();
        }
    }

    pub(super) fn is_silent(&self) -> bool {
        self.engine.as_ref().is_none_or(Engine::is_silent)
    }

    /// Fills two channels of one length, with the cues that `feed` gives. Returns whether the host
    /// must keep asking for blocks, or `None` before activation.
    pub(super) fn play(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        report: &mut dyn FnMut(u32, Report),
        feed: impl FnOnce(&mut Block),
    ) -> Option<bool> {
        let engine = self.engine.as_mut()?;
        self.follower.follow(engine);
        let wants_mts_esp = self.follower.patch().is_on(Parameter::MtsEsp);
        self.mts_esp.follow(engine, wants_mts_esp);
        while let Some(param) = self.link.pop_reclaimed() {
            engine.set(param, self.follower.patch()[param]);
        }
        (self.link).begin_block(engine, self.follower.patch(), self.sample_rate_hz);
        while let Some(event) = self.link.next_event() {
            self.link.perform(engine, event);
            self.note_output.echo(event, |key| report(0, key));
        }

        let mut block = Block {
            engine,
            follower: &mut self.follower,
            link: &mut self.link,
            left,
            right,
            frames_done: 0,
            report,
        };
        feed(&mut block);
        block.render_until(usize::MAX);

        (self.link).show(
            engine,
            self.follower.patch(),
            [left, right],
            self.sample_rate_hz,
            self.mts_esp.is_following(),
        );
        // A sleeping plugin would not hear the editor's notes.
        Some(!engine.is_silent() || self.link.is_open())
    }
}

impl Block<'_> {
    /// Acts on a cue at its frame. One that is out of order acts at once, and one that lies past the
    /// block acts at its end.
    pub(super) fn cue(&mut self, frame: u32, cue: Cue) {
        self.render_until(frame as usize);
        match cue {
            Cue::Play(event) => {
                if let Event::Control { number, .. } = event {
                    self.link.saw_controller(number);
                }
                self.link.perform(self.engine, event);
            }
            Cue::SysEx(message) => self.engine.handle_sysex(message),
            Cue::Change(change) => self.follower.change(self.engine, change),
            Cue::Tempo(beats_per_minute) => self.engine.set_tempo(beats_per_minute as f32),
        }
    }

    fn render_until(&mut self, frame: usize) {
        let span = self.frames_done..frame.clamp(self.frames_done, self.left.len());
        if !span.is_empty() {
            self.frames_done = span.end;
            let (left, right) = (&mut self.left[span.clone()], &mut self.right[span]);
            self.link.render(self.engine, left, right);
        }
        let now = self.frames_done.min(self.left.len().saturating_sub(1));
        while let Some(note) = self.engine.pop_ended() {
            (self.report)(now as u32, Report::Ended(note));
        }
    }
}
