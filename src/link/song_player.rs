//! The audio thread's side of the song player. It follows the editor's requests.
//!
//! The audio thread only borrows the request from a triple buffer, so every score is freed by the
//! editor's thread, as a later request overwrites it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::engine::Engine;
use crate::event::CHANNELS;
use crate::patch::choice::Layout;
use crate::patch::{Parameter, Patch, PlayMode, factory};
use crate::score::{Cursor, Score, Setup};

/// The longest that a song's last notes keep the volumes and instruments that it chose.
const RING_OUT_SECONDS: f32 = 5.0;

/// The parameters that [`set_up`] changes: a song's own, and the layout.
const SET_UP_COUNT: usize = Setup::PARAMETERS.len() + 1;
/// What a loop gains each time round, as a multiple of the written tempo.
const SPEED_STEP: f64 = 0.05;

#[derive(Clone, Default)]
pub(super) struct Request {
    pub score: Option<Arc<Score>>,
    pub is_playing: bool,
    /// Where the score starts again after its end, if it does.
    pub loop_seconds: Option<f64>,
    pub speed: f64,
    /// Counts the times that it was set, each of which takes a risen speed back.
    pub speed_changes: u64,
    /// The speed that a loop rises to.
    pub top_speed: f64,
    /// A bit for each track that is not heard.
    pub muted: u128,
    /// Whether each track has an instrument of its own, whatever the player's sound is.
    pub is_band: bool,
    /// Counts the seeks, so that the audio thread makes each once.
    pub seeks: u64,
    /// Where the last seek goes. A pause has no place of its own, since the audio is ahead.
    pub seek_seconds: Option<f64>,
}

/// What the audio thread reports.
#[derive(Default)]
pub(super) struct Progress {
    pub seconds_bits: AtomicU64,
    /// The seek that `seconds_bits` follows.
    pub seeks: AtomicU64,
    /// The seek after which the song was last played to its end.
    pub ended_seeks: AtomicU64,
    /// The speed that a loop has risen to, or 0 until it does.
    pub speed_bits: AtomicU64,
}

pub(crate) struct SongPlayer {
    requests: triple_buffer::Output<Request>,
    progress: Arc<Progress>,
    cursor: Cursor,
    sample_rate_hz: f32,
    seeks: u64,
    speed: f64,
    speed_changes: u64,
    /// How long the strings may yet ring after the end; `None` once the engine has been restored.
    ring_out_seconds: Option<f32>,
    was_heard: bool,
    /// While the engine has a song's setup, the player's own values from before it.
    own_values: Option<[f32; SET_UP_COUNT]>,
}

/// Changes `patch` to what a song is heard on.
pub(super) fn set_up(patch: &mut Patch, setup: &Setup, is_band: bool) {
    if is_band {
        patch.set(Parameter::Layout, Layout::Multitimbral.into());
        patch.set(Parameter::PlayMode, f32::from(PlayMode::Notes as u8));
    }
    setup.apply(patch);
}

/// Takes back the instruments that a song's program changes chose.
#[inline(never)] // As for `SongPlayer::set_up`.
fn restore_instruments(engine: &mut Engine, given: impl FnOnce() -> Patch) {
    let patch = given();
    for param in (0..CHANNELS as u8).map(Parameter::channel) {
        if engine.value(param) != patch[param] {
            engine.set(param, patch[param]);
        }
    }
}

impl SongPlayer {
    pub(super) fn new(requests: triple_buffer::Output<Request>, progress: Arc<Progress>) -> Self {
        Self {
            requests,
            progress,
            cursor: Cursor::new(1.0),
            sample_rate_hz: 1.0,
            seeks: 0,
            speed: 1.0,
            speed_changes: 0,
            ring_out_seconds: None,
            was_heard: false,
            own_values: None,
        }
    }

