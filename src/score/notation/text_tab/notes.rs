//! The frets of a text staff, and the signs between them.

use std::collections::BTreeSet;

use super::COLUMN_QUARTERS;
use super::staff::{Layout, Row, Staff};
use crate::score::notation::model::{
    Budget, DYNAMIC_STEP, Exit, Note, SLIGHT_VIBRATO, Slope, Track, harmonic_semitones,
};
use crate::score::{Place, ScoreError};

/// Two digits that make more than this are two notes.
const HIGHEST_FRET: u32 = 24;
/// How long a note rings if nothing stops it.
const RING_STEPS: usize = 32;
/// The most dashes between a sign and a note that it belongs to.
const SIGN_REACH: usize = 2;
const MOST_BEND_POINTS: usize = 32;

/// A note, with its time in steps.
pub struct Pluck {
    pub start: usize,
    pub length: usize,
    pub note: Note,
    fret: i32,
    digits: usize,
}

/// The signs that were passed over, and where the first was.
#[derive(Default)]
pub struct Unknown {
    pub signs: BTreeSet<char>,
    pub first: Option<Place>,
}

/// The staff's notes, in order of time.
pub fn read(
    staff: &Staff,
    layout: &Layout,
    track: &Track,
    unknown: &mut Unknown,
    budget: &mut Budget,
) -> Result<Vec<Pluck>, ScoreError> {
    let mut plucks = Vec::new();
    let muted = staff.margins.map(palm_muted_columns);
    for (string, (row, steps)) in (1..).zip(staff.rows.iter().zip(&layout.steps)) {
        let mut reader = RowReader {
            row,
            chars: row.body.chars().collect(),
            at: 0,
            steps,
            string,
            open: track.open_key(string).unwrap_or(0),
            plucks: Vec::new(),
            last_end: 0,
            slide_in: None,
        };
        while reader.at < reader.chars.len() {
            let (column, count) = (row.indent + reader.at, reader.plucks.len());
            reader.read_next(unknown);
            if let Some(new) = reader.plucks.get_mut(count) {
                budget.spend(2 + new.note.bend.len())?;
                new.note.is_palm_muted = muted.iter().any(|line| line.get(column) == Some(&true));
            }
        }
        plucks.append(&mut reader.plucks);
    }
    plucks.sort_by_key(|pluck| pluck.start);
    align_digits(&mut plucks);
    let_ring(&mut plucks);
    Ok(plucks)
}

/// The columns under each `PM` and its dashes, in a line beside a staff.
fn palm_muted_columns(line: &str) -> Vec<bool> {
    let is_marking = |c: char| "PMpm.-_| ".contains(c);
    if !line.chars().all(is_marking) || !line.contains(['P', 'p']) {
        return Vec::new();
    }
    let chars = line.as_bytes();
    let is_within = |at: usize| {
        at > 0 && chars[at - 1] != b' ' && matches!(chars.get(at + 1), Some(b'-' | b'.' | b'|'))
    };
    (0..chars.len())
        .map(|at| chars[at] != b' ' || is_within(at))
        .collect()
}

/// A single digit under the second of two belongs to the same chord.
fn align_digits(plucks: &mut [Pluck]) {
    let mut wide_start: Option<usize> = None;
    for chord in plucks.chunk_by_mut(|a, b| a.start == b.start) {
        let start = chord[0].start;
        if let Some(wide) = wide_start.take().filter(|wide| wide + 1 == start) {
            for pluck in chord.iter_mut().filter(|pluck| pluck.digits == 1) {
                (pluck.start, pluck.length) = (wide, pluck.length + 1);
            }
        }
        wide_start = chord.iter().any(|pluck| pluck.digits == 2).then_some(start);
    }
    plucks.sort_by_key(|pluck| pluck.start);
}

