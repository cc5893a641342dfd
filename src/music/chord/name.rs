//! The names of chords, as charts write them.

use std::fmt;
use std::str::FromStr;

use super::{Chord, QUALITIES};
use crate::music::NotationError;
use crate::music::pitch::{PITCH_CLASS_NAMES, split_note_name};
use crate::text;

const SHARP_NAMES: [&str; 12] = [
    "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
];
const FLAT_NAMES: [&str; 12] = [
    "C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B",
];

/// Other spellings of the words in a suffix, in lower case. The first that fits is taken.
const WORDS: [(&str, &str); 15] = [
    ("major", "maj"),
    ("minor", "m"),
    ("min", "m"),
    ("mi", "m"),
    ("maj", "maj"),
    ("madd", "madd"),
    ("ma", "maj"),
    ("diminished", "dim"),
    ("augmented", "aug"),
    ("dim", "dim"),
    ("dom", "dom"),
    ("no", "no"),
    ("ø7", "m7b5"),
    ("ø", "m7b5"),
    ("7m", "maj7"),
];

/// A suffix in the spelling of the table of qualities.
fn standard_suffix(written: &str) -> String {
    let is_ignored = |c: char| c.is_whitespace() || "()[],/".contains(c);
    let written: String = written.chars().filter(|&c| !is_ignored(c)).collect();
    let lower = written.to_lowercase();
    // Only a capital M with no more of a word after it means major.
    let is_major_m = |at: usize| written.get(at..).is_some_and(|rest| rest.starts_with('M'));
    let (mut standard, mut rest) = (String::new(), lower.as_str());
    while let Some(first) = rest.chars().next() {
        let at = lower.len() - rest.len();
        let word = WORDS
            .iter()
            .find(|(word, _)| rest.starts_with(word) && (*word != "7m" || is_major_m(at + 1)));
        if let Some((word, meaning)) = word {
            standard.push_str(meaning);
            rest = &rest[word.len()..];
            continue;
        }
        rest = &rest[first.len_utf8()..];
        let is_before_number = rest.starts_with(|c: char| c.is_ascii_digit());
        match first {
            'm' if is_major_m(at) => standard.push_str("maj"),
            'δ' | '∆' | '△' | '^' if is_before_number => standard.push_str("maj"),
            'δ' | '∆' | '△' | '^' => standard.push_str("maj7"),
            '°' | 'º' | 'o' => standard.push_str("dim"),
            '-' if at == 0 => standard.push('m'),
            '+' if at == 0 || !is_before_number => standard.push_str("aug"),
            '-' | '♭' => standard.push('b'),
            '+' | '♯' => standard.push('#'),
            other => standard.push(other),
        }
    }
    standard
}

impl FromStr for Chord {
    type Err = NotationError;

    /// Reads a name such as `Am`, `A-7`, `CΔ`, `F♯m7(♭5)` or `D/F#`.
    fn from_str(written: &str) -> Result<Self, NotationError> {
        let plain = text::plain(written);
        let plain = plain.trim_end();
        let refuse =
            |rest: &str, cause: String| NotationError::at(plain, plain.len() - rest.len(), cause);
        let name = plain.trim_start();
        let shown = text::excerpt(name);
        let (root, rest) = split_note_name(name).ok_or_else(|| {
            let cause = format!("`{shown}` is not a chord, which starts with a letter from A to G");
            refuse(name, cause)
        })?;
        // The slashes of 6/9 and m/maj7 are part of the suffix.
        let is_bass =
            |after: &str| !after.starts_with(|c: char| "mM".contains(c) || c.is_numeric());
        let (suffix, bass) = match rest.rsplit_once('/').filter(|(_, after)| is_bass(after)) {
            None => (rest, root),
            Some((suffix, after)) => match split_note_name(after.trim_start()) {
                Some((bass, "")) => (suffix, bass),
                _ => {
                    let cause = format!("`{shown}` needs a bass note, such as F#, after its slash");
                    return Err(refuse(after, cause));
                }
            },
        };
        let standard = standard_suffix(suffix);
        let mut qualities = QUALITIES.iter();
        let quality = qualities
            .position(|quality| quality.names.split(' ').any(|name| name == standard))
            .ok_or_else(|| {
                let known = QUALITIES.iter().flat_map(|known| known.names.split(' '));
                let hint = text::suggestion(suffix, known);
                let suffix = text::excerpt(suffix);
                let cause = format!("`{suffix}` in `{shown}` is not a kind of chord{hint}");
                refuse(rest, cause)
            })?;
        let class = |semitones: i32| semitones.rem_euclid(12) as u8;
        Ok(Self::new(class(root), quality as u8).over(class(bass)))
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let root = match PITCH_CLASS_NAMES[usize::from(self.root)] {
            "Ab" if self.is_minor() => "G#",
            usual => usual,
        };
        let suffix = self.quality().names.split(' ').next().unwrap_or_default();
        if self.bass == self.root {
            return f.pad(&format!("{root}{suffix}"));
        }
        // A major interval above a natural root is never a flat: E/G#, but C/Bb.
        let is_major = matches!(self.interval(self.bass), 2 | 4 | 6 | 7 | 9 | 11);
        let names = match root.ends_with('#') || is_major && !root.ends_with('b') {
            true => SHARP_NAMES,
            false => FLAT_NAMES,
        };
        f.pad(&format!("{root}{suffix}/{}", names[usize::from(self.bass)]))
    }
}

impl fmt::Debug for Chord {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_as_people_write_them() {
        for spellings in [
            "C|c|CM|Cmaj|C major| C |B#|C/C",
            "Am|A-|A−|Amin|Ami|A minor|am|AMIN",
            "Cmaj7|CM7|CΔ|CΔ7|C△7|C^7|CMaj7|Cma7|C7M|C(maj7)",
            "Bm7b5|Bø|BØ7|Bm7(♭5)|B-7b5|Bm7-5|Bmin7b5",
            "F#dim7|F♯°7|Gbo7",
            "Caug|C+|C(#5)|C+5",
            "G7#5|G+7|G7+|G7+5|Gaug7",
            "AmMaj7|Am(maj7)|AmM7|Am/maj7|A-Δ|Aminmaj7",
            "C6/9|C69|C6add9|C6(9)",
            "Amadd9|Am(add9)|Amadd2",
            "Dsus4|Dsus",
            "E7#9|E7(♯9)|E7+9",
            "D/F#|D/G♭|d / f#",
            "E/G#|E/Ab",
            "C6/9/Bb|C69/A#",
            "G#m|Abm",
        ] {
            for written in spellings.split('|') {
                let printed = written.parse::<Chord>().map(|chord| chord.to_string());
                assert_eq!(
                    printed.ok().as_deref(),
                    spellings.split('|').next(),
                    "{written}"
                );
            }
        }
    }

    #[test]
    fn every_suffix_in_the_table_is_read_as_its_own_quality() {
        for quality in QUALITIES {
            for suffix in quality.names.split(' ') {
                let chord: Chord = format!("C({suffix})").parse().unwrap();
                assert_eq!(chord.quality(), quality);
            }
        }
    }

    #[test]
    fn a_bad_name_is_refused_at_its_place() {
        let error = |written: &str| written.parse::<Chord>().unwrap_err();
        let columns = ["", " H7", "F♯x", "C/H", "Am/", "C/Em"].map(|name| error(name).column);
        assert_eq!(columns, [1, 2, 3, 3, 4, 3]);
        assert!(error("Csos4").cause.ends_with("did you mean `sus4`?"));
    }
}
