//! Finding the staves among the words of a tab, and lining up their columns.

use std::collections::VecDeque;
use std::ops::Range;

use crate::music::pitch::split_note_name;
use crate::music::{LEAST_STRINGS, MOST_STRINGS};
use crate::score::ScoreError;
use crate::score::notation::heading;
use crate::score::notation::model::Budget;
use crate::score::notation::repeats::Marks;

/// The signs beside a bar line that make it a repeat sign.
const REPEAT_DOTS: [char; 3] = [':', '*', 'o'];
/// What a string's line may be full of, with hardly a dash between.
const DENSE_SIGNS: &str = "-|xXhp/\\~";
/// The most lines that are sorted into staves at once.
const MOST_ROWS: usize = 840;

/// The name of a string: its pitch class, and its key if it has an octave.
pub type Label = (i32, Option<i32>);

/// The line of one string.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: usize,
    pub label: Option<Label>,
    /// The characters before its body.
    pub indent: usize,
    pub body: &'a str,
    after: &'a str,
}

pub struct Staff<'a> {
    pub rows: Vec<Row<'a>>,
    /// How often it is played, if it says.
    pub times: Option<u32>,
    /// The lines just above and below it.
    pub margins: [&'a str; 2],
}

pub enum Block<'a> {
    Words(&'a str),
    Staff(Staff<'a>),
    /// The number of the first of some lines that are like tab but make no staff.
    Stray(usize),
}

pub struct Measure {
    pub steps: Range<usize>,
    pub marks: Marks,
}

pub struct Layout {
    pub measures: Vec<Measure>,
    /// For each row, the step in time of each character.
    pub steps: Vec<Vec<usize>>,
}

pub fn label(name: &str) -> Option<Label> {
    let german = name.strip_prefix(['H', 'h']).map(|rest| (11, rest));
    let (semitones, octave) = split_note_name(name).or(german)?;
    match octave.trim_end_matches('\'').as_bytes() {
        [] => Some((semitones, None)),
        [digit @ b'0'..=b'9'] => Some((
            semitones,
            Some(12 * (i32::from(digit - b'0') + 1) + semitones),
        )),
        _ => None,
    }
}

impl<'a> Row<'a> {
    fn parse(line: usize, text: &'a str) -> Option<Self> {
        let start = text.find(['|', '-', ':', '[', ']'])?;
        let name = text[..start].trim_matches(|c: char| c.is_whitespace() || ">()".contains(c));
        let label = label(name);
        if !name.is_empty() && label.is_none() && !matches!(name.as_bytes(), [b'1'..=b'8']) {
            return None;
        }
        let rest = &text[start..];
        // A colon or a bracket after a string's name stands for the first bar line.
        let opened = rest
            .strip_prefix([':', '[', ']'])
            .filter(|_| !name.is_empty());
        let rest = opened.unwrap_or(rest).trim_start();
        let is_music = |word: &str| {
            let letters = (word.chars())
                .filter(|&c| c.is_alphabetic() && !DENSE_SIGNS.contains(c))
                .count();
            word.contains(['-', '|']) && word.matches(['-', '|', '=']).count() * 4 >= letters
        };
        let pieces = rest.split_inclusive(char::is_whitespace);
        let music = pieces.take_while(|word| word.trim().is_empty() || is_music(word));
        let mut body = rest[..music.map(str::len).sum()].trim_end();
        // What follows the last bar line is a remark, unless the string goes on.
        if let Some(bar) = body.rfind('|').filter(|&bar| !body[bar..].contains('-')) {
            body = &body[..=bar];
        }
        let dashes = body.matches('-').count();
        let is_dense = label.is_some()
            && body.starts_with('|')
            && body
                .chars()
                .all(|c| c.is_ascii_digit() || DENSE_SIGNS.contains(c));
        ((is_dense || dashes >= 2 && dashes * 5 >= body.len()) && body.len() >= 4).then(|| Self {
            line,
            label,
            indent: text[..text.len() - rest.len()].chars().count(),
            body,
            after: &rest[body.len()..],
        })
    }

    fn has_notes(&self) -> bool {
        self.body
            .contains(|c: char| c.is_ascii_digit() || matches!(c, 'x' | 'X'))
    }
}

/// The words and the staves of a text, in order.
pub fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    let mut lines = (1..).zip(text.lines());
    let mut ready = VecDeque::new();
    let mut above = "";
    std::iter::from_fn(move || {
        while ready.is_empty() {
            let (number, line) = lines.next()?;
            let Some(first) = Row::parse(number, line) else {
                above = line;
                return Some(Block::Words(line));
            };
            // A tab whose line endings were doubled has a blank line after every string.
            let mut rows = vec![first];
            let is_spaced = lines
                .clone()
                .next()
                .is_some_and(|(_, next)| next.trim().is_empty());
            let is_spaced = is_spaced && (first.label.is_some() || first.body.contains('|'));
            while rows.len() < MOST_ROWS {
                let mut ahead = lines.clone();
                if is_spaced && ahead.next().is_none_or(|(_, next)| !next.trim().is_empty()) {
                    break;
                }
                let Some(row) = ahead
                    .next()
                    .and_then(|(number, line)| Row::parse(number, line))
                else {
                    break;
                };
                rows.push(row);
                lines = ahead;
            }
            let below = lines.clone().next().map_or("", |(_, line)| line);
            ready.extend(staves(rows, [std::mem::take(&mut above), below]));
        }
        ready.pop_front()
    })
}

