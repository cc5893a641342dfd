//! A MusicXML note, and the signs on it.

use super::Xml;
use super::direction::{is_let_ring, is_palm_mute};
use super::part::{Part, pitch};
use crate::music::Direction;
use crate::score::ScoreError;
use crate::score::notation::model::{
    Beat, Curve, DYNAMIC_STEP, Exit, LET_RING_QUARTERS, Note, SLIGHT_VIBRATO, Slope, Stroke,
    TOUCHES, WIDE_VIBRATO, dynamic_named, harmonic_semitones,
};
use crate::score::notation::xml::{self, Element};

const SNARE: i32 = 38;
const MOST_SIGNS: usize = 256;
const MOST_BENDS: usize = 16;
/// An arpeggio is spread over a sixteenth note.
const ARPEGGIO_QUARTERS: f64 = 0.25;

/// The velocity that MusicXML's percentage of forte stands for.
pub fn velocity_of(percent: f64) -> f32 {
    (percent * 0.9 / 127.0) as f32
}

/// Every sign on a note, from all its groups of them.
fn signs(node: Xml<'_>) -> impl Iterator<Item = Xml<'_>> {
    let notations = node
        .all("notations")
        .flat_map(|notations| notations.descendants());
    notations.filter(Xml::is_element).take(MOST_SIGNS)
}

fn is_of_type(node: Xml, kind: &str) -> bool {
    node.attribute("type") == Some(kind)
}

impl Part<'_> {
    pub fn read_note(&mut self, node: Xml, staff: u8) -> Result<Note, ScoreError> {
        let mut note = Note::new(self.drum_key(node), None);
        let sign = |name| signs(node).find(|sign| sign.name() == name);
        if let Some(written) = node.find("pitch") {
            let (key, fraction) = pitch(written, ["step", "alter", "octave"])
                .ok_or_else(|| written.error("this `<pitch>` needs a step and an octave".into()))?;
            let transposition = self
                .transpositions
                .get(&staff)
                .or(self.transpositions.get(&0));
            note.key = key + transposition.copied().unwrap_or(0);
            note.bend
                .extend((fraction != 0.0).then_some((0.0, fraction as f32)));
            note.string = sign("string")
                .and_then(|string| string.content().parse().ok())
                .filter(|&string| string > 0);
            let fret = sign("fret").and_then(|fret| fret.content().parse::<u8>().ok());
            self.place(&mut note, fret.map(i32::from), sign("harmonic"));
            note.is_dead = matches!(node.text_at("notehead"), "x" | "cross");
        }
        let marked = sign("dynamics").and_then(|dynamics| dynamics.first_element_child());
        self.velocity = marked
            .and_then(|mark| dynamic_named(mark.name()))
            .unwrap_or(self.velocity);
        note.velocity = node
            .attribute_number("dynamics")
            .map_or(self.velocity, velocity_of);
        if node
            .find("notehead")
            .is_some_and(|head| head.attribute("parentheses") == Some("yes"))
        {
            note.velocity -= DYNAMIC_STEP;
        }
        note.is_tied = node.all("tie").any(|tie| is_of_type(tie, "stop"));
        note.is_palm_muted = self.palm_mute.is_on() || node.text_at("play/mute") == "palm";
        if self.let_ring.is_on() {
            note.ring_quarters = LET_RING_QUARTERS;
        }
        let is_slurred = signs(node).any(|sign| sign.name() == "slur" && is_of_type(sign, "start"));
        for sign in signs(node) {
            self.read_sign(sign, is_slurred, &mut note);
        }
        if sign("bend").is_some() {
            note.bend = read_bends(signs(node).filter(|sign| sign.name() == "bend"));
        }
        // Guitar Pro puts what MusicXML lacks in processing instructions.
        for extra in node.descendants().filter_map(|child| child.pi()?.value) {
            if extra.contains("<letring") {
                note.ring_quarters = LET_RING_QUARTERS;
            }
            if extra.contains("<vibrato") {
                note.vibrato = if extra.contains("Wide") {
                    WIDE_VIBRATO
                } else {
                    SLIGHT_VIBRATO
                };
            }
        }
        if note.string.is_none()
            && note
                .exit
                .is_some_and(|exit| !matches!(exit, Exit::SlideOut(_)))
        {
            self.track
                .unplayed
                .insert("slides and hammer-ons between notes that name no string");
        }
        Ok(note)
    }

    fn drum_key(&self, node: Xml) -> i32 {
        let id = node
            .find("instrument")
            .and_then(|instrument| instrument.attribute("id"));
        let only = || {
            self.drum_keys
                .values()
                .next()
                .filter(|_| self.drum_keys.len() == 1)
        };
        (id.and_then(|id| self.drum_keys.get(id)).or_else(only)).map_or(SNARE, |&key| key)
    }

    /// Settles a note's pitch by its string and fret, where it has them.
    fn place(&self, note: &mut Note, fret: Option<i32>, harmonic: Option<Xml>) {
        let open = note.string.and_then(|string| self.track.open_key(string));
        let written = note.key;
        if let Some((open, fret)) = open.zip(fret) {
            // Editors differ on whether a guitar's pitch includes its octave and its capo.
            let difference = (open + fret - written).rem_euclid(12);
            if harmonic.is_some() || [0, i32::from(self.track.capo % 12)].contains(&difference) {
                note.key = open + fret;
            }
        }
        note.harmonic_key = harmonic.map(|harmonic| match open.zip(fret) {
            _ if harmonic.has("sounding-pitch") => written,
            Some(_) if harmonic.has("artificial") => written.max(note.key + 12),
            Some((open, fret)) => open + harmonic_semitones(fret.into()),
            None if harmonic.has("base-pitch") => written + 12,
            None => written,
        });
    }

    fn read_sign(&mut self, sign: Xml, is_slurred: bool, note: &mut Note) {
        let starts = is_of_type(sign, "start");
        let mut unplayed = |name| _ = self.track.unplayed.insert(name);
        match sign.name() {
            "tied" if is_of_type(sign, "let-ring") => note.ring_quarters = LET_RING_QUARTERS,
            "tied" => note.is_tied |= is_of_type(sign, "stop"),
            "hammer-on" | "pull-off" if starts => note.exit = Some(Exit::HammerOn),
            "slide" | "glissando" if starts && is_slurred => note.exit = Some(Exit::LegatoSlide),
            "slide" | "glissando" if starts => note.exit = Some(Exit::ShiftSlide),
            "scoop" => note.slide_in = Some(Slope::Rising),
            "plop" => note.slide_in = Some(Slope::Falling),
            "doit" => note.exit = Some(Exit::SlideOut(Slope::Rising)),
            "falloff" => note.exit = Some(Exit::SlideOut(Slope::Falling)),
            "staccato" | "staccatissimo" | "spiccato" => note.is_staccato = true,
            "accent" | "sf" | "sfz" | "fz" => note.velocity += DYNAMIC_STEP,
            "strong-accent" => note.velocity += 2.0 * DYNAMIC_STEP,
            "wavy-line" if !sign.parent().is_some_and(|group| group.has("trill-mark")) => {
                note.vibrato = SLIGHT_VIBRATO;
            }
            "other-technical" | "other-notation" => match sign.content().to_lowercase() {
                words if is_palm_mute(&words) => note.is_palm_muted = true,
                words if is_let_ring(&words) => note.ring_quarters = LET_RING_QUARTERS,
                words if words.contains("vibrato") => note.vibrato = SLIGHT_VIBRATO,
                _ => {}
            },
            "fermata" => unplayed("fermatas"),
            "tap" => unplayed(TOUCHES),
            "tremolo" if starts => unplayed("tremolos between two notes"),
            "trill-mark" | "turn" | "inverted-turn" | "delayed-turn" | "mordent"
            | "inverted-mordent" | "shake" | "schleifer" => unplayed("ornaments"),
            _ => {}
        }
    }
}

