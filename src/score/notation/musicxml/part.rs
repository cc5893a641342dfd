//! One part of a MusicXML score, read a measure at a time.

use std::collections::{HashMap, HashSet};

use super::Xml;
use super::direction::Span;
use crate::music::Meter;
use crate::score::ScoreError;
use crate::score::notation::model::{Bar, Beat, Budget, FORTE, Grace, Role, Swing, Track};
use crate::score::notation::xml::{self, Element};

const MOST_STRINGS: usize = 16;

/// What holds from one element of a part to the next.
pub struct Part<'a> {
    pub track: Track,
    pub drum_keys: HashMap<&'a str, i32>,
    /// The units of duration in a quarter note.
    pub divisions: f64,
    /// What is added to a written pitch, by staff. Number 0 stands for all staves.
    pub transpositions: HashMap<u8, i32>,
    pub velocity: f32,
    pub palm_mute: Span,
    pub let_ring: Span,
    pub swing: Option<Swing>,
    /// The passes of the ending that is open.
    pub endings: u32,
    /// Whether a repeat opens with the next bar.
    pub opens_next: bool,
    /// The place in the measure.
    pub now: f64,
    pub beats: Vec<Beat>,
    /// The staff of each of those beats that holds notes, by its index.
    staves: Vec<(usize, u8)>,
    tab_staff: Option<u8>,
    meter: Option<Meter>,
    has_pitches: bool,
}

fn staff_number(node: Xml) -> u8 {
    node.attribute_number("number").unwrap_or(0.0) as u8
}

