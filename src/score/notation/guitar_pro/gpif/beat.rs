//! The beats and notes of GPIF.

use std::collections::HashMap;

use super::track::Staff;
use super::{Xml, entries, number, property, table, value};
use crate::music::Direction;
use crate::score::ScoreError;
use crate::score::notation::guitar_pro::BEND_UNITS_PER_SEMITONE;
use crate::score::notation::model::{
    Beat, Budget, Curve, DYNAMIC_STEP, Exit, FORTE, Grace, LET_RING_QUARTERS, Note, Role,
    SLIGHT_VIBRATO, Slope, Stroke, TOUCHES, Trill, WIDE_VIBRATO, dynamic_named, harmonic_semitones,
};
use crate::score::notation::xml::{self, Element};
use crate::text;

/// The ids of the extra properties that hold a stroke's length and a trill's speed.
const STROKE_TICKS: &str = "687935489";
const TRILL_TICKS: &str = "688062467";
const TICKS_PER_QUARTER: f64 = 960.0;
/// The General MIDI keys of version 6's kit, by element and variation.
const KIT: [[u8; 3]; 17] = [
    [35, 35, 35],
    [38, 40, 37],
    [56, 56, 56],
    [56, 56, 56],
    [56, 56, 56],
    [43, 43, 43],
    [45, 45, 45],
    [47, 47, 47],
    [48, 48, 48],
    [50, 50, 50],
    [42, 46, 46],
    [44, 44, 44],
    [57, 57, 57],
    [49, 49, 49],
    [55, 55, 55],
    [51, 51, 53],
    [52, 52, 52],
];
const NOTE_VALUES: [&str; 11] = [
    "Long",
    "DoubleWhole",
    "Whole",
    "Half",
    "Quarter",
    "Eighth",
    "16th",
    "32nd",
    "64th",
    "128th",
    "256th",
];

pub struct Tables<'a> {
    /// The ids of each bar's voices, and its simile mark.
    bars: HashMap<&'a str, (Vec<&'a str>, &'a str)>,
    voices: HashMap<&'a str, Vec<&'a str>>,
    beats: HashMap<&'a str, WrittenBeat<'a>>,
    notes: HashMap<&'a str, WrittenNote>,
}

struct WrittenBeat<'a> {
    beat: Beat,
    notes: Vec<&'a str>,
    velocity: f32,
    vibrato: f32,
    is_legato: bool,
    unplayed: Vec<&'static str>,
}

/// A note before it meets a tuning. Its velocity is what its accent adds.
struct WrittenNote {
    note: Note,
    /// The string, from 0 for the lowest, and the fret.
    place: Option<(usize, i32)>,
    pitch: Option<i32>,
    articulation: Option<usize>,
    /// Whether it is natural, and the semitones that it adds.
    harmonic: Option<(bool, i32)>,
    unplayed: Vec<&'static str>,
}

fn ids<'a>(node: Xml<'a>, list: &'a str, budget: &mut Budget) -> Result<Vec<&'a str>, ScoreError> {
    let ids = node.text_at(list).split_whitespace();
    budget.spend(ids.clone().count().div_ceil(8))?;
    Ok(ids.collect())
}

fn look_up<'t, T>(table: &'t HashMap<&str, T>, kind: &str, id: &str) -> Result<&'t T, ScoreError> {
    let missing = || format!("it is damaged: it has no {kind} `{}`", text::excerpt(id));
    table.get(id).ok_or_else(|| missing().into())
}

