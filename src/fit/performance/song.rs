//! From a score to a plain list of notes, and back. Nothing else in this module knows cues.

use std::collections::{BTreeMap, HashMap};

use crate::event::{Event, Note};
use crate::midi::controller;
use crate::music::{Articulation, Bend, BendPoint, GuitarNote, Neck, Technique};
use crate::patch::Patch;
use crate::score::{Cue, Score, ScoreError};

/// The channel on which General MIDI plays drums.
const DRUM_CHANNEL: u8 = 9;
/// A wheel rests until this long before its next message.
const WHEEL_SECONDS: f32 = 0.02;
/// The velocity at which the middling note of a take is played.
pub const USUAL_VELOCITY: f32 = 85.0;

/// A MIDI port and one of its channels. A tab has a track on each.
type Channel = (u8, u8);

/// One note: first as it is written, and then as it was played.
#[derive(Debug, Clone)]
pub struct TakeNote {
    pub start_seconds: f32,
    pub end_seconds: f32,
    pub key: u8,
    /// From 1 to 127.
    pub velocity: f32,
    pub technique: Technique,
    /// How far it lies above the take's tuning, besides its bend.
    pub detune_semitones: f32,
    /// The key of its open string, once it has been fingered.
    pub open_key: Option<u8>,
}

impl TakeNote {
    fn written(&self, id: Option<i32>) -> GuitarNote {
        let (channel, key) = (0, self.key);
        GuitarNote::written(
            Note { channel, key, id },
            self.velocity / 127.0,
            self.technique,
        )
    }

    pub fn sounding_key(&self) -> u8 {
        self.written(None).sounding_key()
    }

    /// Its pitch as a key, at a time from its start.
    pub fn pitch_at(&self, seconds: f32) -> f32 {
        f32::from(self.sounding_key())
            + self.technique.bend.semitones_at(seconds)
            + self.detune_semitones
    }

    /// Whether it is plucked and left to ring, and so shows the instrument's own tone.
    pub fn is_plain(&self) -> bool {
        let articulation = self.technique.articulation.unwrap_or_default();
        articulation == Articulation::Open && self.technique.slur.is_none()
    }

    pub fn seconds(&self) -> f32 {
        self.end_seconds - self.start_seconds
    }
}

/// What a guitarist may have played of a score: all its pitched notes, and if they are on several
/// channels, each channel alone. There is nothing if it has more than `most` notes.
pub fn parts(score: &Score, most: usize) -> Vec<Vec<TakeNote>> {
    let wholes = score.whole_notes(most + 1);
    if wholes.len() > most {
        return Vec::new();
    }
    let (wheels, mut notes, mut channels) = (wheels(score), Vec::new(), Vec::new());
    for whole in wholes.iter().filter(|it| it.note.channel != DRUM_CHANNEL) {
        let mut note = TakeNote {
            start_seconds: whole.start_seconds as f32,
            end_seconds: whole.end_seconds as f32,
            key: whole.note.key,
            velocity: USUAL_VELOCITY,
            technique: whole.note.technique,
            detune_semitones: 0.0,
            open_key: None,
        };
        let channel = (whole.port, whole.note.channel);
        if let Some(wheel) = wheels
            .get(&channel)
            .filter(|_| note.technique.bend.is_level())
        {
            note.technique.bend = bend_under(wheel, &note);
        }
        notes.push(note);
        channels.push(channel);
    }
    let mut alone = BTreeMap::<Channel, Vec<TakeNote>>::new();
    for (note, channel) in notes.iter().zip(&channels) {
        alone.entry(*channel).or_default().push(note.clone());
    }
    if alone.len() >= 3
        && alone
            .iter()
            .all(|(channel, notes)| is_string(*channel, notes))
    {
        for (note, (_, channel)) in notes.iter_mut().zip(channels) {
            note.technique.string = Some(channel + 1);
        }
        alone.clear();
    } else if alone.len() == 1 {
        alone.clear();
    }
    [notes].into_iter().chain(alone.into_values()).collect()
}

