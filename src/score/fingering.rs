//! Looking ahead in a score, to suggest a string for each note.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{CueKind, Score};
use crate::engine::preset_for_program;
use crate::event::{CHANNELS, Event, Note};
use crate::music::hand::{Network, Planner, TimedNote};
use crate::music::{Neck, Technique};
use crate::patch::choice::{INSTRUMENTS, Layout, Legato};
use crate::patch::{Parameter, Patch, PlayMode, factory};

/// The notes after these are fingered as they come, so that a huge file starts without a long wait.
const MOST_NOTES: usize = 50_000;
/// The most notes that wait for their ends. An older one is taken to have ended.
const MOST_HELD: usize = 128;

/// All that a sound has to do with the fingering of a score.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fingering {
    own: Option<Player>,
    /// Where each channel has its own instrument, their places in [`INSTRUMENTS`].
    channels: Option<[usize; CHANNELS]>,
}

/// How one instrument is fingered.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Player {
    neck: Neck,
    position: u8,
    slur_frets: u8,
    /// The keys that are on the neck, and so no switches: from the first, and below the second.
    keys: [u8; 2],
}

/// One hand's notes, and the index of each one's cue.
type Part = Vec<(TimedNote, usize)>;

impl Fingering {
    /// How `patch` fingers notes, or `None` if it has no strings to choose.
    pub fn of(patch: &Patch) -> Option<Self> {
        let is_band = patch.choice::<Layout>() == Layout::Multitimbral;
        let instrument = |channel| patch[Parameter::channel(channel as u8)] as usize;
        let (own, channels) = (
            Player::of(patch),
            is_band.then(|| std::array::from_fn(instrument)),
        );
        (own.is_some() || is_band).then_some(Self { own, channels })
    }

    /// The score with a suggested string for each note that has no written one.
    pub fn apply<'a>(&self, score: &'a Score) -> Cow<'a, Score> {
        let (mut fingered, mut notes_left) = (Cow::Borrowed(score), MOST_NOTES);
        for (channel, player) in self.players(score) {
            if let Some(player) = player {
                let part = player.part(score, channel, notes_left);
                notes_left -= part.len();
                player.suggest(score, part, &mut fingered);
            }
        }
        fingered
    }

    /// Who plays each port's channel at its first note, or under `None`, who plays them all.
    fn players(&self, score: &Score) -> BTreeMap<Option<(u8, u8)>, Option<Player>> {
        let Some(channels) = self.channels else {
            return BTreeMap::from([(None, self.own)]);
        };
        let of_preset = |name: &str| Player::of(&factory::named(name)?.patch);
        let (mut programs, mut players) = (BTreeMap::new(), BTreeMap::new());
        for cue in score.cues() {
            match cue.kind.event() {
                Some(Event::Program { channel, program }) => {
                    programs.insert((cue.port, channel), program);
                }
                Some(Event::NoteOn { note, .. }) => {
                    let place = (cue.port, note.channel);
                    let instrument = channels[usize::from(note.channel) % CHANNELS];
                    players
                        .entry(Some(place))
                        .or_insert_with(|| match programs.get(&place) {
                            Some(&program) => of_preset(preset_for_program(program)?),
                            None if instrument == 0 => self.own,
                            None => of_preset(INSTRUMENTS.get(instrument)?),
                        });
                }
                _ => {}
            }
        }
        players
    }
}

impl Player {
    fn of(patch: &Patch) -> Option<Self> {
        let neck = patch
            .neck()
            .filter(|_| patch.choice::<PlayMode>() == PlayMode::Notes)?;
        let mut keys = [*neck.range().start(), neck.range().end() + 1];
        if patch.choice::<Layout>() == Layout::Split {
            keys[0] = keys[0].max(patch[Parameter::SplitLow] as u8);
            keys[1] = keys[1].min(patch[Parameter::SplitHigh] as u8);
        }
        Some(Self {
            neck,
            position: patch[Parameter::NeckPosition] as u8,
            slur_frets: patch.choice::<Legato>().reach_frets(),
            keys,
        })
    }

