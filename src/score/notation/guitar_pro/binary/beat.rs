//! The beats of a track in the binary versions.

use std::collections::HashMap;

use guitarpro::model::legacy::beat::BeatEffects;
use guitarpro::model::legacy::effects::{BEND_EFFECT_MAX_POSITION, BendEffect, GP_BEND_SEMITONE};
use guitarpro::model::legacy::note::NoteEffect;
use guitarpro::{BeatStrokeDirection, SlapEffect, Song, SongBeatOps};

use super::bytes::{Bytes, Read};
use super::{MOST_STRINGS, fader};
use crate::music::Direction;
use crate::score::notation::guitar_pro::BEND_UNITS_PER_SEMITONE;
use crate::score::notation::model::{
    Bar, Beat, Budget, Change, Curve, PAN, Stroke, TOUCHES, Tempo, Track, VOLUME, WIDE_VIBRATO,
};

pub struct TrackReader {
    pub track: Track,
    /// What the crate needs to know in order to read notes: the version, and this track's strings.
    pub(super) song: Song,
    /// The last fret by string, in each voice and in any. A tied note does not state its own.
    pub(super) last_frets: HashMap<(u8, Option<u8>), i32>,
}

impl TrackReader {
    pub fn new(track: Track, version: u32) -> Self {
        let mut song = Song {
            current_track: Some(0),
            ..Song::default()
        };
        song.version.number = ((version / 100) as u8, 0, 0);
        song.tracks.push(guitarpro::Track {
            strings: (1..)
                .zip(track.open_keys.iter().map(|key| key.cast_signed()))
                .collect(),
            ..guitarpro::Track::default()
        });
        let last_frets = HashMap::new();
        Self {
            track,
            song,
            last_frets,
        }
    }

    pub fn read_bar(&mut self, bytes: &mut Bytes, bar: &mut Bar, budget: &mut Budget) -> Read<()> {
        let is_five = bytes.version >= 500;
        let mut beats = Vec::new();
        bytes.skip_if(is_five, 1)?;
        for voice in 0..=u8::from(is_five) {
            let mut start = 0.0;
            for _ in 0..bytes.count("beats")? {
                let mut beat = Beat {
                    start,
                    voice,
                    ..Beat::default()
                };
                let grace = self.read_beat(bytes, &mut beat, bar)?;
                start += beat.quarters;
                for mut beat in grace.into_iter().chain([beat]) {
                    budget.spend(beat.symbols())?;
                    beat.notes.shrink_to_fit();
                    beats.push(beat);
                }
            }
        }
        self.track.bars.push(beats);
        Ok(())
    }

    /// Fills in `beat`, and returns the grace notes that lead to it.
    fn read_beat(
        &mut self,
        bytes: &mut Bytes,
        beat: &mut Beat,
        bar: &mut Bar,
    ) -> Read<Option<Beat>> {
        let flags = bytes.byte()?;
        let has = |bit: u8| flags & bit != 0;
        let is_empty = has(64) && bytes.byte()? == 0;
        beat.quarters = 0.5_f64.powi(bytes.signed()?.clamp(-2, 6).into());
        if has(1) {
            beat.quarters *= 1.5;
        }
        if has(32) {
            // So many notes take the time of the power of two below.
            let notes = bytes.int()?.clamp(1, 64);
            beat.quarters *= f64::from(1 << notes.ilog2()) / f64::from(notes);
        }
        if has(2) {
            skip_chord_diagram(bytes)?;
        }
        bytes.skip_texts(usize::from(has(4)))?;
        // Version 3 gives a vibrato or a harmonic to all the notes of a beat at once.
        let mut shared = NoteEffect::default();
        let effects = bytes.delegate(|data, at| match self.song.version.number.0 {
            _ if !has(8) => Ok(BeatEffects::default()),
            3 => self.song.read_beat_effects_v3(data, at, &mut shared),
            _ => self.song.read_beat_effects_v4(data, at),
        })?;
        if has(16) {
            self.read_mix(bytes, beat, bar)?;
        }
        let strings = bytes.byte()?;
        let mut grace = None;
        for string in 1..=self.track.open_keys.len() {
            if strings >> (MOST_STRINGS - string) & 1 == 1 {
                self.read_note(bytes, string as u8, &shared, beat, &mut grace)?;
            }
        }
        self.apply(&effects, beat);
        if bytes.version >= 500 {
            let has_beam_break = bytes.short()? & 0x800 != 0;
            bytes.skip_if(has_beam_break, 1)?;
        }
        if is_empty && beat.notes.is_empty() {
            beat.quarters = 0.0;
        }
        Ok(grace)
    }