/// Strings ring on, as in a broken chord. But a note a step away is a melody moving to another
/// string, for which the player lifts the finger.
fn let_ring(plucks: &mut [Pluck]) {
    for index in 0..plucks.len() {
        let (start, key) = (plucks[index].start, plucks[index].note.key);
        let later = plucks[index + 1..]
            .iter()
            .take_while(|next| next.start < start + RING_STEPS);
        let is_step =
            |next: &&Pluck| next.start > start && (1..=2).contains(&(next.note.key - key).abs());
        let steps = later.filter(is_step).map(|next| next.start - start).next();
        let note = &mut plucks[index].note;
        let is_led_on = note.exit.is_some();
        if !note.is_dead {
            let steps = steps.filter(|_| !is_led_on).unwrap_or(RING_STEPS);
            note.ring_quarters = steps as f64 * COLUMN_QUARTERS;
        }
    }
}

struct RowReader<'a> {
    row: &'a Row<'a>,
    chars: Vec<char>,
    at: usize,
    steps: &'a [usize],
    string: u8,
    open: i32,
    plucks: Vec<Pluck>,
    /// The character after the last note and its signs.
    last_end: usize,
    slide_in: Option<Slope>,
}

impl RowReader<'_> {
    fn peek(&self, ahead: usize) -> char {
        self.chars.get(self.at + ahead).copied().unwrap_or('|')
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = word
            .chars()
            .enumerate()
            .all(|(ahead, c)| self.peek(ahead).eq_ignore_ascii_case(&c));
        self.at += if is_next { word.chars().count() } else { 0 };
        is_next
    }

    fn step(&self, at: usize) -> usize {
        self.steps
            .get(at)
            .or(self.steps.last())
            .copied()
            .unwrap_or(0)
    }

    /// Takes a number of one or two digits.
    fn fret(&mut self) -> Option<i32> {
        let first = self.peek(0).to_digit(10)?;
        let both = self.peek(1).to_digit(10).map(|second| 10 * first + second);
        let both = both.filter(|both| (10..=HIGHEST_FRET).contains(both));
        self.at += 1 + usize::from(both.is_some());
        Some(both.unwrap_or(first) as i32)
    }

    /// Whether a fret follows within reach.
    fn leads_to_note(&self) -> bool {
        let mut ahead = (0..=SIGN_REACH + 1).map(|ahead| self.peek(ahead));
        ahead
            .find(|c| !"-|(".contains(*c))
            .is_some_and(|c| c.is_ascii_digit())
    }

    /// Makes the last note last through the signs that were just read.
    fn lengthen(&mut self) {
        let end = self.step(self.at);
        self.last_end = self.at;
        if let Some(last) = self.plucks.last_mut() {
            last.length = end.saturating_sub(last.start).max(1);
        }
    }

    fn read_next(&mut self, unknown: &mut Unknown) {
        let (at, sign) = (self.at, self.peek(0));
        if sign.is_ascii_digit() || matches!(sign, 'x' | 'X') {
            return self.read_note();
        }
        let gap = at - self.last_end;
        let is_near = !self.plucks.is_empty() && gap <= SIGN_REACH;
        if is_near && (matches!(sign, 'b' | 'B' | 'r' | 'R') || sign == 'p' && self.peek(1) == 'b')
        {
            return self.read_bend();
        }
        self.at += 1;
        let leads_on = self.leads_to_note();
        let slope = if sign == '\\' {
            Slope::Falling
        } else {
            Slope::Rising
        };
        let is_by_bar_line = self.peek(0) == '|' || at == 0 || self.chars[at - 1] == '|';
        match (sign, self.plucks.last_mut().map(|last| &mut last.note)) {
            ('h' | 'H' | 'p' | 'P' | '^' | 't' | 'T', Some(last)) => {
                last.exit = Some(Exit::HammerOn)
            }
            ('/' | '\\' | 's' | 'S', Some(last)) if gap <= 1 && leads_on => {
                last.exit = Some(Exit::LegatoSlide)
            }
            ('/' | '\\' | 's' | 'S', _) if leads_on => self.slide_in = Some(slope),
            ('/' | '\\', Some(last)) if is_near => {
                last.exit = Some(Exit::SlideOut(slope));
                self.lengthen();
            }
            ('~' | 'v' | 'V', Some(last)) => {
                last.vibrato = SLIGHT_VIBRATO;
                if last.bend.is_empty() {
                    self.lengthen();
                }
            }
            ('-' | '|' | '=' | '_' | ' ' | '(' | ')' | '<' | '>' | '[' | ']' | 'h' | 'p', _) => {}
            (':' | '*' | 'o', _) if is_by_bar_line => {}
            _ => {
                unknown.signs.insert(sign);
                unknown
                    .first
                    .get_or_insert(Place::Column(self.row.line, self.row.indent + at + 1));
            }
        }
    }

    fn read_note(&mut self) {
        let at = self.at;
        let written = self.fret();
        self.at = self.at.max(at + 1);
        // A dead note is muted where the hand last was.
        let fret = written
            .or(self.plucks.last().map(|last| last.fret))
            .unwrap_or(0);
        let mut note = Note::new(self.open + fret, Some(self.string));
        (note.is_dead, note.slide_in) = (written.is_none(), self.slide_in.take());
        match (
            at.checked_sub(1).map(|before| self.chars[before]),
            self.peek(0),
        ) {
            (Some('<'), '>') | (Some('['), ']') => {
                note.harmonic_key = Some(self.open + harmonic_semitones(fret.into()));
            }
            (Some('('), ')') => note.velocity -= 2.0 * DYNAMIC_STEP,
            _ => {}
        }
        let (start, digits) = (self.step(at), self.at - at);
        self.plucks.push(Pluck {
            start,
            length: digits,
            note,
            fret,
            digits,
        });
        self.last_end = self.at;
    }

    /// Reads a run such as `b9r7`. A bend names the fret whose pitch it reaches, or else a fraction
    /// of a tone; a bare one is a whole tone.
    fn read_bend(&mut self) {
        let Some(last) = self.plucks.last() else {
            return;
        };
        let (start, fret, length) = (last.start, last.fret, last.length as f32);
        let mut points: Vec<_> = last
            .note
            .bend
            .iter()
            .map(|&(at, bent)| (at * length, bent))
            .collect();
        let from = self.step(self.at).saturating_sub(start) as f32;
        let is_prebent = self.eat("pb");
        let is_release = !is_prebent && self.eat("r");
        if !is_prebent && !is_release {
            self.at += 1;
        }
        let is_bracketed = self.eat("(");
        let fractions = [
            ("1/2", 1.0),
            ("½", 1.0),
            ("1/4", 0.5),
            ("¼", 0.5),
            ("full", 2.0),
        ];
        let fraction = fractions.into_iter().find(|(word, _)| self.eat(word));
        let semitones = fraction.map(|(_, semitones)| semitones).or_else(|| {
            Some(match self.fret()? - fret {
                semitones @ 0..=7 => semitones as f32,
                // A low number counts whole tones.
                semitones if !is_release => (2 * (semitones + fret)).min(4) as f32,
                _ => 0.0,
            })
        });
        let semitones = semitones.unwrap_or(if is_release { 0.0 } else { 2.0 });
        if is_bracketed {
            self.eat(")");
        }
        let before = match points.last() {
            Some(&(_, bent)) => bent,
            None if is_prebent => semitones,
            None if is_release => 2.0,
            None => 0.0,
        };
        self.lengthen();
        if let Some(last) = self.plucks.last_mut() {
            let length = last.length as f32;
            points.truncate(MOST_BEND_POINTS);
            points.extend([(from, before), (length, semitones)]);
            last.note.bend = points
                .iter()
                .map(|&(at, bent)| (at / length, bent))
                .collect();
        }
    }
}
