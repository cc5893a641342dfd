//! What stands between the notes of MusicXML: tempos, dynamics, repeats and jumps.

use super::Xml;
use super::note::velocity_of;
use super::part::Part;
use crate::score::SUSTAIN;
use crate::score::notation::model::{Bar, Beat, Change, Swing, Tempo, dynamic_named};
use crate::score::notation::repeats::{Jump, Marks, Signs};
use crate::score::notation::xml::{self, Element};

const NOTE_VALUES: [&str; 9] = [
    "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th",
];

/// How far a word such as "P.M." reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Span {
    Off,
    NextBeat,
    ThisBeat,
    /// To the end of its dashes or bracket.
    Line,
}

impl Span {
    /// Moves on to a new beat.
    pub fn advance(&mut self) {
        *self = match *self {
            Self::NextBeat => Self::ThisBeat,
            Self::ThisBeat => Self::Off,
            other => other,
        };
    }

    pub fn is_on(self) -> bool {
        self != Self::Off
    }
}

fn letters(words: &str) -> String {
    let letters = words.chars().filter(|c| c.is_alphabetic());
    letters.flat_map(char::to_lowercase).collect()
}

pub fn is_palm_mute(words: &str) -> bool {
    let letters = letters(words);
    letters == "pm" || letters.starts_with("palmmute")
}

pub fn is_let_ring(words: &str) -> bool {
    matches!(&*letters(words), "letring" | "lv")
}

fn jump(to: Signs) -> Option<Jump> {
    let until = Signs::FINE | Signs::TO_CODA;
    Some(Jump { to, until })
}

