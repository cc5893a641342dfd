//! The lock-free lines between the editor and the audio thread. Neither end ever waits.
//!
//! Values and stored things go through [`crate::params`]; this carries what is not saved.

mod clip;
mod player;
mod recorder;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

pub use clip::{Clip, Clips};
pub use player::Transport;
pub use recorder::Recorder;

#[doc(hidden)]
pub use crate::compat::link::*;
use crate::engine::{Engine, EngineView};
use crate::event::{Event, Note};
use crate::music::Technique;
use crate::patch::{Parameter, Patch};

/// Far more than a player can type or click between two blocks of audio.
const EVENT_CAPACITY: usize = 1024;
/// A sixth of a second at 192 kHz, so a slow frame of the editor loses nothing.
const FRAME_CAPACITY: usize = 1 << 15;
const SNAPSHOTS_PER_SECOND: f32 = 60.0;
const NO_CONTROLLER: u8 = u8::MAX;

/// What the audio thread shows of itself.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Telemetry {
    /// The engine's state.
    pub view: EngineView,
    /// The values that the host had given the engine, by index. Where [`EngineView::in_effect`] differs,
    /// a controller has taken over.
    pub given: [f32; Parameter::COUNT],
    /// The rate of the frames from [`EditorEnd::frames`].
    pub sample_rate_hz: f32,
    /// Whether an MTS-ESP source sets the tuning.
    pub follows_mts_esp: bool,
}

struct Flags {
    is_open: AtomicBool,
    has_lost_event: AtomicBool,
    last_controller: AtomicU8,
}

/// The editor's end.
pub struct EditorEnd {
    /// Plays songs.
    pub transport: Transport,
    /// Plays recordings.
    pub clips: Clips,
    /// Records what is played.
    pub recorder: Recorder,
    flags: Arc<Flags>,
    events: rtrb::Producer<(Event, Option<Technique>)>,
    reclaimed: rtrb::Producer<Parameter>,
    snapshots: triple_buffer::Output<Telemetry>,
    frames: rtrb::Consumer<[f32; 2]>,
    /// What the released `snapshot` lends out.
    pub(crate) released_snapshot: Option<Box<Snapshot>>,
}

/// The audio thread's end.
pub struct AudioEnd {
    player: player::Player,
    clip_player: clip::ClipPlayer,
    listener: recorder::Listener,
    sample_rate_hz: f32,
    flags: Arc<Flags>,
    events: rtrb::Consumer<(Event, Option<Technique>)>,
    reclaimed: rtrb::Consumer<Parameter>,
    snapshots: triple_buffer::Input<Telemetry>,
    frames: rtrb::Producer<[f32; 2]>,
    latest: Telemetry,
    frames_to_snapshot: usize,
    was_sounding: bool,
}

/// Both ends.
pub fn pair() -> (EditorEnd, AudioEnd) {
    let flags = Arc::new(Flags {
        is_open: AtomicBool::new(false),
        has_lost_event: AtomicBool::new(false),
        last_controller: AtomicU8::new(NO_CONTROLLER),
    });
    let latest = Telemetry {
        view: EngineView::default(),
        given: EngineView::default().in_effect,
        sample_rate_hz: 48_000.0,
        follows_mts_esp: false,
    };
    let (events_in, events_out) = rtrb::RingBuffer::new(EVENT_CAPACITY);
    let (reclaimed_in, reclaimed_out) = rtrb::RingBuffer::new(Parameter::COUNT);
    let (frames_in, frames_out) = rtrb::RingBuffer::new(FRAME_CAPACITY);
    let (snapshots_in, snapshots_out) = triple_buffer::triple_buffer(&latest);
    let (transport, player) = player::pair();
    let (clips, clip_player) = clip::pair();
    let (recorder, listener) = recorder::pair();
    let editor = EditorEnd {
        transport,
        clips,
        recorder,
        flags: Arc::clone(&flags),
        events: events_in,
        reclaimed: reclaimed_in,
        snapshots: snapshots_out,
        frames: frames_out,
        released_snapshot: None,
    };
    let audio = AudioEnd {
        player,
        clip_player,
        listener,
        sample_rate_hz: latest.sample_rate_hz,
        flags,
        events: events_out,
        reclaimed: reclaimed_out,
        snapshots: snapshots_in,
        frames: frames_in,
        latest,
        frames_to_snapshot: 0,
        was_sounding: false,
    };
    (editor, audio)
}

impl EditorEnd {
    /// Starts or stops the flow of snapshots and frames.
    pub fn set_open(&mut self, is_open: bool) {
        self.frames().for_each(drop);
        self.flags.is_open.store(is_open, Ordering::Relaxed);
    }

    /// Plays an event at the start of the next block. Notes also go to the plugin's note output.
    pub fn play(&mut self, event: Event) {
        if event == Event::Panic {
            self.transport.pause();
            self.clips.play(None);
        }
        self.send(event, None);
    }

