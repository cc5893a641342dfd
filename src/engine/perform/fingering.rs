//! The left hand: which string each note is on, and which notes are slurred.

use super::pluck::Pluck;
use crate::engine::input::Role;
use crate::event::{Note, Target};
use crate::instrument::fretboard::{Hand, Use};
use crate::music::{MOST_STRINGS, Neck, Slur};
use crate::patch::Patch;
use crate::patch::choice::Legato;

/// The most parts whose hands are remembered, and the most notes of each.
const HANDS: usize = 32;
const REMEMBERED_NOTES: usize = 32;
/// A note this soon after another is part of its chord, and not slurred from it.
const LEAST_SLUR_SECONDS: f64 = 0.04;
/// How many frets a finger can hammer on or pull off, and how many it will slide.
const HAMMER_FRETS: u8 = 3;
const SLIDE_FRETS: u8 = 7;
/// Over other held notes, a wider interval is the next note of a broken chord.
const STEP_FRETS: u8 = 2;

/// A note that was put on a string.
#[derive(Debug, Clone, Copy)]
struct Fingered {
    note: Note,
    string: u8,
    seconds: f64,
    is_held: bool,
}

/// One part's left hand. It knows what it has played, and not what still sounds, so that its choices
/// do not depend on the sound.
#[derive(Debug, Clone, Copy, Default)]
pub struct LeftHand {
    hand: Hand,
    /// Latest first.
    notes: [Option<Fingered>; REMEMBERED_NOTES],
}

impl LeftHand {
    /// The note that a string sounds: the latest that is held, or else the latest.
    fn on_string(&self, string: u8) -> Option<&Fingered> {
        let notes = || {
            self.notes
                .iter()
                .flatten()
                .filter(|note| note.string == string)
        };
        notes().find(|note| note.is_held).or_else(|| notes().next())
    }

    /// Notes a pluck that has its string and starts at `seconds`.
    pub fn remember(&mut self, pluck: &Pluck, seconds: f64, is_held: bool) {
        let Some(string) = pluck.technique.string else {
            return;
        };
        // A slurred note may give its string back; a plucked one has it for good.
        for slot in self
            .notes
            .iter_mut()
            .filter(|_| pluck.technique.slur.is_none())
        {
            slot.take_if(|old| old.string == string || old.note == pluck.note && !old.is_held);
        }
        let free = self.notes.iter().position(Option::is_none);
        self.notes[..=free.unwrap_or(REMEMBERED_NOTES - 1)].rotate_right(1);
        self.notes[0] = Some(Fingered {
            note: pluck.note,
            string,
            seconds,
            is_held,
        });
    }

    /// Puts a single note on the string of a held neighbour, if a finger can get there.
    pub fn slur(&self, pluck: &mut Pluck, patch: &Patch, neck: &Neck, seconds: f64) {
        let (slur, reach) = match patch.choice() {
            Legato::Off => return,
            Legato::HammerOn => (Slur::HammerOn, HAMMER_FRETS),
            Legato::Slide => (Slur::Slide, SLIDE_FRETS),
        };
        let (key, wanted) = (pluck.note.key, pluck.technique.string);
        let held = || {
            neck.strings()
                .filter_map(|string| self.on_string(string))
                .filter(|old| old.is_held)
        };
        let reach = if wanted.is_none() && held().count() > 1 {
            STEP_FRETS
        } else {
            reach
        };
        let neighbours = held().filter(|old| {
            wanted.is_none_or(|wanted| wanted == old.string)
                && neck.fret(old.string, key).is_some()
                && old.seconds + LEAST_SLUR_SECONDS <= seconds
                && (1..=reach).contains(&old.note.key.abs_diff(key))
        });
        if let Some(old) = neighbours.min_by_key(|old| old.note.key.abs_diff(key)) {
            (pluck.technique.string, pluck.technique.slur) = (Some(old.string), Some(slur));
        }
    }

    /// Gives a string to each note of a rising chord that has none.
    pub fn finger(&mut self, chord: &mut [Pluck], neck: &Neck) {
        let (count, mut uses) = (neck.string_count(), [Use::Still; MOST_STRINGS]);
        for old in neck.strings().filter_map(|string| self.on_string(string)) {
            let kind = if old.is_held { Use::Held } else { Use::Ringing };
            uses[usize::from(count - old.string)] = kind(old.note.key);
        }
        let (mut keys, mut open) = ([0; MOST_STRINGS], [0; MOST_STRINGS]);
        for (open, key) in open.iter_mut().zip(neck.open_keys()) {
            *open = key + neck.capo();
        }
        let unplaced = chord
            .iter()
            .filter(|pluck| pluck.technique.string.is_none());
        let notes = keys
            .iter_mut()
            .zip(unplaced)
            .map(|(key, pluck)| *key = pluck.note.key)
            .count();
        let used = self
            .hand
            .finger(&open[..count.into()], &uses, &keys[..notes]);
        let strings = (0..count).filter(|index| used >> index & 1 == 1);
        let unplaced = chord
            .iter_mut()
            .filter(|pluck| pluck.technique.string.is_none());
        unplaced
            .zip(strings)
            .for_each(|(pluck, index)| pluck.technique.string = Some(count - index));
    }
}

/// The left hand of each part.
pub struct LeftHands(Vec<(Role, LeftHand)>);

impl LeftHands {
    pub fn new() -> Self {
        Self(Vec::with_capacity(HANDS))
    }

    pub fn of(&mut self, role: Role) -> &mut LeftHand {
        let index = self
            .0
            .iter()
            .position(|hand| hand.0 == role)
            .unwrap_or_else(|| {
                if self.0.len() == HANDS {
                    self.0.remove(0);
                }
                self.0.push((role, LeftHand::default()));
                self.0.len() - 1
            });
        &mut self.0[index].1
    }

    pub fn lift(&mut self, target: Target) {
        let notes = self
            .0
            .iter_mut()
            .flat_map(|(_, hand)| &mut hand.notes)
            .flatten();
        notes.for_each(|old| old.is_held &= !target.matches(old.note));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
