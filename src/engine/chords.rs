//! Notes that arrive together: putting them on the fretboard, and strumming them.

use super::Engine;
use super::playing::{Key, Slur, Stage};
use crate::instrument::fretboard::{MOST_STRINGS, Use, open_keys};
use crate::patch::Parameter;
use crate::patch::choice::{Legato, Strum, StrumSync};

/// The most notes that are arranged as one chord. Any more make another.
const MOST_NOTES: usize = 24;
/// A note this soon after another is part of its chord, and not slurred from it.
const LEAST_SLUR_SECONDS: f32 = 0.04;
/// How many frets a finger can hammer on or pull off, and how many it will slide.
const HAMMER_FRETS: u8 = 3;
const SLIDE_FRETS: u8 = 7;

impl Engine {
    /// Gives a string and a starting time to each note whose chord is complete.
    pub(super) fn arrange_chords(&mut self) {
        let now = self.clock.now();
        let is_complete = |stage: Stage| matches!(stage, Stage::Gathering(until) if until <= now);
        while let Some(part) = self
            .notes
            .iter()
            .find(|note| is_complete(note.stage))
            .map(|note| note.part)
        {
            let mut chord = [0; MOST_NOTES];
            let gathered = self.notes.iter().enumerate();
            let gathered = gathered
                .filter(|(_, note)| note.part == part && matches!(note.stage, Stage::Gathering(_)));
            let count = chord
                .iter_mut()
                .zip(gathered)
                .map(|(slot, (index, _))| *slot = index)
                .count();
            let chord = &mut chord[..count];
            chord.sort_unstable_by_key(|&index| (self.notes[index].name.key, index));
            let chord = self.finger(part, chord);
            self.strum(part, chord);
        }
    }

    /// Puts a rising chord on the strings, and returns the notes that found one.
    fn finger<'a>(&mut self, part: usize, chord: &'a mut [usize]) -> &'a [usize] {
        let patch = self
            .settings
            .instrument(self.mixer.parts[part].role.instrument);
        let (open, legato) = (open_keys(patch.choice()), patch.choice());
        if open.is_empty() || chord.len() == 1 && self.slur(chord[0], open, legato) {
            return chord;
        }
        // With more notes than strings, the bass and the top of the chord matter most.
        let excess = chord.len().saturating_sub(open.len());
        chord[..=excess].rotate_left(1);
        let (dropped, chord) = chord.split_at(excess);
        dropped.iter().for_each(|&index| self.end(index));

        let mut uses = [Use::Still; MOST_STRINGS];
        for note in self.notes.iter().filter(|note| note.part == part) {
            if let (Some(string), Stage::Sounding | Stage::Due(_)) =
                (note.fretboard_string, note.stage)
            {
                uses[string] = if note.key == Key::Down {
                    Use::Held(note.name.key)
                } else {
                    Use::Ringing(note.name.key)
                };
            }
        }
        let mut keys = [0; MOST_STRINGS];
        keys.iter_mut()
            .zip(chord)
            .for_each(|(key, &index)| *key = self.notes[index].name.key);
        let strings = self.mixer.parts[part]
            .neck
            .finger(open, &uses, &keys[..chord.len()]);
        for (&index, string) in chord
            .iter()
            .zip((0..open.len()).filter(|string| strings & 1 << string != 0))
        {
            self.notes[index].fretboard_string = Some(string);
        }
        chord
    }

    /// Puts a single note on the string of a held neighbour, if a finger can get there.
    fn slur(&mut self, index: usize, open: &[u8], legato: Legato) -> bool {
        let (slur, reach) = match legato {
            Legato::Off => return false,
            Legato::HammerOn => (Slur::HammerOn, HAMMER_FRETS),
            Legato::Slide => (Slur::Slide, SLIDE_FRETS),
        };
        let (key, part) = (self.notes[index].name.key, self.notes[index].part);
        let settled_by = self
            .clock
            .now()
            .saturating_sub(self.clock.frames_in(LEAST_SLUR_SECONDS));
        let neighbours = self.notes.iter().rev().filter(|note| {
            let is_held =
                note.part == part && note.stage == Stage::Sounding && note.key == Key::Down;
            let is_on_string = note
                .fretboard_string
                .and_then(|string| open.get(string))
                .is_some_and(|&open| open <= key);
            is_held
                && is_on_string
                && note.started <= settled_by
                && (1..=reach).contains(&note.name.key.abs_diff(key))
        });
        let string = neighbours
            .min_by_key(|note| note.name.key.abs_diff(key))
            .and_then(|note| note.fretboard_string);
        self.notes[index].fretboard_string = string;
        self.notes[index].slur = string.map(|_| slur);
        string.is_some()
    }

    fn strum(&mut self, part: usize, chord: &[usize]) {
        let patch = self
            .settings
            .instrument(self.mixer.parts[part].role.instrument);
        let strum: Strum = patch.choice();
        let seconds = match patch.choice() {
            _ if strum == Strum::Off => 0.0,
            StrumSync::Off => patch[Parameter::StrumTime] / 1000.0,
            // Each value is twice the one before, from a 32nd of a beat.
            sync => f32::from(1_u8 << sync as u8) / 64.0 * 60.0 / self.beats_per_minute,
        };
        let is_up = strum == Strum::Up || strum == Strum::Alternate && self.next_strum_is_up;
        if strum == Strum::Alternate && chord.len() > 1 {
            self.next_strum_is_up = !is_up;
        }
        let last = chord.len().saturating_sub(1);
        for (place, &index) in chord.iter().enumerate() {
            let order = if is_up { last - place } else { place };
            let wait = self
                .clock
                .frames_in(seconds * order as f32 / last.max(1) as f32);
            self.notes[index].stage = Stage::Due(self.clock.now() + wait);
        }
    }
}
