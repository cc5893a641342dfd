//! Standard MIDI files.
//!
//! The reader is our own because real files break the standard in small ways, and each such defect
//! must be stepped over and reported with its place. `midly`, which writes the files, stops there.

mod chunks;
mod shared_keys;
mod track;
mod write;

pub(super) use chunks::find_header;
pub(super) use write::write;

use self::chunks::Division;
use self::shared_keys::SharedKeys;
use self::track::Track;
use super::error::Warnings;
use super::{Cue, CueKind, DEFAULT_BEATS_PER_MINUTE, Imported, Score, ScoreError, SongFormat};
use crate::event::Event;
use crate::patch::factory;

/// Reads the file whose `MThd` is at `start`.
pub(super) fn read(bytes: &[u8], start: usize) -> Result<Imported, ScoreError> {
    let mut warnings = Warnings::default();
    let layout = chunks::read(bytes, start, &mut warnings)?;
    let mut tracks = Vec::new();
    let mut events = 0;
    for range in layout.tracks {
        let track = Track::read(bytes, range, events, &mut warnings)?;
        events += track.actions.len();
        tracks.push(track);
    }
    let damage = tracks.iter().find_map(|track| track.damage.clone());
    let title = tracks.first().and_then(|track| track.name.clone());
    let meter = tracks.iter().find_map(|track| track.meter);
    let mut ports = tracks.iter().filter_map(|track| track.port);
    if ports
        .next()
        .is_some_and(|first| ports.any(|port| port != first))
    {
        warnings.add("it uses several MIDI ports, which share the 16 channels here");
    }

    let mut actions = Vec::with_capacity(events);
    let mut seconds = 0.0;
    let together = if layout.is_sequence { 1 } else { tracks.len() };
    for group in tracks.chunks_mut(together) {
        seconds = merge(group, layout.division, seconds, &mut actions);
    }
    let mut score = Score::from_cues(actions, seconds)?;
    if let Some(damage) = damage.filter(|_| score.notes().next().is_none()) {
        return Err(damage);
    }
    score.title = title.unwrap_or_default();
    score.meter = meter;
    score.preset = factory::GENERAL_MIDI;
    Ok(Imported::new(score, SongFormat::Midi, warnings))
}

/// Plays tracks together from `start_seconds`, and returns the time at which the longest ends.
fn merge(tracks: &mut [Track], division: Division, start_seconds: f64, out: &mut Vec<Cue>) -> f64 {
    let end_tick = tracks.iter().map(|track| track.end_tick).max().unwrap_or(0);
    let mut merged = Vec::new();
    for (number, track) in tracks.iter_mut().enumerate() {
        let actions = std::mem::take(&mut track.actions);
        merged.extend(
            actions
                .into_iter()
                .map(|(tick, action)| (tick, number, action)),
        );
    }
    merged.sort_by_key(|&(tick, ..)| tick);

    let mut clock = Clock {
        tick: 0,
        seconds: start_seconds,
        ticks_per_second: division.ticks_per_second(DEFAULT_BEATS_PER_MINUTE),
    };
    let mut keys = SharedKeys::default();
    for (tick, track, action) in merged {
        let seconds = clock.seconds_at(tick);
        match action {
            CueKind::Tempo(beats_per_minute) => {
                let ticks_per_second = division.ticks_per_second(beats_per_minute);
                clock = Clock {
                    tick,
                    seconds,
                    ticks_per_second,
                };
            }
            CueKind::Event(Event::NoteOn { note, .. }) => {
                let is_held = keys.strike(track, tick, note.channel, note.key);
                let release = Event::note_off(note.channel, note.key);
                out.extend(is_held.then(|| Cue::new(seconds, release)));
            }
            CueKind::Event(Event::NoteOff { target, .. }) if !keys.release(track, tick, target) => {
                continue;
            }
            _ => {}
        }
        out.push(Cue::new(seconds, action));
    }
    clock.seconds_at(end_tick)
}

/// The last change of tempo.
struct Clock {
    tick: u64,
    seconds: f64,
    ticks_per_second: f64,
}

impl Clock {
    fn seconds_at(&self, tick: u64) -> f64 {
        self.seconds + (tick - self.tick) as f64 / self.ticks_per_second
    }
}
