//! The song player. The editor sends requests, and the audio thread follows them.
//!
//! The audio thread only borrows the request from a triple buffer, so every score is freed by the
//! editor's thread, as a later request overwrites it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::engine::Engine;
use crate::patch::choice::Layout;
use crate::patch::{Parameter, Patch, factory};
use crate::score::{Cursor, Score, Setup};

/// The longest that a song's last notes keep the volumes and instruments that it chose.
const RING_OUT_SECONDS: f32 = 5.0;

#[derive(Clone)]
struct Request {
    score: Option<Arc<Score>>,
    /// The same cues with strings suggested, which are played in their place.
    fingered: Option<Arc<Score>>,
    is_playing: bool,
    loops: bool,
    speed: f64,
    /// Counts the seeks, so that the audio thread makes each once.
    seeks: u64,
    /// Where the last seek goes. A pause has no place of its own, since the audio is ahead.
    seek_seconds: Option<f64>,
}

/// What the audio thread reports.
#[derive(Default)]
struct Progress {
    seconds_bits: AtomicU64,
    /// The seek that `seconds_bits` follows.
    seeks: AtomicU64,
    /// The seek after which the song was last played to its end.
    ended_seeks: AtomicU64,
}

/// The controls of the song player.
pub struct SongControls {
    request: Request,
    requests: triple_buffer::Input<Request>,
    progress: Arc<Progress>,
}

pub(crate) struct SongPlayer {
    requests: triple_buffer::Output<Request>,
    progress: Arc<Progress>,
    cursor: Cursor,
    sample_rate_hz: f32,
    seeks: u64,
    speed: f64,
    /// How long the strings may yet ring after the end; `None` once the engine has been restored.
    ring_out_seconds: Option<f32>,
    /// While the engine has a song's setup, the player's own [`Setup::PARAMETERS`] from before it.
    own_values: Option<[f32; Setup::PARAMETERS.len()]>,
}

pub(super) fn pair() -> (SongControls, SongPlayer) {
    let request = Request {
        score: None,
        fingered: None,
        is_playing: false,
        loops: false,
        speed: 1.0,
        seeks: 0,
        seek_seconds: None,
    };
    let (input, output) = triple_buffer::triple_buffer(&request);
    let progress = Arc::<Progress>::default();
    let player = SongPlayer {
        requests: output,
        progress: Arc::clone(&progress),
        cursor: Cursor::new(1.0),
        sample_rate_hz: 1.0,
        seeks: 0,
        speed: 1.0,
        ring_out_seconds: None,
        own_values: None,
    };
    (
        SongControls {
            request,
            requests: input,
            progress,
        },
        player,
    )
}

impl SongControls {
    /// Takes a song, or none, and stands at its start.
    pub fn load(&mut self, score: Option<Arc<Score>>) {
        if self.request.score.as_ref().map(Arc::as_ptr) != score.as_ref().map(Arc::as_ptr) {
            (self.request.score, self.request.fingered) = (score, None);
        }
        self.stop();
    }

    /// Plays on with the strings that [`Score::fingered`] has chosen for the song.
    pub fn set_fingered(&mut self, fingered: Arc<Score>) {
        self.request.fingered = Some(fingered);
        self.send();
    }

    /// The song.
    pub fn score(&self) -> Option<&Arc<Score>> {
        self.request.score.as_ref()
    }

    /// Plays on, or from the start if the song has ended.
    pub fn play(&mut self) {
        if self.has_ended() {
            self.stop();
        }
        self.request.is_playing = self.request.score.is_some();
        self.send();
    }

    /// Ends the song's notes and keeps its place.
    pub fn pause(&mut self) {
        if self.is_playing() {
            self.request.is_playing = false;
            self.jump(self.pending_seconds());
        }
    }

    /// Ends the song's notes and returns to its start.
    pub fn stop(&mut self) {
        self.request.is_playing = false;
        self.jump(Some(0.0));
    }

    /// Moves to a place in the song's own time.
    pub fn seek(&mut self, seconds: f64) {
        self.request.is_playing = self.is_playing();
        self.jump(Some(seconds.clamp(0.0, self.length_seconds())));
    }