impl Part<'_> {
    pub fn read_direction(&mut self, node: Xml, bar: &mut Bar) {
        let signs = || node.all("direction-type").flat_map(|kind| kind.children());
        // A sound says exactly what the signs beside it mean.
        let sound = node.find("sound");
        let states = |names: &[&str]| {
            sound.is_some_and(|sound| names.iter().any(|name| sound.has_attribute(*name)))
        };
        let has_jump = states(&["dacapo", "dalsegno", "tocoda", "coda", "segno", "fine"]);
        for sign in signs() {
            let kind = sign.attribute("type");
            match sign.name() {
                "metronome" if !states(&["tempo"]) => {
                    bar.tempos
                        .extend(metronome(sign).map(|tempo| Tempo::at(self.now, tempo)));
                }
                "dynamics" => {
                    let level = sign.children().find_map(|mark| dynamic_named(mark.name()));
                    self.velocity = level.unwrap_or(self.velocity);
                }
                "words" if is_palm_mute(sign.content()) => self.palm_mute = Span::NextBeat,
                "words" if is_let_ring(sign.content()) => self.let_ring = Span::NextBeat,
                "words" if !has_jump => self.read_words(sign.content(), &mut bar.marks),
                "dashes" | "bracket" => {
                    for span in [&mut self.palm_mute, &mut self.let_ring] {
                        match (*span, kind) {
                            (Span::NextBeat, Some("start")) => *span = Span::Line,
                            (Span::Line, Some("stop")) => *span = Span::Off,
                            _ => {}
                        }
                    }
                }
                "segno" if !has_jump => bar.marks.signs |= Signs::SEGNO,
                "coda" if !has_jump => bar.marks.signs |= Signs::CODA,
                "pedal" => {
                    let values: &[f32] = match kind {
                        Some("start" | "resume") => &[1.0],
                        Some("stop") => &[0.0],
                        Some("change") => &[0.0, 1.0],
                        _ => &[],
                    };
                    let change =
                        |&value| Beat::of_change(self.now, Change::Control(SUSTAIN, value));
                    self.beats.extend(values.iter().map(change));
                }
                "wedge" => _ = self.track.unplayed.insert("hairpins"),
                _ => {}
            }
        }
        if let Some(sound) = sound {
            self.read_sound(sound, bar);
        }
    }

    fn read_words(&mut self, words: &str, marks: &mut Marks) {
        let letters = letters(words);
        let ending = ["alfine", "alcoda"]
            .iter()
            .find_map(|end| letters.strip_suffix(end));
        match ending.unwrap_or(&letters) {
            "dc" | "dacapo" => marks.jump = jump(Signs::empty()),
            "ds" | "dalsegno" => marks.jump = jump(Signs::SEGNO),
            "fine" => marks.signs |= Signs::FINE,
            "tocoda" | "dacoda" => marks.signs |= Signs::TO_CODA,
            "coda" => marks.signs |= Signs::CODA,
            "rit" | "ritard" | "ritardando" | "rall" | "rallentando" | "accel" | "accelerando" => {
                self.track.unplayed.insert("words that change the tempo");
            }
            _ => {}
        }
    }

    pub fn read_sound(&mut self, sound: Xml, bar: &mut Bar) {
        let tempo = sound.attribute_number("tempo");
        bar.tempos
            .extend(tempo.map(|tempo| Tempo::at(self.now, tempo)));
        self.velocity = sound
            .attribute_number("dynamics")
            .map_or(self.velocity, velocity_of);
        let signs = [
            ("segno", Signs::SEGNO),
            ("coda", Signs::CODA),
            ("tocoda", Signs::TO_CODA),
            ("fine", Signs::FINE),
        ];
        for (_, sign) in signs.iter().filter(|(name, _)| sound.has_attribute(*name)) {
            bar.marks.signs |= *sign;
        }
        if sound.attribute("dacapo") == Some("yes") {
            bar.marks.jump = jump(Signs::empty());
        } else if sound.has_attribute("dalsegno") {
            bar.marks.jump = jump(Signs::SEGNO);
        }
        if let Some(program @ 1..) = sound.parse_at::<u8>("midi-instrument/midi-program") {
            self.beats
                .push(Beat::of_change(self.now, Change::Program(program - 1)));
        }
        if let Some(swing) = sound.find("swing") {
            let part = |name| swing.number_at(name).filter(|part| *part > 0.0);
            self.swing = part("first")
                .zip(part("second"))
                .map(|(first, second)| Swing {
                    pair_quarters: if swing.text_at("swing-type") == "16th" {
                        0.5
                    } else {
                        1.0
                    },
                    ratio: (first / (first + second)).clamp(0.1, 0.9),
                });
        }
    }

    pub fn read_barline(&mut self, node: Xml, bar: &mut Bar) {
        let marks = &mut bar.marks;
        if let Some(repeat) = node.find("repeat") {
            match (repeat.attribute("direction"), node.attribute("location")) {
                (Some("forward"), None | Some("right")) if self.now > 0.0 => self.opens_next = true,
                (Some("forward"), _) => marks.opens_repeat = true,
                _ => marks.plays = repeat.attribute_number("times").unwrap_or(2.0) as u32,
            }
        }
        for ending in node.all("ending") {
            if ending.attribute("type") == Some("start") {
                marks.endings = 0;
                let numbers = ending.attribute("number").unwrap_or_default();
                numbers
                    .split([',', ' ', '.'])
                    .for_each(|number| marks.add_ending(number));
                self.endings = marks.endings;
            } else {
                self.endings = 0;
            }
        }
        marks.signs.set(
            Signs::SEGNO,
            marks.signs.contains(Signs::SEGNO) || node.has("segno"),
        );
        marks.signs.set(
            Signs::CODA,
            marks.signs.contains(Signs::CODA) || node.has("coda"),
        );
    }
}

/// The quarter notes a minute of a mark such as "dotted quarter = c. 60".
fn metronome(mark: Xml) -> Option<f64> {
    let mut numbers = (mark.text_at("per-minute")).split(|c: char| !c.is_ascii_digit() && c != '.');
    let count = numbers.find_map(xml::number)?;
    let halvings = NOTE_VALUES
        .iter()
        .position(|value| *value == mark.text_at("beat-unit"))?;
    let dots = mark.all("beat-unit-dot").take(3).count() as i32;
    Some(count * 16.0 * 0.5_f64.powi(halvings as i32) * (2.0 - 0.5_f64.powi(dots)))
}
