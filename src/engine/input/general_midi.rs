//! The nearest instrument to each General MIDI program.

use crate::patch::choice::INSTRUMENTS;

const DRUM_CHANNEL: u8 = 9;
/// The banks that General MIDI 2 and XG keep drum kits in, and General MIDI 2's melodic bank.
const DRUM_BANKS: [u8; 2] = [120, 127];
const MELODIC_BANK: u8 = 121;

/// The index in [`INSTRUMENTS`] for a program, which counts from 0.
pub fn instrument(channel: u8, bank: u8, program: u8) -> usize {
    let is_kit = DRUM_BANKS.contains(&bank) || channel == DRUM_CHANNEL && bank != MELODIC_BANK;
    let name = if is_kit { "drums" } else { name(program) };
    INSTRUMENTS
        .iter()
        .position(|known| *known == name)
        .unwrap_or(0)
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
            assert_eq!(INSTRUMENTS[instrument(0, 0, program)], name(program));
            assert_eq!(INSTRUMENTS[instrument(DRUM_CHANNEL, 0, program)], "drums");
        }
    }
}