impl<'a> Tables<'a> {
    pub fn read(root: Xml<'a>, budget: &mut Budget) -> Result<Self, ScoreError> {
        let rhythms = table(root, "Rhythms", |rhythm| Ok(read_rhythm(rhythm)))?;
        Ok(Self {
            bars: table(root, "Bars", |bar| {
                Ok((ids(bar, "Voices", budget)?, bar.text_at("SimileMark")))
            })?,
            voices: table(root, "Voices", |voice| ids(voice, "Beats", budget))?,
            beats: table(root, "Beats", |beat| {
                let rhythm = beat
                    .find("Rhythm")
                    .and_then(|rhythm| rhythm.attribute("ref"));
                let quarters = look_up(&rhythms, "rhythm", rhythm.unwrap_or_default())?;
                Ok(read_beat(beat, *quarters, ids(beat, "Notes", budget)?))
            })?,
            notes: table(root, "Notes", |note| Ok(read_note(note)))?,
        })
    }

    /// The beats of the next bar of `staff`. The id -1 stands for nothing.
    pub fn bar(
        &self,
        id: &str,
        staff: &mut Staff,
        budget: &mut Budget,
    ) -> Result<Vec<Beat>, ScoreError> {
        if id == "-1" {
            return Ok(Vec::new());
        }
        let (voices, simile) = look_up(&self.bars, "bar", id)?;
        let bars_back = match *simile {
            "Simple" => 1,
            "FirstOfDouble" | "SecondOfDouble" => 2,
            _ => usize::MAX,
        };
        if let Some(earlier) = staff.track.bars.len().checked_sub(bars_back) {
            let beats = &staff.track.bars[earlier];
            budget.spend(beats.iter().map(Beat::symbols).sum())?;
            return Ok(beats.clone());
        }
        let mut beats = Vec::new();
        for (voice, id) in (0..8).zip(voices).filter(|(_, id)| **id != "-1") {
            let mut start = 0.0;
            for id in look_up(&self.voices, "voice", id)? {
                let written = look_up(&self.beats, "beat", id)?;
                let mut beat = Beat {
                    start,
                    voice,
                    ..written.beat.clone()
                };
                beat.notes.reserve_exact(written.notes.len());
                staff.track.unplayed.extend(&written.unplayed);
                budget.spend(written.notes.len())?;
                for id in &written.notes {
                    beat.notes
                        .push(look_up(&self.notes, "note", id)?.on(staff, written));
                }
                budget.spend(beat.symbols() - beat.notes.len())?;
                start += beat.quarters;
                beats.push(beat);
            }
        }
        Ok(beats)
    }
}

impl WrittenNote {
    fn on(&self, staff: &mut Staff, beat: &WrittenBeat) -> Note {
        let track = &mut staff.track;
        track.unplayed.extend(&self.unplayed);
        let mut note = self.note.clone();
        note.velocity += beat.velocity;
        note.vibrato = note.vibrato.max(beat.vibrato);
        note.exit = note.exit.or(beat.is_legato.then_some(Exit::HammerOn));
        let fretted = self.place.and_then(|(from_lowest, fret)| {
            let string = track.open_keys.len().checked_sub(from_lowest)? as u8;
            Some((string, track.open_key(string)?, fret))
        });
        if track.role == Role::Drums {
            let key = self
                .articulation
                .and_then(|index| staff.drum_keys.get(index));
            let fret = self.place.map(|(_, fret)| fret);
            note.key = key.copied().or(self.pitch).or(fret).unwrap_or(-1);
        } else if let Some((string, open, fret)) = fretted {
            (note.string, note.key) = (Some(string), open + fret);
            note.harmonic_key = (self.harmonic).map(|(is_natural, semitones)| {
                semitones + if is_natural { open } else { note.key }
            });
        } else {
            note.key = self.pitch.unwrap_or(-1);
        }
        note
    }
}

fn read_rhythm(rhythm: Xml) -> f64 {
    let name = rhythm.text_at("NoteValue");
    let halvings = NOTE_VALUES
        .iter()
        .position(|known| *known == name)
        .unwrap_or(4);
    let dots = rhythm
        .find("AugmentationDot")
        .and_then(|dots| dots.attribute_number("count"));
    let tuplet = |name| {
        let part = |part| {
            rhythm
                .find(name)?
                .attribute_number(part)
                .filter(|n| (1.0..=255.0).contains(n))
        };
        Some(part("den")? / part("num")?)
    };
    16.0 * 0.5_f64.powi(halvings as i32)
        * (2.0 - 0.5_f64.powf(dots.unwrap_or(0.0).clamp(0.0, 3.0)))
        * tuplet("PrimaryTuplet").unwrap_or(1.0)
        * tuplet("SecondaryTuplet").unwrap_or(1.0)
}

