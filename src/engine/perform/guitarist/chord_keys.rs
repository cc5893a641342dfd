//! The keys that name a chord, and when they have finished arriving.

use crate::dsp::resident;
use crate::engine::perform::timeline::Timeline;
use crate::event::{Note, Target};
use crate::music::Chord;

/// The most keys that are held. Ten fingers need fewer.
const MOST_KEYS: usize = 64;
/// How long after a key the next of its chord may come: after three or more, and after fewer.
const GATHER_SECONDS: f32 = 0.03;
const GATHER_FEW_SECONDS: f32 = 0.05;
/// How long the last chord's keys may stay down under one or two new ones, in a legato change.
const OVERLAP_SECONDS: f32 = 0.12;
/// The longest that keys which keep coming can put off their chord.
const LONGEST_SECONDS: f32 = 0.25;
/// Keys that stay this long after others have come up are a chord, and not a hand that is leaving.
const REMAIN_SECONDS: f32 = 0.15;

#[derive(Debug, Clone, Copy)]
struct HeldKey {
    note: Note,
    velocity: f32,
    /// Whether it has gone down since the last chord was named.
    is_new: bool,
}

/// A change of chord that is under way.
#[derive(Debug, Clone, Copy)]
struct Change {
    first_press: u64,
    last_press: u64,
    /// Every key that has gone down, since a staccato chord may be up again before it is named.
    tapped: Named,
}

/// The keys of a chord.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Named {
    /// A bit for each key.
    pub keys: u128,
    pub velocity: f32,
    /// When its first key went down. `None` if the chord is what lifted keys have left.
    pub pressed: Option<u64>,
}

pub struct ChordKeys {
    held: Vec<HeldKey>,
    change: Option<Change>,
    /// The number of keys that named the last chord.
    named_count: u32,
    /// When a key last came up, until the keys that remain have been looked at.
    lifted: Option<u64>,
}

impl ChordKeys {
    pub fn new() -> Self {
        Self {
            held: resident::list(MOST_KEYS),
            change: None,
            named_count: 0,
            lifted: None,
        }
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.abandon_change();
    }

    pub fn abandon_change(&mut self) {
        (self.change, self.lifted) = (None, None);
    }

    pub fn are_held(&self) -> bool {
        !self.held.is_empty()
    }

    /// Whether keys have gone down whose chord is not yet known.
    pub fn are_arriving(&self) -> bool {
        self.change.is_some()
    }

    /// Takes a key, and tells whether there was room for it.
    pub fn press(&mut self, note: Note, velocity: f32, frame: u64) -> bool {
        self.held.retain(|key| key.note != note);
        if self.held.len() == MOST_KEYS {
            return false;
        }
        self.held.push(HeldKey {
            note,
            velocity,
            is_new: true,
        });
        let tapped = Named {
            keys: 0,
            velocity,
            pressed: Some(frame),
        };
        let change = (self.change).get_or_insert(Change {
            first_press: frame,
            last_press: frame,
            tapped,
        });
        change.last_press = frame;
        change.tapped.keys |= 1 << note.key;
        true
    }

    /// Lets go of keys, and passes each to `lifted`.
    pub fn lift(&mut self, target: Target, frame: u64, mut lifted: impl FnMut(Note)) {
        for key in self.held.extract_if(.., |key| target.matches(key.note)) {
            self.lifted = Some(frame);
            lifted(key.note);
        }
    }

    fn keys(&self, is_new: bool) -> u128 {
        let keys = self.held.iter().filter(|key| key.is_new == is_new);
        keys.fold(0, |keys, key| keys | 1 << key.note.key)
    }

    /// The keys that a change has come to so far, and the frame on which it is complete.
    fn outcome(&self, change: &Change, timeline: &Timeline, is_on_step: bool) -> (u128, u64) {
        let (new, old) = (self.keys(true), self.keys(false));
        let is_whole =
            |keys: u128, least| keys.count_ones() >= least && Chord::recognise(keys).is_some();
        // A whole chord over a whole chord takes its place. Over a bass note, it joins that.
        let replaces = is_whole(new, 3) && old.count_ones() >= 3;
        let keys = match (new, replaces) {
            (0, _) => change.tapped.keys,
            (_, true) => new,
            _ => new | old,
        };
        let (count, is_partial) = (keys.count_ones(), new.count_ones() < 3 && new != 0);
        let has_old_to_lift = count > self.named_count.max(new.count_ones());
        // No hand lands on one sample, and a sequencer sends its whole chord there.
        let is_sequenced = change.first_press == change.last_press
            && match is_on_step {
                true => is_whole(keys, 2) && !(is_partial && has_old_to_lift),
                false => is_whole(keys, 3) && !is_partial && !has_old_to_lift,
            };
        let seconds = match count {
            _ if is_sequenced => 0.0,
            _ if has_old_to_lift && (is_partial || self.named_count > 1) => OVERLAP_SECONDS,
            3.. => GATHER_SECONDS,
            _ => GATHER_FEW_SECONDS,
        };
        let mut due = change.last_press + timeline.frames_in(seconds);
        // Fingers move one by one, so another may be about to follow one that has just come up.
        if let Some(lifted) = self.lifted.filter(|_| is_partial && !is_sequenced) {
            due = due.max(lifted + timeline.frames_in(GATHER_SECONDS));
        }
        (
            keys,
            due.min(change.first_press + timeline.frames_in(LONGEST_SECONDS)),
        )
    }

