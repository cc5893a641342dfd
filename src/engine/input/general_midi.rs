//! The nearest instrument to each General MIDI program.

use crate::patch::choice::INSTRUMENTS;

const DRUM_CHANNEL: u8 = 9;
/// The banks that General MIDI 2 and XG keep drum kits in, and General MIDI 2's melodic bank.
const DRUM_BANKS: [u8; 2] = [120, 127];
const MELODIC_BANK: u8 = 121;

/// What a song's channel plays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Voice {
    Kit,
    /// A pitched sound of General MIDI, from 0.
    Program(u8),
}

impl Voice {
    /// Whether its notes keep their level for as long as they are held.
    pub fn is_sustained(self) -> bool {
        sustained(self).is_some()
    }
}

/// What a player's program change picks.
pub fn voice(channel: u8, bank: u8, program: u8) -> Voice {
    let is_kit = DRUM_BANKS.contains(&bank) || channel == DRUM_CHANNEL && bank != MELODIC_BANK;
    if is_kit {
        Voice::Kit
    } else {
        Voice::Program(program)
    }
}

/// The index of the nearest of [`INSTRUMENTS`].
pub fn instrument(voice: Voice) -> usize {
    let name = match voice {
        Voice::Kit => "drums",
        Voice::Program(program) => name(program),
    };
    INSTRUMENTS
        .iter()
        .position(|known| *known == name)
        .unwrap_or(0)
}

/// The index of the one of [`SUSTAINED`](crate::patch::factory::SUSTAINED) that plays it in a song.
pub fn sustained(voice: Voice) -> Option<usize> {
    let place = match voice {
        Voice::Program(16..=23) => 0,
        Voice::Program(40..=44 | 48..=51 | 110) => 1,
        Voice::Program(52..=54 | 88..=95) => 2,
        Voice::Program(56..=63 | 80..=87) => 3,
        _ => return None,
    };
    Some(INSTRUMENTS.len() + place)
}

/// The factory preset that plays a melodic program as a song's channel would, if one does.
pub fn preset_for_program(program: u8) -> Option<&'static str> {
    sustained(Voice::Program(program))
        .is_none()
        .then(|| name(program))
}

fn name(program: u8) -> &'static str {
    match program {
        0..=5 => "piano",
        6 => "harpsichord",
        7 => "clavinet",
        8..=11 | 14 | 96..=103 | 112 | 114 => "bells",
        12 | 13 | 45 | 55 | 108 => "pizzicato",
        15 => "dulcimer",
        24 => "nylon",
        25 => "steel",
        26 => "jazz-guitar",
        27 => "electric",
        28 | 120 => "muted-guitar",
        29 | 56..=63 | 80..=87 => "overdrive",
        30 => "feedback-lead",
        31 => "harmonics",
        32 | 43 => "upright-bass",
        33 | 35 => "bass",
        34 | 36..=39 => "picked-bass",
        46 => "harp",
        // Organs, bowed strings, voices and pads hold their notes, so the longest strings stand in.
        16..=23 | 40..=42 | 44 | 48..=54 | 88..=95 => "twelve-string",
        64..=79 | 109 | 111 => "flute",
        104 => "sitar",
        105 | 106 => "banjo",
        107 => "koto",
        110 => "mandolin",
        47 | 113 | 115..=119 | 121.. => "tuned-drum",
    }
}

/// The piece of the kit that a key plays in one zone of a split keyboard. Any seven keys from an A
/// up hold a whole kit: kick, rim, snare, tom, closed hat, high tom and crash.
pub fn split_kit_key(key: u8) -> u8 {
    [45, 42, 50, 49, 46, 51, 39, 41, 56, 36, 37, 38][usize::from(key % 12)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_names_a_factory_instrument() {
        for program in 0..128 {
            let chosen = |channel| INSTRUMENTS[instrument(voice(channel, 0, program))];
            assert_eq!([chosen(0), chosen(DRUM_CHANNEL)], [name(program), "drums"]);
        }
    }
}