fn extra_quarters(node: Xml, id: &str) -> Option<f64> {
    let property = entries(node, "XProperties").find(|extra| extra.attribute("id") == Some(id))?;
    Some(property.number_at("Int")?.max(0.0) / TICKS_PER_QUARTER)
}

fn vibrato(strength: &str) -> f32 {
    match strength {
        "Slight" => SLIGHT_VIBRATO,
        "Wide" => WIDE_VIBRATO,
        _ => 0.0,
    }
}

/// A bend through an origin, a level middle and a destination, at hundredths of the note.
fn read_curve(part: impl Fn(&str) -> Option<f64>) -> Curve {
    let point = |value, place, usual_place: Option<f64>| {
        let semitones = part(value)? as f32 / BEND_UNITS_PER_SEMITONE;
        Some((part(place).or(usual_place)? as f32 / 100.0, semitones))
    };
    let origin = point("OriginValue", "OriginOffset", Some(0.0)).unwrap_or((0.0, 0.0));
    let end = point("DestinationValue", "DestinationOffset", Some(100.0)).unwrap_or((1.0, 0.0));
    let middle = [
        point(
            "MiddleValue",
            "MiddleOffset1",
            Some(f64::from(50.0 * end.0)),
        ),
        point("MiddleValue", "MiddleOffset2", None),
    ];
    let middle = middle.into_iter().flatten().filter(|point| point.0 < end.0);
    [origin].into_iter().chain(middle).chain([end]).collect()
}

/// The names of those `signs` that a node has, as an element or as a property.
fn unplayed(node: Xml, signs: &[(&'static str, &'static str)]) -> Vec<&'static str> {
    let present = signs
        .iter()
        .filter(|(sign, _)| node.has(sign) || property(node, sign).is_some());
    present.map(|(_, name)| *name).collect()
}

fn read_beat<'a>(node: Xml<'a>, quarters: f64, notes: Vec<&'a str>) -> WrittenBeat<'a> {
    let grace = node.find("GraceNotes").map(|kind| match kind.content() {
        "OnBeat" => Grace::OnBeat,
        _ => Grace::BeforeBeat,
    });
    let stroke = |way: Option<&str>, quarters| {
        let direction = if way? == "Up" {
            Direction::Up
        } else {
            Direction::Down
        };
        Some(Stroke {
            direction,
            quarters,
        })
    };
    let spread = extra_quarters(node, STROKE_TICKS);
    let whammy = match node.find("Whammy") {
        Some(whammy) => read_curve(|part| {
            whammy.attribute_number(&(part[..1].to_ascii_lowercase() + &part[1..]))
        }),
        None if property(node, "WhammyBar").is_some() => {
            read_curve(|part| number(node, &format!("WhammyBar{part}")))
        }
        None => Vec::new(),
    };
    let tremolo = node
        .text_at("Tremolo")
        .strip_prefix("1/")
        .and_then(xml::number);
    WrittenBeat {
        beat: Beat {
            quarters: if grace.is_some() { 0.0 } else { quarters },
            grace,
            stroke: stroke(value(node, "Brush"), spread.unwrap_or(0.0625))
                .or(stroke(
                    node.find("Arpeggio").map(Element::content),
                    spread.unwrap_or(0.25),
                ))
                .or(stroke(value(node, "PickStroke"), 0.0)),
            whammy,
            tremolo_quarters: tremolo.map(|strokes| 1.0 / strokes.clamp(1.0, 16.0)),
            ..Beat::default()
        },
        notes,
        velocity: dynamic_named(node.text_at("Dynamic")).unwrap_or(FORTE),
        vibrato: vibrato(value(node, "VibratoWTremBar").unwrap_or_default()),
        is_legato: node
            .find("Legato")
            .is_some_and(|legato| legato.attribute("origin") == Some("true")),
        unplayed: unplayed(
            node,
            &[
                ("Fadding", "fades"),
                ("Hairpin", "hairpins"),
                ("Wah", "the wah pedal"),
                ("Golpe", "golpes"),
                ("DeadSlapped", "dead slaps"),
                ("Rasgueado", "rasgueados"),
                ("Slapped", TOUCHES),
                ("Popped", TOUCHES),
            ],
        ),
    }
}

