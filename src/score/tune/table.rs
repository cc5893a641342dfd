//! A tune saved from a spreadsheet, whose header says which column is which.

use super::pair::{self, Pair};
use crate::score::{Place, ScoreError, check_event_count};

const PITCH_NAMES: &[&str] = &["pitch", "pitches", "note", "semitones"];
const DURATION_NAMES: &[&str] = &["duration", "durations", "wait", "seconds", "length"];
const OTHER_UNITS: &[&str] = &["ms", "milliseconds", "beats", "hz", "midi"];

pub struct Table {
    separator: char,
    columns: usize,
    pitch: usize,
    duration: usize,
}

/// Whether a line names a pitch and a duration.
pub fn is_header(line: &str) -> bool {
    has_word(line, PITCH_NAMES) && has_word(line, DURATION_NAMES)
}

fn has_word(text: &str, names: &[&str]) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic());
    words.any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
}

fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let cells = line.split(|c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    cells
        .map(|cell| cell.trim().trim_matches('"'))
        .filter(|cell| separator != ' ' || !cell.is_empty())
        .collect()
}

impl Table {
    /// The table under a header, unless its first row has another shape or its two columns stand
    /// as in any tune.
    pub fn under(
        (line, header): (usize, &str),
        first_row: &str,
    ) -> Result<Option<Self>, ScoreError> {
        let separator = header.chars().find(|c| [',', ';', '\t'].contains(c));
        let separator = separator.unwrap_or(' ');
        let names = cells(header, separator);
        // The earlier names are the surer: `note` may also head a column of remarks.
        let column = |known: &[&str]| {
            (known.iter()).find_map(|&word| names.iter().position(|name| has_word(name, &[word])))
        };
        let (Some(pitch), Some(duration)) = (column(PITCH_NAMES), column(DURATION_NAMES)) else {
            return Ok(None);
        };
        let named = if separator == ' ' {
            [header; 2]
        } else {
            [names[pitch], names[duration]]
        };
        if named.iter().any(|name| has_word(name, OTHER_UNITS)) {
            return Err(Place::Line(line).error(
                "the header names another unit; a tune has semitones from A440, and seconds",
            ));
        }
        let columns = names.len();
        let is_table = cells(first_row, separator).len() == columns
            && pitch != duration
            && (separator != ' ' || columns == 2);
        match (pitch, duration, columns) {
            (0, 1, 2) => Ok(None),
            _ if is_table => Ok(Some(Self {
                separator,
                columns,
                pitch,
                duration,
            })),
            _ if duration < pitch => Err(Place::Line(line)
                .error("the header puts the duration first, but a tune has the pitch first")),
            _ => Ok(None),
        }
    }

    pub fn pairs(&self, rows: &[(usize, &str)]) -> Result<Vec<Pair>, ScoreError> {
        check_event_count(2 * rows.len())?;
        let pair = |&(line, row): &(usize, &str)| {
            let cells = cells(row, self.separator);
            if cells.len() > self.columns {
                return Err(Place::Line(line).error("it has more cells than the header"));
            }
            let cell = |column| cells.get(column).copied().unwrap_or_default();
            Ok(Pair {
                pitch: pair::pitch(cell(self.pitch), line)?,
                seconds: pair::duration(cell(self.duration), line)?,
                line,
            })
        };
        rows.iter().map(pair).collect()
    }
}
