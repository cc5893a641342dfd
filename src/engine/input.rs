//! What each event does.

use super::channel::{Gestures, number};
use super::mixer::Role;
use super::playing::{Key, Playing, Stage};
use super::settings::OWN_INSTRUMENT;
use super::{Engine, MAX_NOTES, general_midi};
use crate::event::{CHANNELS, Event, KEYS, NEUTRAL_RELEASE, Note, Target};
use crate::patch::choice::{Fretboard, Layout, Strum};
use crate::patch::{Parameter, Patch};

/// How long a strum waits for the rest of a chord that is played by hand.
const GATHER_SECONDS: f32 = 0.012;
/// How much of a note's velocity the soft pedal takes.
const SOFT_PEDAL: f32 = 0.3;

/// What a key switch sets, and whether that lasts only while its key is down. The last one gives
/// the strum back to its parameter.
fn key_switch(key: u8, asked: &Patch) -> Option<(Parameter, f32, bool)> {
    Some(match key {
        12 => (Parameter::Mute, 0.7, true),
        13 => (Parameter::Harmonic, 2.0, true),
        14 => (Parameter::Harmonic, 3.0, true),
        15 => (Parameter::Strum, Strum::Down.into(), false),
        16 => (Parameter::Strum, Strum::Up.into(), false),
        17 => (Parameter::Strum, asked[Parameter::Strum], false),
        _ => return None,
    })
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
        Event::Expression { value, .. } => value.is_finite(),
        // A key must come up whatever else is wrong with the event.
        Event::NoteOff { .. }
        | Event::LetRing(_)
        | Event::Choke(_)
        | Event::Damper(_)
        | Event::Panic => true,
    }
}

impl Engine {
    /// Acts on an event, from the next sample on.
    pub fn handle(&mut self, event: Event) {
        if !is_valid(&event) {
            return;
        }
        self.clock.hasten();
        match event {
            Event::NoteOn { note, velocity } => self.press(note, velocity.clamp(0.0, 1.0)),
            Event::NoteOff { target, velocity } => {
                let velocity = if velocity > 0.0 {
                    velocity.min(1.0)
                } else {
                    NEUTRAL_RELEASE
                };
                self.lift(target, Key::Up(velocity));
            }
            Event::LetRing(target) => self.lift(target, Key::LetRing),
            Event::Choke(target) => self.choke_where(|note| target.matches(note.name)),
            Event::Expression {
                target,
                kind,
                value,
            } => {
                let notes = self
                    .notes
                    .iter_mut()
                    .filter(|note| target.matches(note.name));
                notes.for_each(|note| note.express(kind, value));
            }
            Event::Control {
                channel,
                number,
                value,
            } => self.control(channel, number, value.clamp(0.0, 1.0)),
            Event::Bend { channel, value } => {
                self.channels.get_mut(channel).gestures.bend = value.clamp(-1.0, 1.0);
                self.stale.bent_channels |= 1 << channel;
            }
            Event::Pressure { channel, value } => {
                self.channels.get_mut(channel).gestures.pressure = value.clamp(0.0, 1.0);
                self.stale.channels |= 1 << channel;
            }
            Event::Program { channel, program } => {
                let instrument =
                    general_midi::instrument(channel, self.channels.get(channel).bank, program);
                self.settings
                    .patch
                    .set(Parameter::channel(channel), instrument as f32);
            }
            Event::Damper(is_down) => (self.damper, self.stale.everything) = (is_down, true),
            Event::Panic => self.panic(),
        }
    }

    fn press(&mut self, name: Note, velocity: f32) {
        self.keys_down[usize::from(name.key)] |= 1 << name.channel;
        if self.switch_by_key(name.key, true) {
            return self.report_ended(name);
        }
        let (role, is_split_zone) = self.role_of(name);
        let part = self.part_for(role);
        if self.notes.len() == MAX_NOTES {
            self.make_room_for_a_note();
        }
        let curve = (-1.5 * self.settings.patch[Parameter::VelocityCurve]).exp2();
        let softness = 1.0 - SOFT_PEDAL * self.channels.lead(name.channel).gestures.soft;
        let now = self.clock.now();
        let mut note = Playing::new(
            name,
            velocity.powf(curve) * softness,
            part,
            role.instrument,
            now,
        );
        note.is_mixed_by_part = role.channel.is_some();
        let patch = self.settings.instrument(role.instrument);
        if is_split_zone && patch.is_kit() {
            note.played_key = general_midi::split_kit_key(name.key);
        }
        if patch.choice::<Strum>() != Strum::Off {
            note.stage = Stage::Gathering(now + self.clock.frames_in(GATHER_SECONDS));
        } else if patch.choice::<Fretboard>() != Fretboard::Off {
            note.stage = Stage::Gathering(now);
        }
        self.notes.push(note);
        self.stale.mix = true;
        self.clock.wake_at(now);
    }