    /// Takes up the editor's latest request, at the start of a block. `given` makes the player's own patch.
    pub fn follow(&mut self, engine: &mut Engine, given: impl Fn() -> Patch, sample_rate_hz: f32) {
        let request = self.requests.read();
        if sample_rate_hz != self.sample_rate_hz {
            let seconds = self.cursor.seconds();
            (self.cursor, self.sample_rate_hz) = (Cursor::new(sample_rate_hz), sample_rate_hz);
            self.cursor.set_speed(self.speed, engine);
            self.cursor.seek(seconds, engine);
        }
        if request.seeks != self.seeks {
            self.cursor.seek(
                request.seek_seconds.unwrap_or(self.cursor.seconds()),
                engine,
            );
            (self.seeks, self.ring_out_seconds) = (request.seeks, Some(RING_OUT_SECONDS));
        }
        if request.speed_changes != self.speed_changes {
            self.cursor.set_speed(request.speed, engine);
            (self.speed, self.speed_changes) = (request.speed, request.speed_changes);
        }
        self.cursor.set_muted(request.muted);
        // One instrument would play a drum part as so many wrong notes.
        let is_on = |param| engine.value(param) > 0.0;
        let is_band = engine.value(Parameter::Layout) == f32::from(Layout::Multitimbral as u8)
            || is_on(Parameter::Mpe);
        let has_drums = request
            .score
            .as_ref()
            .is_some_and(|score| score.preset == factory::GENERAL_MIDI);
        self.cursor
            .set_skips_drums(has_drums && !is_band && !is_on(Parameter::DrumKit));
        let is_heard = request.is_playing && self.ring_out_seconds.is_some();
        let setup = request.score.as_ref().map(|score| score.setup);
        let setup =
            setup.filter(|setup| is_heard && (request.is_band || *setup != Setup::default()));
        let setup = setup.map(|setup| (setup, request.is_band));
        if std::mem::replace(&mut self.was_heard, is_heard) && !is_heard {
            restore_instruments(engine, &given);
        }
        if setup.is_some() || self.own_values.is_some() {
            self.set_up(engine, given, setup);
        }
        self.report();
    }

    /// Gives the engine the neck and the way of playing that the song asks for, for as long as it is
    /// heard. A setting that the player moves meanwhile is the player's again.
    #[inline(never)] // Or every block would probe the stack for a whole patch.
    fn set_up(
        &mut self,
        engine: &mut Engine,
        given: impl FnOnce() -> Patch,
        setup: Option<(Setup, bool)>,
    ) {
        let patch = &given();
        let params = || Setup::PARAMETERS.into_iter().chain([Parameter::Layout]);
        let mut values = [0.0; SET_UP_COUNT];
        (values.iter_mut().zip(params())).for_each(|(value, param)| *value = patch[param]);
        let own_values = self.own_values.unwrap_or(values);
        self.own_values = setup.map(|_| own_values);
        let mut wanted = patch.clone();
        let (setup, is_band) = setup.unwrap_or_default();
        set_up(&mut wanted, &setup, is_band);
        for (param, own) in params().zip(own_values) {
            let source = if patch[param] == own { &wanted } else { patch };
            if engine.value(param) != source[param] {
                engine.set(param, source[param]);
            }
            if param == Parameter::Neck {
                engine.set_custom(&source.custom);
            }
        }
    }

    /// Whether the song is the engine's transport.
    pub fn is_rolling(&self) -> bool {
        self.cursor.is_rolling()
    }

    fn has_ended(&self) -> bool {
        self.progress.ended_seeks.load(Ordering::Relaxed) == self.seeks
    }

    /// Renders `engine` for as long as a song plays, and returns the number of those frames.
    pub fn render(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) -> usize {
        let request = self.requests.output_buffer();
        let has_ended = self.has_ended();
        let mut done = 0;
        if let Some(score) = (request.score.as_ref()).filter(|_| request.is_playing && !has_ended) {
            done = self.cursor.render(score, engine, left, right);
            if let Some(start) = request.loop_seconds.filter(|_| self.cursor.has_ended()) {
                self.cursor.seek(start, engine);
                if self.speed < request.top_speed {
                    self.speed = request.top_speed.min(self.speed + SPEED_STEP);
                    self.cursor.set_speed(self.speed, engine);
                    (self.progress.speed_bits).store(self.speed.to_bits(), Ordering::Relaxed);
                }
                done += (self.cursor).render(score, engine, &mut left[done..], &mut right[done..]);
            } else if self.cursor.has_ended() {
                self.progress
                    .ended_seeks
                    .store(self.seeks, Ordering::Relaxed);
            }
            self.report();
        } else if has_ended {
            self.ring_out(engine, left.len());
        }
        done
    }

    /// Gives the instrument back to the player once the song's end has been heard.
    fn ring_out(&mut self, engine: &mut Engine, frames: usize) {
        let is_over = |seconds: &mut f32| {
            *seconds -= frames as f32 / self.sample_rate_hz;
            *seconds <= 0.0 || engine.is_silent()
        };
        if self.ring_out_seconds.take_if(is_over).is_some() {
            self.cursor.seek(0.0, engine);
            self.report();
        }
    }

    fn report(&self) {
        (self.progress.seconds_bits).store(self.cursor.seconds().to_bits(), Ordering::Relaxed);
        self.progress.seeks.store(self.seeks, Ordering::Release);
    }
}