/// Sorts neighbouring rows into staves.
fn staves<'a>(mut rows: Vec<Row<'a>>, margins: [&'a str; 2]) -> Vec<Block<'a>> {
    // Rules drawn above and below a staff have neither its names nor its bar lines.
    let is_rule = |row: &Row| row.label.is_none() && !row.body.contains('|') && !row.has_notes();
    if 2 * rows
        .iter()
        .filter(|row| row.label.is_some() || row.body.contains('|'))
        .count()
        > rows.len()
    {
        rows.retain(|row| !is_rule(row));
    }
    let Some(first) = rows.first().filter(|_| !rows.iter().all(is_rule)) else {
        return Vec::new();
    };
    let repeats = |&size: &usize| {
        let is_alike = |index: usize| rows[index].label == rows[index % size].label;
        rows.len().is_multiple_of(size) && (0..rows.len()).all(is_alike)
    };
    let whole = Some(rows.len()).filter(|size| (LEAST_STRINGS..=MOST_STRINGS).contains(size));
    let halves = Some(4).filter(|size| first.label.is_some() && repeats(size));
    let Some(size) = halves
        .or(whole)
        .or([6, 4, 5, 7, 8].into_iter().find(repeats))
    else {
        let stray = rows
            .iter()
            .any(Row::has_notes)
            .then_some(Block::Stray(first.line));
        return stray.into_iter().collect();
    };
    let staff = |rows: &[Row<'a>]| {
        let remarks = rows.iter().flat_map(|row| row.after.split_whitespace());
        let below = Some(margins[1].trim()).filter(|_| size == rows.len());
        let times = remarks.chain(below).find_map(heading::times);
        Block::Staff(Staff {
            rows: rows.to_vec(),
            times,
            margins,
        })
    };
    rows.chunks(size).map(staff).collect()
}

impl Staff<'_> {
    pub fn has_notes(&self) -> bool {
        self.rows.iter().any(Row::has_notes)
    }

    /// Bar lines take no time. Where every row has as many, each bar is lined up by itself, so that
    /// a dash too many in one row shifts no later bar.
    pub fn layout(&self, budget: &mut Budget) -> Result<Layout, ScoreError> {
        let pieces = |row: &Row| row.body.trim_matches('|').matches('|').count();
        let is_barred = self
            .rows
            .iter()
            .all(|row| pieces(row) == pieces(&self.rows[0]));
        let mut layout = Layout {
            measures: Vec::new(),
            steps: Vec::new(),
        };
        let mut rows = Vec::new();
        for row in &self.rows {
            budget.spend(row.body.len() / 16)?;
            let music = row.body.trim_start_matches('|');
            layout.steps.push(vec![0; row.body.len() - music.len()]);
            rows.push(
                music
                    .trim_end_matches('|')
                    .split(move |c| is_barred && c == '|'),
            );
        }
        let mut start = 0;
        while let Some(cells) = rows
            .iter_mut()
            .map(Iterator::next)
            .collect::<Option<Vec<_>>>()
        {
            let width = cells
                .iter()
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0);
            for (steps, cell) in layout.steps.iter_mut().zip(&cells) {
                steps.extend((start..).take(cell.chars().count()).chain([start + width]));
            }
            let is_dotted = |has_dot: fn(&&&str) -> bool| cells.iter().filter(has_dot).count() >= 2;
            let marks = Marks {
                opens_repeat: is_dotted(|cell| cell.starts_with(REPEAT_DOTS)),
                plays: 2 * u32::from(is_dotted(|cell| cell.ends_with(REPEAT_DOTS))),
                ..Marks::default()
            };
            if width > 0 {
                budget.spend(1)?;
                layout.measures.push(Measure {
                    steps: start..start + width,
                    marks,
                });
            }
            start += width;
        }
        Ok(layout)
    }
}
