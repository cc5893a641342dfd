//! A tune saved from a spreadsheet, whose header says which column is which.

use super::header::{self, Column, cells};
use super::pair::{self, Pair};
use crate::score::error::Warnings;
use crate::score::{Place, ScoreError, check_event_count};
use crate::text;

pub struct Table {
    separator: char,
    columns: usize,
    pitch: usize,
    duration: usize,
}

impl Table {
    /// The table under a header, unless its first row has another shape or its columns stand as in
    /// any tune.
    pub fn under(
        (line, header): (usize, &str),
        first_row: &str,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>, ScoreError> {
        let place = Place::Line(line);
        let separator = header::separator(header);
        let names = header::names(header);
        let kinds: Vec<_> = names.iter().map(|name| Column::named(name)).collect();
        let pitch = header::find(&names, Column::Pitch);
        let duration = header::find(&names, Column::Duration);
        // Between blanks, a name may be several words, and a header may be only a title.
        let is_loose = separator == ' ' && kinds.contains(&Column::Unknown);
        let is_read = |column| match pitch.zip(duration) {
            Some((pitch, duration)) if separator != ' ' => column == pitch || column == duration,
            _ => true,
        };
        if (0..names.len())
            .any(|column| is_read(column) && header::names_another_unit(names[column]))
        {
            return Err(place.error(header::OTHER_UNIT));
        }
        let (Some(pitch), Some(duration)) = (pitch, duration) else {
            check_pairs(place, &names, &kinds, is_loose, warnings)?;
            return Ok(None);
        };
        let columns = names.len();
        let is_table = cells(first_row, separator).len() == columns && !is_loose;
        let is_pairs = (kinds.chunks(2)).all(|pair| pair == [Column::Pitch, Column::Duration]);
        if is_table && !is_pairs {
            if let Some(start) = kinds.iter().position(|&kind| kind == Column::Start) {
                warnings.add(place.error(format!(
                    "the column `{}` is not read: each note starts when the last one's duration ends",
                    text::excerpt(names[start])
                )));
            }
            return Ok(Some(Self {
                separator,
                columns,
                pitch,
                duration,
            }));
        }
        match duration < pitch {
            true => {
                Err(place
                    .error("the header puts the duration first, but a tune has the pitch first"))
            }
            false => Ok(None),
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

/// Checks a header that does not name both a pitch and a duration against plain pairs.
fn check_pairs(
    place: Place,
    names: &[&str],
    kinds: &[Column],
    may_be_a_title: bool,
    warnings: &mut Warnings,
) -> Result<(), ScoreError> {
    let name = |column: usize| text::excerpt(names.get(column).unwrap_or(&""));
    let cause = match kinds {
        [Column::Pitch, Column::Unknown] => {
            let doubt = format!(
                "`{}` was read as the seconds to wait after each pitch",
                name(1)
            );
            warnings.add(place.error(doubt));
            return Ok(());
        }
        [Column::Unknown, Column::Duration] => {
            let doubt = format!("`{}` was read as semitones from A440", name(0));
            warnings.add(place.error(doubt));
            return Ok(());
        }
        [Column::Pitch, Column::Start] if name(1).to_lowercase().starts_with("time") => {
            let doubt = format!(
                "`{}` was read as the wait after each pitch, not as its start",
                name(1)
            );
            warnings.add(place.error(doubt));
            return Ok(());
        }
        [_] => return Ok(()),
        _ if may_be_a_title => {
            warnings.add(place.error("the columns were read as a pitch and then a duration"));
            return Ok(());
        }
        _ if kinds.contains(&Column::Start) => "the header gives the times at which notes start",
        _ if kinds.contains(&Column::Pitch) => "the header names no duration",
        _ => "the header names no pitch",
    };
    Err(place.error(format!(
        "{cause}; a tune has a pitch and then the seconds to wait, \
         or columns called `pitch` and `duration`"
    )))
}