/// The MIDI key of a letter and an octave, and the semitones that its alteration adds.
pub fn pitch(node: Xml, [step, alter, octave]: [&'static str; 3]) -> Option<(i32, f64)> {
    let (semitones, _) = crate::music::pitch::split_note_name(node.text_at(step))?;
    let octave = i32::from(node.parse_at::<i8>(octave)?);
    let alter = node.number_at(alter).unwrap_or(0.0).clamp(-12.0, 12.0);
    Some((
        12 * (octave + 1) + semitones + alter.trunc() as i32,
        alter.fract(),
    ))
}

impl<'a> Part<'a> {
    pub fn new(track: Track, drum_keys: HashMap<&'a str, i32>) -> Self {
        Self {
            track,
            drum_keys,
            divisions: 1.0,
            transpositions: HashMap::new(),
            velocity: FORTE,
            palm_mute: Span::Off,
            let_ring: Span::Off,
            swing: None,
            endings: 0,
            opens_next: false,
            now: 0.0,
            beats: Vec::new(),
            staves: Vec::new(),
            tab_staff: None,
            meter: None,
            has_pitches: false,
        }
    }

    pub fn finish(mut self) -> Track {
        let has_notes = (self.track.bars.iter().flatten()).any(|beat| !beat.notes.is_empty());
        if has_notes && !self.has_pitches {
            self.track.role = Role::Drums;
        }
        self.track
    }

    pub fn read_measure(
        &mut self,
        measure: Xml<'a>,
        bar: &mut Bar,
        budget: &mut Budget,
    ) -> Result<(), ScoreError> {
        self.now = 0.0;
        bar.marks.endings |= self.endings;
        bar.marks.opens_repeat |= std::mem::take(&mut self.opens_next);
        for node in measure.children() {
            let beats_before = self.beats.len();
            match node.name() {
                "attributes" => self.read_attributes(node)?,
                "note" => self.add_note(node, budget)?,
                "backup" => self.now = (self.now - self.duration(node)?).max(0.0),
                "forward" => self.now += self.duration(node)?,
                "direction" => self.read_direction(node, bar),
                "sound" => self.read_sound(node, bar),
                "barline" => self.read_barline(node, bar),
                "harmony" => _ = self.track.unplayed.insert("chord symbols"),
                _ => {}
            }
            budget.spend(self.beats.len() - beats_before)?;
            bar.quarters = bar.quarters.max(self.now);
        }
        bar.meter = self.meter.unwrap_or(bar.meter);
        bar.swing = bar.swing.or(self.swing);
        self.drop_doubles();
        self.track.bars.push(std::mem::take(&mut self.beats));
        Ok(())
    }

    fn duration(&self, node: Xml) -> Result<f64, ScoreError> {
        let duration = node.number_at("duration").filter(|units| *units >= 0.0);
        let cause = || format!("this `<{}>` needs a `<duration>` of 0 or more", node.name());
        Ok(duration.ok_or_else(|| node.error(cause()))? / self.divisions)
    }

    fn read_attributes(&mut self, node: Xml) -> Result<(), ScoreError> {
        if let Some(divisions) = node.find("divisions") {
            self.divisions = (xml::number(divisions.content()).filter(|units| *units >= 1e-3))
                .ok_or_else(|| divisions.error("`<divisions>` must be a number above 0".into()))?;
        }
        self.meter = node.find("time").and_then(meter).or(self.meter);
        for transpose in node.all("transpose") {
            let part = |name| i32::from(transpose.parse_at::<i8>(name).unwrap_or(0));
            if staff_number(transpose) == 0 {
                self.transpositions.clear();
            }
            let semitones = part("chromatic") + 12 * part("octave-change");
            self.transpositions
                .insert(staff_number(transpose), semitones);
        }
        for clef in node
            .all("clef")
            .filter(|clef| clef.text_at("sign") == "TAB")
        {
            self.tab_staff = Some(staff_number(clef).max(1));
        }
        for details in node.all("staff-details") {
            // Lines count from the bottom, and strings from the top.
            let line = |tuning: Xml| {
                let (key, _) = pitch(tuning, ["tuning-step", "tuning-alter", "tuning-octave"])?;
                Some((
                    tuning.attribute_number("line")? as u8,
                    key.clamp(0, 127) as u8,
                ))
            };
            let mut lines: Vec<_> = (details.all("staff-tuning").take(MOST_STRINGS))
                .filter_map(line)
                .collect();
            lines.sort_unstable();
            if !lines.is_empty() {
                self.track.open_keys = lines.iter().rev().map(|&(_, key)| key).collect();
            }
            self.track.capo = details
                .parse_at::<u8>("capo")
                .map_or(self.track.capo, |capo| capo.min(24));
        }
        Ok(())
    }

    fn add_note(&mut self, node: Xml<'a>, budget: &mut Budget) -> Result<(), ScoreError> {
        let grace = node.find("grace").map(|grace| {
            let is_early = grace.attribute("slash") == Some("yes")
                || grace.has_attribute("steal-time-previous");
            if is_early {
                Grace::BeforeBeat
            } else {
                Grace::OnBeat
            }
        });
        let quarters = if grace.is_some() {
            0.0
        } else {
            self.duration(node)?
        };
        let staff = node.parse_at("staff").unwrap_or(1);
        let chord = self.staves.last().copied().filter(|_| node.has("chord"));
        let is_apart = |&(index, chord_staff): &(usize, u8)| {
            self.beats[index].quarters != quarters || chord_staff != staff
        };
        if chord.as_ref().is_none_or(is_apart) {
            let start = chord.map_or(self.now, |(index, _)| self.beats[index].start);
            if chord.is_none() {
                self.now += quarters;
                self.palm_mute.advance();
                self.let_ring.advance();
            }
            self.staves.push((self.beats.len(), staff));
            let voice: u8 = node.parse_at("voice").unwrap_or(1);
            let voice = voice % 32 + 32 * (staff % 4);
            self.beats.push(Beat {
                start,
                quarters,
                voice,
                grace,
                ..Beat::default()
            });
        }
        if node.has("rest") || node.has("cue") {
            return Ok(());
        }
        self.has_pitches |= node.has("pitch");
        let note = self.read_note(node, staff)?;
        budget.spend(1 + note.bend.len())?;
        if let Some(&(index, _)) = self.staves.last() {
            let beat = &mut self.beats[index];
            super::note::mark_beat(node, beat);
            beat.notes.push(note);
        }
        Ok(())
    }

    /// A guitar part is often written twice, as notation and as tab. The tab's notes are kept.
    fn drop_doubles(&mut self) {
        let staves = std::mem::take(&mut self.staves);
        let (tab, others): (Vec<_>, Vec<_>) = staves
            .iter()
            .partition(|(_, staff)| Some(*staff) == self.tab_staff);
        let place = |beat: &Beat| (beat.start * 1e4).round() as i64;
        let mut in_tab = HashSet::new();
        for beat in tab.iter().map(|&(index, _)| &self.beats[index]) {
            let keys = beat
                .notes
                .iter()
                .flat_map(|note| [note.key, note.harmonic_key.unwrap_or(note.key)]);
            in_tab.extend(keys.map(|key| (place(beat), key.rem_euclid(12))));
        }
        let capo = i32::from(self.track.capo);
        for (index, _) in others {
            let beat = &mut self.beats[index];
            let at = place(beat);
            let is_in_tab = |key: i32| in_tab.contains(&(at, key.rem_euclid(12)));
            beat.notes
                .retain(|note| !is_in_tab(note.key) && !is_in_tab(note.key + capo));
        }
    }
}

/// A time signature. The parts of one such as 3+2/8 or 3/8+2/4 are added up.
fn meter(time: Xml) -> Option<Meter> {
    let (mut wholes, mut note_value) = (0.0, 1);
    for (beats, value) in time.all("beats").zip(time.all("beat-type")) {
        let value: u8 = value.content().parse().ok().filter(|&value| value > 0)?;
        let beats: f64 = beats.content().split('+').filter_map(xml::number).sum();
        (wholes, note_value) = (wholes + beats / f64::from(value), note_value.max(value));
    }
    let beats = (wholes * f64::from(note_value)).round() as u8;
    (beats > 0).then(|| Meter::new(beats, note_value))
}