fn read_note(node: Xml) -> WrittenNote {
    let is_on = |name| property(node, name).is_some_and(|property| property.has("Enable"));
    let whole = |name| value(node, name)?.parse::<u8>().ok().map(i32::from);
    let accents: u8 = node.parse_at("Accent").unwrap_or(0);
    let accent = if accents & 4 != 0 {
        2
    } else {
        i8::from(accents & 8 != 0)
    };
    let mut note = Note {
        velocity: DYNAMIC_STEP * f32::from(accent - i8::from(node.has("AntiAccent"))),
        is_tied: node
            .find("Tie")
            .is_some_and(|tie| tie.attribute("destination") == Some("true")),
        is_dead: is_on("Muted"),
        is_palm_muted: is_on("PalmMuted"),
        is_staccato: accents & 1 != 0,
        ring_quarters: if node.has("LetRing") {
            LET_RING_QUARTERS
        } else {
            0.0
        },
        vibrato: vibrato(node.text_at("Vibrato")),
        exit: is_on("HopoOrigin").then_some(Exit::HammerOn),
        trill: node.parse_at::<u8>("Trill").map(|key| Trill {
            key: key.into(),
            quarters: extra_quarters(node, TRILL_TICKS)
                .map_or(0.25, |half| (2.0 * half).clamp(0.0625, 0.5)),
        }),
        ..Note::default()
    };
    if is_on("Bended") {
        note.bend = read_curve(|part| number(node, &format!("Bend{part}")));
    }
    set_slides(&mut note, whole("Slide").unwrap_or(0) as u8);
    let kit_key = || {
        let variations = KIT.get(whole("Element")? as usize)?;
        Some(variations[whole("Variation").unwrap_or(0).min(2) as usize].into())
    };
    let kind = value(node, "HarmonicType").filter(|kind| *kind != "NoHarmonic");
    let frets = number(node, "HarmonicFret").unwrap_or(12.0);
    WrittenNote {
        note,
        place: whole("String").map(|string| (string as usize, whole("Fret").unwrap_or(0))),
        pitch: whole("Midi")
            .or_else(|| Some(12 * whole("Octave")? + whole("Tone").unwrap_or(0)))
            .or_else(kit_key),
        articulation: node.parse_at("InstrumentArticulation"),
        harmonic: kind.map(|kind| (kind == "Natural", harmonic_semitones(frets))),
        unplayed: unplayed(
            node,
            &[
                ("Ornament", "ornaments"),
                ("Tapped", TOUCHES),
                ("LeftHandTapped", TOUCHES),
            ],
        ),
    }
}

/// Gives a note the slides that these bits name.
fn set_slides(note: &mut Note, bits: u8) {
    let exits = [
        (1, Exit::ShiftSlide),
        (2, Exit::LegatoSlide),
        (4 | 64, Exit::SlideOut(Slope::Falling)),
        (8 | 128, Exit::SlideOut(Slope::Rising)),
    ];
    let exit = exits.iter().find(|(mask, _)| bits & mask != 0);
    note.exit = exit.map(|&(_, exit)| exit).or(note.exit);
    note.slide_in = match bits & (16 | 32) {
        0 => None,
        32 => Some(Slope::Falling),
        _ => Some(Slope::Rising),
    };
}