    /// Plays a plain note in a written way, whatever `play_mode` says. An ordinary note-off ends it.
    pub fn pluck(&mut self, note: Note, velocity: f32, technique: Technique) {
        self.send(Event::NoteOn { note, velocity }, Some(technique));
    }

    fn send(&mut self, event: Event, technique: Option<Technique>) {
        if self.events.push((event, technique)).is_err() {
            self.flags.has_lost_event.store(true, Ordering::Relaxed);
        }
    }

    /// Takes a parameter back from the controller that has moved it.
    pub fn reclaim(&mut self, param: impl Into<Parameter>) {
        // The queue fills only while no audio runs, and then no controller moves anything.
        let _ = self.reclaimed.push(param.into());
    }

    /// Whether there is a snapshot that [`EditorEnd::telemetry`] has not returned. One comes for as
    /// long as anything sounds, and otherwise only when something changes.
    pub fn has_new_snapshot(&self) -> bool {
        self.snapshots.updated()
    }

    /// The latest snapshot.
    pub fn telemetry(&mut self) -> &Telemetry {
        self.snapshots.read()
    }

    /// The left and right output since the last call. Silence sends none.
    pub fn frames(&mut self) -> impl Iterator<Item = [f32; 2]> {
        let waiting = self.frames.slots();
        self.frames.read_chunk(waiting).into_iter().flatten()
    }

    /// The controller that moved last, if any has since the last call.
    pub fn take_controller(&mut self) -> Option<u8> {
        let last = &self.flags.last_controller;
        Some(last.swap(NO_CONTROLLER, Ordering::Relaxed)).filter(|&n| n != NO_CONTROLLER)
    }
}

impl AudioEnd {
    /// Whether the editor is open.
    pub fn is_open(&self) -> bool {
        self.flags.is_open.load(Ordering::Relaxed)
    }

    /// The editor's next event. A lost one may have been a key's release, so a panic follows it.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop().ok().map(|sent| sent.0).or_else(|| {
            let has_lost_event = self.flags.has_lost_event.swap(false, Ordering::Relaxed);
            has_lost_event.then_some(Event::Panic)
        })
    }

    /// Plays the editor's next event or pluck, and returns it.
    pub fn play_next(&mut self, engine: &mut Engine) -> Option<Event> {
        let event = self.next_event()?;
        self.perform(engine, event);
        Some(event)
    }

    /// Starts a block, in which the song player does as the editor last wished.
    pub fn begin_block(&mut self, engine: &mut Engine, given: &Patch, sample_rate_hz: f32) {
        self.sample_rate_hz = sample_rate_hz;
        self.player.follow(engine, given, sample_rate_hz);
    }

    /// Whether a song is the engine's transport, so that a host's must not be given.
    pub fn is_song_rolling(&self) -> bool {
        self.player.is_rolling()
    }

    /// Gives the engine an event that a player has played, which the recorder hears too.
    pub fn perform(&mut self, engine: &mut Engine, event: Event) {
        self.listener.hear(event);
        engine.handle(event);
    }

    /// Renders the engine, with any song or clip that is playing.
    pub fn render(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) {
        self.player.render(engine, left, right);
        self.clip_player.mix(left, right, self.sample_rate_hz);
        self.listener
            .advance(left.len() as f64 / f64::from(self.sample_rate_hz));
    }

    /// The next parameter that the editor has taken back from a controller.
    pub fn pop_reclaimed(&mut self) -> Option<Parameter> {
        self.reclaimed.pop().ok()
    }

    /// Offers a controller to MIDI learn.
    pub fn saw_controller(&self, number: u8) {
        if self.is_open() {
            self.flags.last_controller.store(number, Ordering::Relaxed);
        }
    }

    /// Shows the editor, if it is open, the block that `engine` has just rendered with `given`.
    pub fn show(
        &mut self,
        engine: &Engine,
        given: &Patch,
        [left, right]: [&[f32]; 2],
        sample_rate_hz: f32,
        follows_mts_esp: bool,
    ) {
        if !self.is_open() {
            return;
        }
        let is_sounding = !engine.is_silent() || self.clip_player.is_playing();
        if is_sounding || self.was_sounding {
            let room = self.frames.slots().min(left.len());
            if let Ok(chunk) = self.frames.write_chunk_uninit(room) {
                chunk.fill_from_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
            }
        }
        self.was_sounding = is_sounding;
        self.frames_to_snapshot = self.frames_to_snapshot.saturating_sub(left.len());
        if self.frames_to_snapshot == 0 {
            self.frames_to_snapshot = (sample_rate_hz / SNAPSHOTS_PER_SECOND) as usize;
            let snapshot = self.snapshots.input_buffer_mut();
            engine.fill_view(&mut snapshot.view);
            snapshot.given = Parameter::ALL.map(|param| given[param]);
            snapshot.sample_rate_hz = sample_rate_hz;
            snapshot.follows_mts_esp = follows_mts_esp;
            if is_sounding || *snapshot != self.latest {
                self.latest.clone_from(snapshot);
                self.snapshots.publish();
            }
        }
    }
}