    fn apply(&mut self, effects: &BeatEffects, beat: &mut Beat) {
        let unplayed = &mut self.track.unplayed;
        unplayed.extend(effects.fade_in.then_some("fades"));
        unplayed.extend(effects.has_rasgueado.then_some("rasgueados"));
        unplayed.extend((effects.slap_effect != SlapEffect::None).then_some(TOUCHES));
        beat.whammy = curve(effects.tremolo_bar.as_ref());
        let stroke = |direction: &BeatStrokeDirection, quarters| {
            let direction = match direction {
                BeatStrokeDirection::Down => Direction::Down,
                BeatStrokeDirection::Up => Direction::Up,
                BeatStrokeDirection::None => return None,
            };
            Some(Stroke {
                direction,
                quarters,
            })
        };
        // A stroke takes half of the note value that it names.
        let quarters = 2.0 / f64::from(effects.stroke.value.clamp(4, 64));
        beat.stroke =
            stroke(&effects.stroke.direction, quarters).or(stroke(&effects.pick_stroke, 0.0));
        for note in beat.notes.iter_mut().filter(|_| effects.vibrato) {
            note.vibrato = WIDE_VIBRATO;
        }
    }

    /// Reads a change of instrument, mix or tempo. A negative value changes nothing.
    fn read_mix(&mut self, bytes: &mut Bytes, beat: &mut Beat, bar: &mut Bar) -> Read<()> {
        let is_five = bytes.version >= 500;
        let program = bytes.byte()?;
        beat.changes
            .extend(program.is_ascii().then_some(Change::Program(program)));
        bytes.skip_if(is_five, 16)?;
        let faders = bytes.take(6)?;
        for (number, value) in [(VOLUME, faders[0]), (PAN, faders[1])] {
            (beat.changes).extend(
                value
                    .is_ascii()
                    .then_some(Change::Control(number, fader(value))),
            );
        }
        bytes.skip_texts(usize::from(is_five))?;
        let tempo = bytes.int()?;
        // Each fader that moves says how many beats it takes.
        bytes.take(faders.iter().filter(|value| value.is_ascii()).count())?;
        if tempo >= 0 {
            let is_gradual = bytes.byte()? > 0;
            (self.track.unplayed).extend(is_gradual.then_some("the transitions between tempos"));
            bytes.skip_if(bytes.version >= 510, 1)?;
            bar.tempos.push(Tempo::at(beat.start, tempo.into()));
        }
        bytes.skip_if(bytes.version >= 400, 1)?;
        if is_five && bytes.signed()? >= 0 {
            self.track.unplayed.insert("the wah pedal");
        }
        bytes.skip_texts(if bytes.version >= 510 { 2 } else { 0 })
    }
}

/// A bend of a string or of the whammy bar.
pub fn curve(bend: Option<&BendEffect>) -> Curve {
    let points = bend.into_iter().flat_map(|bend| &bend.points);
    let places = points.map(|point| {
        let fraction = f32::from(point.position) / f32::from(BEND_EFFECT_MAX_POSITION);
        (
            fraction,
            f32::from(point.value) * GP_BEND_SEMITONE / BEND_UNITS_PER_SEMITONE,
        )
    });
    places.collect()
}

fn skip_chord_diagram(bytes: &mut Bytes) -> Read<()> {
    if bytes.byte()? & 1 == 1 || bytes.version >= 500 {
        return bytes
            .take(if bytes.version >= 400 { 106 } else { 124 })
            .map(drop);
    }
    bytes.text()?;
    let has_frets = bytes.int()? != 0;
    bytes.skip_if(has_frets, if bytes.version >= 406 { 28 } else { 24 })
}
