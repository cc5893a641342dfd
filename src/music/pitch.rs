//! The names of notes.

use crate::text;

/// The twelve pitch classes from C, as chord books spell them.
pub const PITCH_CLASS_NAMES: [&str; 12] = [
    "C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B",
];

/// Reads a letter and any sharp or flat from the start of `text`. Returns the semitones above C,
/// which are -1 for Cb and 12 for B#, and the rest of the text.
pub fn split_note_name(text: &str) -> Option<(i32, &str)> {
    let mut letters = text.chars();
    let letter = letters.next()?.to_ascii_uppercase();
    let natural = "C D EF G A B".find(letter).filter(|_| letter != ' ')? as i32;
    let rest = letters.as_str();
    let sharp = rest
        .strip_prefix(['#', '♯'])
        .map(|rest| (natural + 1, rest));
    let flat = rest
        .strip_prefix(['b', '♭'])
        .map(|rest| (natural - 1, rest));
    sharp.or(flat).or(Some((natural, rest)))
}

/// The MIDI key of a name such as `F#2`, with middle C as C4.
pub fn parse_key(name: &str) -> Option<u8> {
    let name = text::plain(name);
    let (semitones, octave) = split_note_name(&name)?;
    let key = 12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + semitones;
    u8::try_from(key).ok().filter(u8::is_ascii)
}

/// The name that [`parse_key`] reads.
pub fn key_name(key: u8) -> String {
    spell_key(key, &PITCH_CLASS_NAMES)
}

/// A key's name among these twelve, with middle C as C4.
pub(crate) fn spell_key(key: u8, names: &[&str]) -> String {
    let octave = i32::from(key / 12) - 1;
    format!("{}{octave}", names[usize::from(key % 12)])
}