    /// The next frame on which [`ChordKeys::take_named`] may give something.
    pub fn next_frame(&self, timeline: &Timeline) -> Option<u64> {
        match &self.change {
            Some(change) => Some(self.outcome(change, timeline, false).1),
            None => Some(self.lifted? + timeline.frames_in(REMAIN_SECONDS)),
        }
    }

    /// The chord that the keys have come to by `frame`, once. `is_on_step` tells that a pattern has a
    /// step on this very frame.
    pub fn take_named(
        &mut self,
        timeline: &Timeline,
        frame: u64,
        is_on_step: bool,
    ) -> Option<Named> {
        let named = match self.change {
            Some(change) => {
                let (keys, due) =
                    self.outcome(&change, timeline, is_on_step && change.last_press == frame);
                let new = || {
                    self.held
                        .iter()
                        .filter(|key| key.is_new)
                        .map(|key| key.velocity)
                };
                let velocity = match new().count() {
                    0 => change.tapped.velocity,
                    count => new().sum::<f32>() / count as f32,
                };
                (due <= frame).then_some(Named {
                    keys,
                    velocity,
                    ..change.tapped
                })?
            }
            None => {
                self.lifted
                    .take_if(|lifted| *lifted + timeline.frames_in(REMAIN_SECONDS) <= frame)?;
                let keys = self.keys(false);
                let velocity = self.held.first()?.velocity;
                let is_chord = keys.count_ones() >= 3 && Chord::recognise(keys).is_some();
                is_chord.then_some(Named {
                    keys,
                    velocity,
                    pressed: None,
                })?
            }
        };
        self.abandon_change();
        self.held.iter_mut().for_each(|key| key.is_new = false);
        self.named_count = named.keys.count_ones();
        Some(named)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chords that some keys name, each with its millisecond. A negative key comes up.
    fn named(moves: &[(u64, i8)]) -> Vec<(u64, String)> {
        let (timeline, mut keys, mut chords) =
            (Timeline::new(1000.0), ChordKeys::new(), Vec::new());
        for now in 0..2000 {
            for &(_, signed) in moves.iter().filter(|(time, _)| *time == now) {
                let (channel, key) = (0, signed.unsigned_abs());
                if signed > 0 {
                    keys.press(
                        Note {
                            channel,
                            key,
                            id: None,
                        },
                        0.8,
                        now,
                    );
                } else {
                    keys.lift(Target::key(channel, key), now, drop);
                }
            }
            let chord = keys.take_named(&timeline, now, false);
            chords.extend(
                chord.map(|chord| (now, Chord::recognise(chord.keys).unwrap().to_string())),
            );
        }
        chords
    }

    /// What follows a C major that a sequencer plays at the start.
    fn after_c(moves: &[(u64, i8)]) -> Vec<(u64, String)> {
        let mut chords = named(&[&[(0, 60), (0, 64), (0, 67)], moves].concat());
        assert_eq!(chords.remove(0), (0, "C".into()));
        chords
    }

    #[test]
    fn a_hands_keys_name_one_chord_when_the_last_has_come() {
        assert_eq!(
            named(&[(0, 57), (40, 64), (75, 60), (100, 67)]),
            [(130, "Am7".into())]
        );
        assert_eq!(named(&[(0, 62)]), [(50, "D".into())]);
        assert_eq!(
            named(&[(0, 57), (5, 60), (9, 64), (25, -57), (25, -60), (25, -64)]),
            [(39, "Am".into())]
        );
    }

    #[test]
    fn a_legato_change_names_no_chord_on_its_way() {
        let lifts = [(600, -60), (620, -64), (640, -67)];
        let whole = after_c(&[&[(500, 62), (510, 65), (520, 69)], &lifts[..]].concat());
        assert_eq!(whole[0], (550, "Dm".into()));
        assert!(whole.iter().all(|(_, name)| name == "Dm"));
        assert_eq!(after_c(&[(500, 69), (590, -67)]), [(620, "Am".into())]);
        assert_eq!(after_c(&[(400, -67), (500, 69)]), [(530, "Am".into())]);
        assert_eq!(
            after_c(&[(500, 65), (520, -64), (535, 69), (560, -67)]),
            [(590, "F".into())]
        );
        assert_eq!(
            named(&[(0, 60), (500, 67), (580, -60)])[1],
            (610, "G".into())
        );
        assert_eq!(
            after_c(&[(490, -67), (500, 69), (515, -64), (525, 65)]),
            [(555, "F".into())]
        );
        assert_eq!(after_c(&lifts), []);
    }

    #[test]
    fn a_key_can_be_added_to_a_chord_and_taken_from_it() {
        assert_eq!(
            after_c(&[(500, 71), (1000, -71)]),
            [(620, "Cmaj7".into()), (1150, "C".into())]
        );
    }
}