/// A MIDI guitar sends each string on its own channel, which plays one note at a time.
fn is_string((_, channel): Channel, notes: &[TakeNote]) -> bool {
    const OVERLAP_SECONDS: f32 = 0.03;
    let is_within_reach = |note: &TakeNote| {
        note.technique.string.is_none() && Neck::GUITAR.fret(channel + 1, note.key).is_some()
    };
    notes.iter().all(is_within_reach)
        && (notes.windows(2)).all(|it| it[0].end_seconds < it[1].start_seconds + OVERLAP_SECONDS)
}

/// Each move of each channel's pitch wheel, as its time and its semitones.
fn wheels(score: &Score) -> HashMap<Channel, Vec<[f32; 2]>> {
    const RANGE: [u8; 2] = [0, 0];
    // Each channel's selected parameter, and its wheel's range.
    let (mut wheels, mut setups) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
    for cue in score.cues() {
        let Some(event) = cue.kind.event() else {
            continue;
        };
        let channel = (cue.port, event.channel().unwrap_or(0));
        let (parameter, range) = setups
            .entry(channel)
            .or_insert((controller::NO_PARAMETER, 2.0));
        match event {
            Event::Bend { value, .. } => {
                (wheels.entry(channel).or_default()).push([cue.seconds as f32, value * *range]);
            }
            Event::Control { number, value, .. } => {
                let byte = (127.0 * value).round();
                match number {
                    controller::RPN => parameter[0] = byte as u8,
                    controller::RPN_FINE => parameter[1] = byte as u8,
                    controller::NRPN => *parameter = controller::NO_PARAMETER,
                    controller::DATA if *parameter == RANGE => *range = byte,
                    _ => {}
                }
            }
            _ => {}
        }
    }
    wheels
}

fn point(seconds: f32, semitones: f32) -> BendPoint {
    BendPoint {
        seconds,
        cents: (100.0 * semitones).round() as i16,
        is_slide: false,
    }
}

fn bend_under(wheel: &[[f32; 2]], note: &TakeNote) -> Bend {
    let first = wheel.partition_point(|it| it[0] <= note.start_seconds);
    let mut semitones = wheel[..first].last().map_or(0.0, |it| it[1]);
    let start = point(0.0, semitones);
    let moves = wheel[first..]
        .iter()
        .take_while(|it| it[0] < note.end_seconds);
    let points = moves.flat_map(|&[seconds, to]| {
        let (after, from) = (
            seconds - note.start_seconds,
            std::mem::replace(&mut semitones, to),
        );
        [point(after - WHEEL_SECONDS, from), point(after, to)]
    });
    [start].into_iter().chain(points).collect()
}

/// The notes as a score that begins at `origin_seconds` and lasts for `seconds`.
pub fn score_of<'a>(
    notes: impl IntoIterator<Item = &'a TakeNote>,
    origin_seconds: f32,
    seconds: f32,
) -> Result<Score, ScoreError> {
    let cue = |(id, note): (i32, &TakeNote)| {
        let (mut written, detune) = (note.written(Some(id)), point(0.0, note.detune_semitones));
        let detuned = |own: &BendPoint| BendPoint {
            cents: own.cents.saturating_add(detune.cents),
            ..*own
        };
        written.technique.bend = match note.technique.bend.points() {
            [] => [detune].into_iter().collect(),
            points => points.iter().map(detuned).collect(),
        };
        let [start, end] =
            [note.start_seconds, note.end_seconds].map(|it| (it - origin_seconds).max(0.0));
        Cue::note(start.into(), end.into(), written)
    };
    Score::from_cues((0..).zip(notes).map(cue).collect(), seconds.into())
}

/// Gives each note that has no string the one that a guitarist would choose.
pub fn finger(notes: &mut [TakeNote], patch: &Patch) -> Result<(), ScoreError> {
    let score = score_of(&*notes, 0.0, 0.0)?;
    for planned in score
        .fingered(patch)
        .cues()
        .iter()
        .filter_map(|cue| cue.kind.note())
    {
        if let Some(note) = planned.id.and_then(|id| notes.get_mut(id as usize)) {
            note.technique.string = planned
                .technique
                .string
                .or(planned.technique.suggested_string);
            let place = patch.neck().zip(note.technique.string);
            note.open_key = place.and_then(|(neck, string)| neck.with_capo(0).open_key(string));
        }
    }
    Ok(())
}
