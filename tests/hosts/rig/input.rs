//! What a host sends, in no format's terms.

use catgut::event::Expression;
use catgut::patch::Parameter;

/// The notes that an event names. -1 stands for any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub id: i32,
    pub channel: i16,
    pub key: i16,
}

pub const ANY: Address = Address {
    id: -1,
    channel: -1,
    key: -1,
};

impl Address {
    pub fn new(id: i32, channel: i16, key: i16) -> Self {
        Self { id, channel, key }
    }

    /// A key on channel 1, without an id.
    pub fn key(key: i16) -> Self {
        Self::new(-1, 0, key)
    }

    pub fn id(id: i32) -> Self {
        Self { id, ..ANY }
    }
}

/// A host's transport. Positions are in quarter notes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Time {
    pub is_playing: bool,
    pub tempo: f64,
    /// With each frame. VST3 has neither this nor the bar's number.
    pub tempo_change: f64,
    pub position: f64,
    pub bar_start: f64,
    pub bar: i32,
    pub meter: [u16; 2],
    pub looped: Option<[f64; 2]>,
}

impl Time {
    /// Playing in 4/4 at 120.
    pub fn at(position: f64) -> Self {
        let bar = (position / 4.0).floor();
        Self {
            is_playing: true,
            tempo: 120.0,
            tempo_change: 0.0,
            position,
            bar_start: 4.0 * bar,
            bar: bar as i32,
            meter: [4, 4],
            looped: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    /// With a velocity.
    On(Address, f64),
    Off(Address),
    /// In the engine's units.
    Express(Address, Expression, f64),
    /// A control jumps to a position from 0 to 1.
    Position(Parameter, f64),
    /// A VST3 host's plain point, to which a control moves in a line. In CLAP it jumps.
    Ramp(Parameter, f64),
    /// A VST3 host turns it into an event or a point of a parameter.
    Midi([u8; 3]),
    SysEx(Vec<u8>),
    /// In beats per minute, for the block that it is in.
    Tempo(f64),
    /// A VST3 host can give it only at the start of a block.
    Transport(Time),
    /// CLAP only.
    Choke(Address),
    /// CLAP only: an offset to a control's position.
    Modulate(Parameter, Address, f64),
    /// VST3 only: a note that starts some cents off its key's pitch.
    Detuned(Address, f32),
    /// VST3 only: a position for any parameter, hidden ones too, by its number.
    Point(u32, f64),
}

impl Input {
    pub fn press(key: i16) -> Self {
        Self::On(Address::key(key), 0.8)
    }

    pub fn control(channel: u8, number: u8, value: u8) -> Self {
        Self::Midi([0xb0 | channel, number, value])
    }

    /// The wheel at a position from 0 to 16,383.
    pub fn bend(channel: u8, position: u16) -> Self {
        Self::Midi([0xe0 | channel, position as u8 & 127, (position >> 7) as u8])
    }

    /// The MIDI Tuning Standard's message that puts A4 a quarter tone above C5.
    pub fn retuning() -> Self {
        Self::SysEx(vec![0xf0, 0x7f, 0x7f, 8, 2, 0, 1, 69, 72, 0x40, 0, 0xf7])
    }
}