/// Takes from a note the signs that are for its whole chord.
pub fn mark_beat(node: Xml, beat: &mut Beat) {
    let stroke = |direction, quarters| {
        Some(Stroke {
            direction,
            quarters,
        })
    };
    for sign in signs(node) {
        match sign.name() {
            // Its direction is that of the pitch, which falls in an upstroke.
            "arpeggiate" if sign.attribute("direction") == Some("down") => {
                beat.stroke = stroke(Direction::Up, ARPEGGIO_QUARTERS);
            }
            "arpeggiate" => beat.stroke = stroke(Direction::Down, ARPEGGIO_QUARTERS),
            "down-bow" => beat.stroke = beat.stroke.or(stroke(Direction::Down, 0.0)),
            "up-bow" => beat.stroke = beat.stroke.or(stroke(Direction::Up, 0.0)),
            "tremolo" if !is_of_type(sign, "start") && !is_of_type(sign, "stop") => {
                // Each mark halves the stroke, as the note's own beams do.
                let marks = xml::number(sign.content()).filter(|marks| *marks >= 1.0);
                let beamed = beat.quarters.clamp(0.25, 1.0).log2().floor().exp2();
                beat.tremolo_quarters = Some(beamed / marks.unwrap_or(3.0).min(4.0).exp2());
            }
            _ => {}
        }
    }
}

/// Each bend and release takes an equal share of the note, and moves in the first half of it.
fn read_bends<'a>(bends: impl Iterator<Item = Xml<'a>>) -> Curve {
    let bends: Vec<_> = bends.take(MOST_BENDS).collect();
    let share = 1.0 / bends.len() as f32;
    let mut curve = Vec::new();
    let mut bent = 0.0;
    for (index, bend) in bends.into_iter().enumerate() {
        let alter = bend.number_at("bend-alter").unwrap_or(0.0) as f32;
        let (from, to) = match (bend.has("pre-bend"), bend.has("release")) {
            (true, _) => (alter.abs(), alter.abs()),
            (_, true) if bent == 0.0 => (alter.abs(), 0.0),
            (_, true) if alter != 0.0 => (bent, (bent - alter.abs()).max(0.0)),
            (_, true) => (bent, 0.0),
            _ => (bent, bent + alter),
        };
        let start = index as f32 * share;
        curve.extend([(start, from), (start + share / 2.0, to)]);
        bent = to;
    }
    curve
}
