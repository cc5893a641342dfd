//! What the controllers of the sixteen MIDI channels say, MPE included.

use super::zones::Zones;
use crate::event::{CHANNELS, seven_bits};

/// The controller numbers that the engine knows.
pub mod number {
    pub const BANK: u8 = 0;
    pub const MODULATION: u8 = 1;
    pub const BREATH: u8 = 2;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const INSTRUMENT: u8 = 20;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const SOFT: u8 = 67;
    pub const TIMBRE: u8 = 74;
    pub const NRPN_FINE: u8 = 98;
    pub const NRPN: u8 = 99;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    /// This and the mode messages after it lift every key.
    pub const ALL_NOTES_OFF: u8 = 123;
}

const MEMBER_BEND_SEMITONES: f32 = 48.0;
/// General MIDI starts a channel's volume here, so this is a gain of 1.
const USUAL_VOLUME: f32 = 100.0 / 127.0;
const NO_PARAMETER: [u8; 2] = [127, 127];

/// The controllers that MPE gives to each note.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Touch {
    pub bend_semitones: f32,
    pub pressure: f32,
    /// -0.5 to 0.5.
    pub timbre: f32,
}

/// What "reset all controllers" returns to rest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Controllers {
    /// -1 to 1.
    pub bend: f32,
    pub pressure: f32,
    pub breath: f32,
    pub timbre: f32,
    pub modulation: f32,
    /// How far the expression pedal is from full.
    pub held_back: f32,
    pub sustain: f32,
    pub soft: f32,
    pub sostenuto: bool,
}

impl Controllers {
    pub fn lift_pedals(&mut self) {
        (self.sustain, self.soft, self.sostenuto) = (0.0, 0.0, false);
    }
}

/// One channel.
#[derive(Debug, Clone, Copy)]
pub struct Channel {
    pub controllers: Controllers,
    pub bank: u8,
    volume: f32,
    pub pan: f32,
    registered_parameter: [u8; 2],
    data: u8,
    bend_range_semitones: Option<f32>,
    /// The fine and the coarse tuning.
    tuning_semitones: [f32; 2],
    pub vibrato_depth_semitones: Option<f32>,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            controllers: Controllers::default(),
            bank: 0,
            volume: USUAL_VOLUME,
            pan: 0.0,
            registered_parameter: NO_PARAMETER,
            data: 0,
            bend_range_semitones: None,
            tuning_semitones: [0.0; 2],
            vibrato_depth_semitones: None,
        }
    }
}

impl Channel {
    /// The gain of volume and expression together, by General MIDI's square law.
    pub fn gain(&self) -> f32 {
        (self.volume / USUAL_VOLUME * (1.0 - self.controllers.held_back)).powi(2)
    }
}

/// All sixteen channels.
#[derive(Debug, Clone, Default)]
pub struct Channels {
    channels: [Channel; CHANNELS],
    pub zones: Zones,
}

impl Channels {
    pub fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel) % CHANNELS]
    }

    pub fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel) % CHANNELS]
    }

    /// The channel whose pedals, wheels and volume a note on `channel` obeys.
    pub fn lead(&self, channel: u8) -> &Channel {
        self.get(self.zones.lead(channel))
    }

    /// A channel's own bend, pressure and timbre. `usual_range_semitones` is `bend_range`.
    pub fn touch(&self, channel: u8, usual_range_semitones: f32) -> Touch {
        let state = self.get(channel);
        let usual = if self.zones.is_member(channel) {
            MEMBER_BEND_SEMITONES
        } else {
            usual_range_semitones
        };
        let bend_semitones = state.controllers.bend * state.bend_range_semitones.unwrap_or(usual);
        Touch {
            bend_semitones: bend_semitones + state.tuning_semitones[0] + state.tuning_semitones[1],
            pressure: state.controllers.pressure.max(state.controllers.breath),
            timbre: state.controllers.timbre,
        }
    }

    /// Lets the `bend_range` parameter rule again, where it applies.
    pub fn forget_bend_ranges(&mut self) {
        for channel in (0..CHANNELS as u8).filter(|&channel| !self.zones.is_member(channel)) {
            self.channels[usize::from(channel)].bend_range_semitones = None;
        }
    }

    /// Changes the zones, and resets the channels that enter or leave one, as MPE requires.
    pub fn set_zones(&mut self, zones: Zones) {
        for (channel, state) in (0..).zip(&mut self.channels) {
            if zones.lead(channel) != self.zones.lead(channel) {
                *state = Channel::default();
            }
        }
        self.zones = zones;
    }

    /// Records a controller's move.
    pub fn control(&mut self, channel: u8, controller: u8, value: f32) {
        let byte = seven_bits(value);
        let centred = ((value * 127.0 - 64.0) / 63.0).max(-1.0);
        let state = self.get_mut(channel);
        match controller {
            number::BANK => state.bank = byte,
            number::MODULATION => state.controllers.modulation = value,
            number::BREATH => state.controllers.breath = value,
            number::VOLUME => state.volume = value,
            number::PAN => state.pan = centred,
            number::EXPRESSION => state.controllers.held_back = 1.0 - value,
            number::SUSTAIN => state.controllers.sustain = value,
            number::SOSTENUTO => state.controllers.sostenuto = byte >= 64,
            number::SOFT => state.controllers.soft = value,
            number::TIMBRE => state.controllers.timbre = 0.5 * centred,
            number::RPN => state.registered_parameter[0] = byte,
            number::RPN_FINE => state.registered_parameter[1] = byte,
            number::NRPN | number::NRPN_FINE => state.registered_parameter = NO_PARAMETER,
            number::DATA => {
                state.data = byte;
                self.enter_data(channel, None);
            }
            number::DATA_FINE => self.enter_data(channel, Some(byte)),
            number::RESET_CONTROLLERS => {
                state.controllers = Controllers::default();
                state.registered_parameter = NO_PARAMETER;
            }
            _ => {}
        }
    }

    fn enter_data(&mut self, channel: u8, fine_byte: Option<u8>) {
        let (zones, state) = (self.zones, self.get_mut(channel));
        let (byte, coarse, fine) = (
            state.data,
            f32::from(state.data),
            f32::from(fine_byte.unwrap_or(0)),
        );
        match state.registered_parameter {
            [0, 0] => {
                let shares_range = |other: u8| {
                    other == channel
                        || zones.is_member(channel)
                            && zones.is_member(other)
                            && zones.lead(other) == zones.lead(channel)
                };
                for other in (0..CHANNELS as u8).filter(|&other| shares_range(other)) {
                    self.get_mut(other).bend_range_semitones = Some(coarse + fine / 100.0);
                }
            }
            [0, 1] => state.tuning_semitones[0] = (coarse + fine / 128.0) / 64.0 - 1.0,
            [0, 2] => state.tuning_semitones[1] = coarse - 64.0,
            [0, 5] => state.vibrato_depth_semitones = Some(coarse + fine / 128.0),
            [0, 6] if fine_byte.is_none() => {
                if let Some(zones) = zones.configured(channel, byte) {
                    self.set_zones(zones);
                    for other in (0..CHANNELS as u8).filter(|&other| zones.lead(other) == channel) {
                        self.get_mut(other).bend_range_semitones = None;
                    }
                }
            }
            _ => {}
        }
    }
}
