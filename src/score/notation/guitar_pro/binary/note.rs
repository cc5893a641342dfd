//! The notes of a beat in the binary versions.

use guitarpro::model::legacy::effects::{GraceEffect, HarmonicEffect};
use guitarpro::model::legacy::note::NoteEffect;
use guitarpro::{GraceEffectTransition, HarmonicType, NoteType, Octave, SlideType, SongNoteOps};

use super::beat::{TrackReader, curve};
use super::bytes::{Bytes, Read};
use crate::score::notation::model::{
    Beat, DYNAMIC_STEP, Exit, Grace, LET_RING_QUARTERS, Note, Role, SLIGHT_VIBRATO, Slope, Trill,
    harmonic_semitones,
};

/// The bits of a note's first byte that mark accents. The crate reads them only in version 5.
const HEAVY_ACCENT: u8 = 2;
const ACCENT: u8 = 64;

fn velocity(steps: i16) -> f32 {
    f32::from(steps.clamp(1, 127)) / 127.0
}

fn quarters(duration: &guitarpro::model::legacy::key_signature::Duration) -> f64 {
    4.0 / f64::from(duration.value.max(1))
}

impl TrackReader {
    /// The note at a fret. For drums the fret is the key.
    fn note_at(&self, string: u8, fret: i32) -> Note {
        match self.track.open_key(string) {
            Some(open) if self.track.role != Role::Drums => Note::new(open + fret, Some(string)),
            _ => Note::new(fret, None),
        }
    }

    /// Adds a note to `beat`, and any grace note of its own to `graces`.
    pub(super) fn read_note(
        &mut self,
        bytes: &mut Bytes,
        string: u8,
        shared: &NoteEffect,
        beat: &mut Beat,
        graces: &mut Option<Beat>,
    ) -> Read<()> {
        let (flags, is_five) = (bytes.peek(), bytes.version >= 500);
        let mut written = guitarpro::Note {
            effect: shared.clone(),
            ..Default::default()
        };
        let tuning = self.song.tracks[0].strings[usize::from(string) - 1];
        bytes.delegate(|data, at| match is_five {
            true => self.song.read_note_v5(data, at, &mut written, tuning, 0),
            false => self.song.read_note(data, at, &mut written, tuning, 0),
        })?;
        let (effect, is_tied) = (&written.effect, written.kind == NoteType::Tie);
        let places = [(string, Some(beat.voice)), (string, None)];
        let held = places.iter().find_map(|place| self.last_frets.get(place));
        let fret = held
            .filter(|_| is_tied)
            .map_or(written.value.into(), |&fret| fret);
        self.last_frets.extend(places.map(|place| (place, fret)));

        let plain = self.note_at(string, fret);
        let accent = if flags & HEAVY_ACCENT != 0 {
            2
        } else {
            i8::from(flags & ACCENT != 0)
        };
        let mut note = Note {
            velocity: velocity(written.velocity)
                + DYNAMIC_STEP * f32::from(accent - i8::from(effect.ghost_note)),
            is_tied,
            is_dead: written.kind == NoteType::Dead,
            is_palm_muted: effect.palm_mute,
            is_staccato: effect.staccato,
            harmonic_key: (effect.harmonic.as_ref())
                .map(|harmonic| harmonic_key(harmonic, plain.key, fret, is_five)),
            ring_quarters: if effect.let_ring {
                LET_RING_QUARTERS
            } else {
                0.0
            },
            vibrato: if effect.vibrato { SLIGHT_VIBRATO } else { 0.0 },
            bend: curve(effect.bend.as_ref()),
            exit: effect.hammer.then_some(Exit::HammerOn),
            trill: effect.trill.as_ref().map(|trill| Trill {
                key: self.note_at(string, trill.fret.into()).key,
                quarters: quarters(&trill.duration),
            }),
            ..plain
        };
        for slide in &effect.slides {
            match slide {
                SlideType::IntoFromBelow => note.slide_in = Some(Slope::Rising),
                SlideType::IntoFromAbove => note.slide_in = Some(Slope::Falling),
                SlideType::ShiftSlideTo => note.exit = Some(Exit::ShiftSlide),
                SlideType::LegatoSlideTo => note.exit = Some(Exit::LegatoSlide),
                SlideType::OutDownwards => note.exit = Some(Exit::SlideOut(Slope::Falling)),
                SlideType::OutUpWards => note.exit = Some(Exit::SlideOut(Slope::Rising)),
                SlideType::None => {}
            }
        }
        if let Some(tremolo) = &effect.tremolo_picking {
            beat.tremolo_quarters = Some(quarters(&tremolo.duration));
        }
        if let Some(grace) = &effect.grace {
            let graces = graces.get_or_insert_with(|| Beat {
                start: beat.start,
                voice: beat.voice,
                grace: Some(if grace.is_on_beat {
                    Grace::OnBeat
                } else {
                    Grace::BeforeBeat
                }),
                ..Beat::default()
            });
            graces.notes.push(self.grace_note(grace, string, is_five));
        }
        beat.notes.push(note);
        Ok(())
    }

    fn grace_note(&self, grace: &GraceEffect, string: u8, is_five: bool) -> Note {
        // Before version 5 the crate takes the transition's byte for the length, 128 >> byte.
        let transition = match grace.duration {
            _ if is_five => &grace.transition,
            64 | 32 => &GraceEffectTransition::Slide,
            16 => &GraceEffectTransition::Hammer,
            _ => &GraceEffectTransition::None,
        };
        Note {
            velocity: velocity(grace.velocity),
            is_dead: grace.is_dead,
            exit: match transition {
                // A bend up to the note sounds much as a slide does.
                GraceEffectTransition::Slide | GraceEffectTransition::Bend => {
                    Some(Exit::LegatoSlide)
                }
                GraceEffectTransition::Hammer => Some(Exit::HammerOn),
                GraceEffectTransition::None => None,
            },
            ..self.note_at(string, grace.fret.max(0).into())
        }
    }
}

/// The pitch that sounds, for a note at `fret` whose own pitch is `key`.
fn harmonic_key(harmonic: &HarmonicEffect, key: i32, fret: i32, is_five: bool) -> i32 {
    // An artificial harmonic names a pitch class and an octave, and so the place that is touched.
    let above = (harmonic.pitch.as_ref()).map(|pitch| i32::from(pitch.value) - key.rem_euclid(12));
    let octaves = match harmonic.octave {
        Some(Octave::Ottava) => 1,
        Some(Octave::Quindicesima) => 2,
        _ => 0,
    };
    let frets_above = match (&harmonic.kind, above, harmonic.fret) {
        (HarmonicType::Natural, ..) => return key - fret + harmonic_semitones(fret.into()),
        (_, Some(above), _) if is_five && above + 12 * octaves < 0 => above + 12,
        (_, Some(above), _) if is_five => above + 12 * octaves,
        (_, Some(_), _) if octaves == 2 => 7,
        (_, Some(above), _) if above != 0 => 5,
        (_, _, Some(tapped)) => i32::from(tapped) - fret,
        _ => 12,
    };
    key + harmonic_semitones(frets_above.into())
}
