//! Gestures in, timed plucks out. A performance hears no audio, so it plays the same on any sound.

mod fingering;
mod pluck;
mod single_notes;
mod strum;
mod timeline;

use pluck::PluckId;
pub use pluck::{Command, Origin, Pluck};
use single_notes::SingleNotes;
use timeline::Timeline;

use super::input::{Context, Gesture, KeyPress};
use crate::event::{CHANNELS, Target};
use crate::music::Transport;

pub struct Performer {
    timeline: Timeline,
    single_notes: SingleNotes,
    last_id: PluckId,
}

impl Performer {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            timeline: Timeline::new(sample_rate_hz),
            single_notes: SingleNotes::new(),
            last_id: PluckId::default(),
        }
    }

    /// Forgets every key, and all that the hands have done.
    pub fn clear(&mut self) {
        self.single_notes.clear();
    }

    /// Also stops the transport, for a clock that goes back from `frame` to zero. The tempo stays.
    pub fn reset(&mut self, frame: u64) {
        self.clear();
        self.timeline.rewind(frame);
    }

    pub fn set_tempo(&mut self, beats_per_minute: f64, frame: u64) {
        self.timeline.set_tempo(beats_per_minute, frame);
    }

    pub fn set_transport(&mut self, transport: &Transport, frame: u64) {
        self.timeline.follow(transport, frame);
    }

    /// Follows a gesture that is made on `frame`.
    pub fn handle(
        &mut self,
        gesture: Gesture,
        context: Context,
        frame: u64,
        send: &mut impl FnMut(Command),
    ) {
        match gesture {
            Gesture::KeyDown(press) => self.press(press, context, frame, send),
            Gesture::KeyUp(target, _) => self.single_notes.lift(target),
            Gesture::Switched(note) => send(Command::Consumed(note)),
            Gesture::Choke(target) => self.single_notes.choke(target),
            Gesture::SoundOff(channels) => {
                for channel in (0..CHANNELS as u8).filter(|channel| channels >> channel & 1 == 1) {
                    self.single_notes.choke(Target {
                        channel: Some(channel),
                        ..Target::default()
                    });
                }
            }
            _ => {}
        }
    }

    fn press(
        &mut self,
        press: KeyPress,
        context: Context,
        frame: u64,
        send: &mut impl FnMut(Command),
    ) {
        let mut technique = press.technique.unwrap_or_default();
        technique
            .articulation
            .get_or_insert(context.live.patch.choice());
        let pluck = Pluck {
            id: self.last_id.take(),
            origin: if press.technique.is_some() {
                Origin::Score
            } else {
                Origin::Host
            },
            note: press.note,
            role: press.role,
            played_key: press.played_key,
            velocity: press.velocity,
            technique,
            frame: None,
        };
        let patch = context.live.instrument(press.role.instrument);
        send(Command::Pluck(self.single_notes.press(
            pluck,
            patch,
            &self.timeline,
            frame,
        )));
    }

    /// Does what is due on `frame`, after all of its gestures, and returns the next frame on which
    /// anything is.
    pub fn run(
        &mut self,
        context: Context,
        frame: u64,
        send: &mut impl FnMut(Command),
    ) -> Option<u64> {
        self.single_notes
            .run(context.live, &self.timeline, frame, send);
        self.single_notes.next_frame()
    }
}