    fn suggest(&self, score: &Score, part: Part, fingered: &mut Cow<Score>) {
        let (mut notes, indices): (Vec<_>, Vec<_>) = self.playable(part).into_iter().unzip();
        if notes.iter().all(|note| note.string.is_some()) {
            return;
        }
        let planner = Planner {
            neck: self.neck,
            position: self.position,
            slur_frets: self.slur_frets,
            networks: [Network::LIVE, Network::LOOK_AHEAD],
        };
        planner.finger(&mut notes);
        let cues = fingered.to_mut().cues_mut();
        for (planned, index) in notes.iter().zip(indices) {
            if let Some((note, velocity, mut technique)) = self.as_pluck(score, &cues[index].kind) {
                technique.suggested_string = planned.string;
                cues[index].kind = CueKind::Pluck {
                    note,
                    velocity,
                    technique,
                };
            }
        }
    }

    /// A note with its technique. On another neck than the score's own, a written string that cannot
    /// reach the note is left open.
    fn as_pluck(&self, score: &Score, kind: &CueKind) -> Option<(Note, f32, Technique)> {
        let (note, velocity, mut technique) = written_pluck(kind)?;
        let capo = score.setup.capo.unwrap_or(0);
        let is_other = (score.setup.strings).is_some_and(|own| own.with_capo(capo) != self.neck);
        let is_beyond = |string| self.neck.fret(string, note.key).is_none();
        if is_other && technique.string.is_some_and(is_beyond) {
            (technique.string, technique.slur) = (None, None);
        }
        Some((note, velocity, technique))
    }

    /// The first notes on one port's channel, or on all.
    fn part(&self, score: &Score, channel: Option<(u8, u8)>, most_notes: usize) -> Part {
        let (mut part, mut held) = (Part::new(), Vec::<(u8, Note, usize)>::new());
        for (index, cue) in score.cues().iter().enumerate() {
            if let Some((note, _, technique)) = self.as_pluck(score, &cue.kind) {
                let is_own = channel.is_none_or(|own| own == (cue.port, note.channel))
                    && (self.keys[0]..self.keys[1]).contains(&note.key);
                if !is_own || part.len() == most_notes {
                    continue;
                }
                if held.len() == MOST_HELD {
                    held.remove(0);
                }
                held.push((cue.port, note, part.len()));
                let timed = TimedNote {
                    key: note.key,
                    start_seconds: cue.seconds,
                    end_seconds: score.seconds(),
                    string: technique.string,
                };
                part.push((timed, index));
            } else if let CueKind::Event(
                Event::NoteOff { target, .. } | Event::LetRing(target) | Event::Choke(target),
            ) = cue.kind
            {
                let ended = held.extract_if(.., |&mut (port, note, _)| {
                    port == cue.port && target.matches(note)
                });
                ended.for_each(|(_, _, place)| part[place].0.end_seconds = cue.seconds);
            }
        }
        part
    }

    /// The notes in order of time and then of pitch, less those for which a chord has no string.
    fn playable(&self, mut part: Part) -> Part {
        let mut playable = Part::with_capacity(part.len());
        for chord in part.chunk_by_mut(|a, b| a.0.start_seconds == b.0.start_seconds) {
            chord.sort_by_key(|(note, _)| note.key);
            let excess = chord.len().saturating_sub(self.neck.string_count().into());
            playable.push(chord[0]);
            playable.extend(&chord[1 + excess..]);
        }
        playable
    }
}

fn written_pluck(kind: &CueKind) -> Option<(Note, f32, Technique)> {
    match *kind {
        CueKind::Event(Event::NoteOn { note, velocity }) => {
            Some((note, velocity, Technique::default()))
        }
        CueKind::Pluck {
            note,
            velocity,
            technique,
        } => Some((note, velocity, technique)),
        _ => None,
    }
}

impl Score {
    /// The same music with its strings chosen for `patch` by looking ahead. Written strings stay.
    /// The cues keep their places, so a [`Cursor`](super::Cursor) can go on from one to the other.
    pub fn fingered(&self, patch: &Patch) -> Cow<'_, Self> {
        Fingering::of(patch).map_or(Cow::Borrowed(self), |fingering| fingering.apply(self))
    }
}
