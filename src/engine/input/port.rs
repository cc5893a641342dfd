//! The way in for messages: a player's, and what more a song can ask. Each of a song's ports has
//! sixteen channels, which the engine numbers on from those of the port before.

use super::channel::{Channel, ChannelSetup};
use super::general_midi::Voice;
use super::{Gesture, Input, Listener, general_midi};
use crate::engine::live_patch::LivePatch;
use crate::event::{CHANNELS, Event, KEYS, PORTS};
use crate::music::Technique;
use crate::patch::Parameter;
use crate::patch::choice::INSTRUMENTS;

/// A bit for each channel of each port.
pub type ChannelSet = u128;

/// The channels in a set, lowest first.
pub fn each_channel(mut set: ChannelSet) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let channel = (set != 0).then(|| set.trailing_zeros() as u8);
        set &= set.wrapping_sub(1);
        channel
    })
}

/// The engine's number for a channel of a port.
pub fn channel_on(port: u8, channel: u8) -> u8 {
    port % PORTS as u8 * CHANNELS as u8 + channel % CHANNELS as u8
}

/// A message to one port. Its channels are 0 to 15.
#[derive(Debug, Clone, Copy)]
pub enum PortMessage<'a> {
    /// A technique goes with a note-on.
    Event(Event, Option<Technique>),
    /// A system-exclusive message, which is followed if it tunes.
    Tuning(&'a [u8]),
    /// Moves one pitch class of a channel from equal temperament.
    PitchClass {
        channel: u8,
        class: u8,
        cents: i8,
    },
    Setup(u8, ChannelSetup),
    Voice(u8, Voice),
    /// Returns all that a channel holds, and its instrument, to how they began.
    Reset(u8),
}

fn is_valid(event: &Event) -> bool {
    let is_channel = |channel: u8| usize::from(channel) < CHANNELS;
    match *event {
        Event::NoteOn { note, velocity } => {
            is_channel(note.channel) && usize::from(note.key) < KEYS && velocity.is_finite()
        }
        Event::Control {
            channel,
            number,
            value,
        } => is_channel(channel) && number < 128 && value.is_finite(),
        Event::Bend { channel, value } | Event::Pressure { channel, value } => {
            is_channel(channel) && value.is_finite()
        }
        Event::Program { channel, program } => is_channel(channel) && program < 128,
        Event::Expression { value, .. } => {
            value.is_finite() && event.channel().is_none_or(is_channel)
        }
        // A key must come up whatever else is wrong with the event.
        Event::NoteOff { .. } | Event::LetRing(_) | Event::Choke(_) => {
            event.channel().is_none_or(is_channel)
        }
        Event::Damper(_) | Event::Panic => true,
    }
}

impl Input {
    /// Acts on a message, and tells whether it was valid.
    pub fn handle(
        &mut self,
        port: u8,
        message: PortMessage,
        live: &mut LivePatch,
        listener: Listener,
    ) -> bool {
        let gesture = match message {
            PortMessage::Event(event, _) if !is_valid(&event) => return false,
            PortMessage::Event(event, technique) => {
                let channel = channel_on(port, event.channel().unwrap_or(0));
                self.interpret(event.on_channel(channel), technique, live, listener)
            }
            PortMessage::Tuning(message) => {
                if !live.tuner.handle_sysex_on(port, message) {
                    return false;
                }
                live.mark_changed(Parameter::Temperament.affects());
                None
            }
            PortMessage::PitchClass {
                channel,
                class,
                cents,
            } => {
                (live.tuner).set_pitch_class(channel_on(port, channel), class, cents);
                live.mark_changed(Parameter::Temperament.affects());
                None
            }
            PortMessage::Setup(channel, setup) => {
                let channel = channel_on(port, channel);
                self.channels.get_mut(channel).setup = setup;
                Some(Gesture::Moved(self.reach(channel)))
            }
            PortMessage::Voice(channel, voice) => {
                let channel = channel_on(port, channel);
                self.choose(channel, general_midi::instrument(voice) as f32, live);
                let chosen = &mut self.channels.get_mut(channel).instrument;
                *chosen = general_midi::sustained(voice).or(*chosen);
                None
            }
            PortMessage::Reset(channel) => {
                let channel = channel_on(port, channel);
                *self.channels.get_mut(channel) = Channel::default();
                if usize::from(channel) < CHANNELS {
                    self.restore(live, Parameter::channel(channel));
                }
                Some(Gesture::Moved(self.reach(channel)))
            }
        };
        if let Some(gesture) = gesture {
            listener(gesture, self.context(live));
        }
        true
    }

    /// Gives a channel one of the listed instruments. Only the first port's have parameters.
    pub(super) fn choose(&mut self, channel: u8, instrument: f32, live: &mut LivePatch) {
        if usize::from(channel) < CHANNELS {
            self.set(live, Parameter::channel(channel), instrument);
        } else {
            let last = INSTRUMENTS.len() - 1;
            self.channels.get_mut(channel).instrument = Some(last.min(instrument.round() as usize));
        }
    }
}