    /// Whether the song is moving.
    pub fn is_playing(&self) -> bool {
        self.request.is_playing && !self.has_ended()
    }

    /// The place in the song's own time.
    pub fn seconds(&self) -> f64 {
        let reported = || f64::from_bits(self.progress.seconds_bits.load(Ordering::Relaxed));
        self.pending_seconds()
            .unwrap_or_else(reported)
            .min(self.length_seconds())
    }

    /// Whether the song starts again at its end.
    pub fn loops(&self) -> bool {
        self.request.loops
    }

    /// Sets whether the song starts again at its end.
    pub fn set_loops(&mut self, loops: bool) {
        self.request.loops = loops;
        self.send();
    }

    /// The tempo as a multiple of the written one.
    pub fn speed(&self) -> f64 {
        self.request.speed
    }

    /// Sets the tempo as a multiple of the written one.
    pub fn set_speed(&mut self, speed: f64) {
        self.request.speed = speed;
        self.send();
    }

    fn length_seconds(&self) -> f64 {
        self.score().map_or(0.0, |score| score.seconds())
    }

    fn has_ended(&self) -> bool {
        self.progress.ended_seeks.load(Ordering::Relaxed) == self.request.seeks
    }

    /// The place of a seek that the audio thread has not made yet.
    fn pending_seconds(&self) -> Option<f64> {
        let is_pending = self.progress.seeks.load(Ordering::Acquire) != self.request.seeks;
        self.request.seek_seconds.filter(|_| is_pending)
    }

    fn jump(&mut self, seconds: Option<f64>) {
        self.request.seeks += 1;
        self.request.seek_seconds = seconds;
        self.send();
    }

    fn send(&mut self) {
        self.requests.write(self.request.clone());
    }
}

impl SongPlayer {
    /// Takes up the editor's latest request, at the start of a block. `given` makes the player's own patch.
    pub fn follow(
        &mut self,
        engine: &mut Engine,
        given: impl FnOnce() -> Patch,
        sample_rate_hz: f32,
    ) {
        let request = self.requests.read();
        if sample_rate_hz != self.sample_rate_hz {
            let seconds = self.cursor.seconds();
            (self.cursor, self.sample_rate_hz, self.speed) =
                (Cursor::new(sample_rate_hz), sample_rate_hz, 1.0);
            self.cursor.seek(seconds, engine);
        }
        if request.seeks != self.seeks {
            self.cursor.seek(
                request.seek_seconds.unwrap_or(self.cursor.seconds()),
                engine,
            );
            (self.seeks, self.ring_out_seconds) = (request.seeks, Some(RING_OUT_SECONDS));
        }
        if request.speed != self.speed {
            self.cursor.set_speed(request.speed, engine);
            self.speed = request.speed;
        }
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
        let setup = setup.filter(|setup| is_heard && *setup != Setup::default());
        if setup.is_some() || self.own_values.is_some() {
            self.set_up(engine, &given(), setup);
        }
        self.report();
    }

    /// Gives the engine the neck and the way of playing that the song asks for, for as long as it is
    /// heard. A setting that the player moves meanwhile is the player's again.
    fn set_up(&mut self, engine: &mut Engine, patch: &Patch, setup: Option<Setup>) {
        let values = Setup::PARAMETERS.map(|param| patch[param]);
        let own_values = self.own_values.unwrap_or(values);
        self.own_values = setup.map(|_| own_values);
        let mut wanted = patch.clone();
        setup.unwrap_or_default().apply(&mut wanted);
        for (param, own) in Setup::PARAMETERS.into_iter().zip(own_values) {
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
        if let Some(score) = (request.fingered.as_ref().or(request.score.as_ref()))
            .filter(|_| request.is_playing && !has_ended)
        {
            done = self.cursor.render(score, engine, left, right);
            if self.cursor.has_ended() && request.loops {
                self.cursor.seek(0.0, engine);
                done += self
                    .cursor
                    .render(score, engine, &mut left[done..], &mut right[done..]);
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