    /// Who plays a note, and whether that is an outer zone of a split keyboard.
    fn role_of(&self, name: Note) -> (Role, bool) {
        let (patch, key) = (&self.settings.patch, f32::from(name.key));
        let role = |param: Parameter, channel| Role {
            instrument: patch[param] as usize,
            channel,
        };
        match patch.choice() {
            Layout::Split if key < patch[Parameter::SplitLow] => {
                (role(Parameter::LowInstrument, None), true)
            }
            Layout::Split if key >= patch[Parameter::SplitHigh] => {
                (role(Parameter::HighInstrument, None), true)
            }
            Layout::Single | Layout::Split => (
                Role {
                    instrument: OWN_INSTRUMENT,
                    channel: None,
                },
                false,
            ),
            Layout::Multitimbral => {
                let channel = self.channels.zones.lead(name.channel);
                (role(Parameter::channel(channel), Some(channel)), false)
            }
        }
    }

    /// Acts on a key if it is a key switch, and tells whether it is.
    fn switch_by_key(&mut self, key: u8, is_down: bool) -> bool {
        let switch = key_switch(key, &self.settings.asked)
            .filter(|_| self.settings.patch.is_on(Parameter::KeySwitches));
        match switch {
            Some((param, value, _)) if is_down => self.put_in_effect(param, value),
            Some((param, _, true)) => self.put_in_effect(param, self.settings.asked[param]),
            _ => {}
        }
        switch.is_some()
    }

    fn lift(&mut self, target: Target, key: Key) {
        let mut lifted = |target: Target| {
            let channels = target
                .channel
                .map_or(u16::MAX, |channel| 1_u16.unbounded_shl(channel.into()));
            let keys = self
                .keys_down
                .iter_mut()
                .zip(0..)
                .filter(|(_, key)| target.key.is_none_or(|wanted| wanted == *key));
            keys.for_each(|(down, _)| *down &= !channels);
        };
        if target.id.is_none() || target.key.is_some() {
            lifted(target);
        } else {
            let named = self.notes.iter().filter(|note| target.matches(note.name));
            named.for_each(|note| lifted(Target::key(note.name.channel, note.name.key)));
        }
        for switch in
            (12..15).filter(|&switch| target.key.map_or(target.id.is_none(), |key| key == switch))
        {
            self.switch_by_key(switch, false);
        }

        // Shadowed notes go first, so that none is handed a sound as its own key comes up.
        for stage_is_shadowed in [true, false] {
            for index in 0..self.notes.len() {
                let note = &self.notes[index];
                if note.key == Key::Down
                    && target.matches(note.name)
                    && (note.stage == Stage::Shadowed) == stage_is_shadowed
                {
                    self.lift_note(index, key);
                }
            }
        }
    }

    fn lift_note(&mut self, index: usize, key: Key) {
        let note = &mut self.notes[index];
        (note.key, note.stale_tone) = (key, true);
        if self.channels.zones.is_member(note.name.channel) {
            note.last_touch = Some(self.channels.touch(note.name.channel, 0.0));
        }
        self.stale.mix = true;
        match note.stage {
            Stage::Shadowed => self.end(index),
            Stage::Sounding => self.hand_back(index),
            _ => {}
        }
    }

    fn control(&mut self, channel: u8, controller: u8, value: f32) {
        if let Some(param) = self.controllers.parameter(controller) {
            return self.put_in_effect(param, param.spec().value_at(value));
        }
        let had_sostenuto = self.channels.get(channel).gestures.sostenuto;
        self.channels.control(channel, controller, value);
        let (zones, has_sostenuto) = (
            self.channels.zones,
            self.channels.get(channel).gestures.sostenuto,
        );
        if has_sostenuto != had_sostenuto {
            for note in self
                .notes
                .iter_mut()
                .filter(|note| zones.reaches(channel, note.name.channel))
            {
                note.sostenuto = has_sostenuto && note.key == Key::Down;
            }
        }
        match controller {
            number::INSTRUMENT => self
                .settings
                .patch
                .set(Parameter::channel(channel), value * 127.0),
            number::ALL_SOUND_OFF => {
                self.stop_sound(|note| zones.reaches(channel, note.name.channel))
            }
            number::ALL_NOTES_OFF.. => {
                for member in (0..CHANNELS as u8).filter(|&member| zones.reaches(channel, member)) {
                    self.lift(
                        Target {
                            channel: Some(member),
                            ..Target::default()
                        },
                        Key::Up(NEUTRAL_RELEASE),
                    );
                }
            }
            // A registered parameter can change other channels too.
            number::DATA | number::DATA_FINE => self.stale.channels = u16::MAX,
            _ => {}
        }
        self.stale.channels |= 1 << channel;
        self.stale.mix = true;
    }

    /// The room is shared, so it rings on while any other note does.
    fn stop_sound(&mut self, is_meant: impl Fn(&Playing) -> bool) {
        self.choke_where(is_meant);
        if self.voice_count() == 0 {
            self.mixer.hush_the_room();
        }
    }

    fn panic(&mut self) {
        self.lift(Target::default(), Key::Up(NEUTRAL_RELEASE));
        self.stop_sound(|_| true);
        (0..CHANNELS as u8)
            .for_each(|channel| self.channels.get_mut(channel).gestures = Gestures::default());
        (self.damper, self.stale.everything) = (false, true);
    }
}
