//! Tablature in plain text. It has no rhythm, so each column is a sixteenth note.

mod notes;
mod staff;
mod tuning;

use std::collections::BTreeSet;

use self::staff::{Block, Staff};
use super::heading::Heading;
use super::model::{Bar, Beat, Budget, Notation, STEEL_GUITAR, Tempo, Track};
use crate::music::Meter;
use crate::score::error::Warnings;
use crate::score::{ImportOptions, Place, ScoreError};
use crate::text;

const COLUMNS_PER_MINUTE: f64 = 480.0;
const COLUMN_QUARTERS: f64 = 0.25;
const FINGERED_BASS: u8 = 33;
/// A lower first string than the C below middle C is a bass's.
const HIGHEST_BASS_STRING: u8 = 48;

/// The staves that have a note on them.
pub fn count_staves(text: &str) -> usize {
    let has_notes = |block: &Block| matches!(block, Block::Staff(staff) if staff.has_notes());
    staff::blocks(text).filter(has_notes).count()
}

pub fn read(
    text: &str,
    options: &ImportOptions,
    warnings: &mut Warnings,
) -> Result<Notation, ScoreError> {
    let per_minute = options.columns_per_minute.unwrap_or(COLUMNS_PER_MINUTE);
    warnings.add(format!(
        "plain-text tab has no rhythm, so its columns are played evenly, {per_minute} a minute; \
         --tempo changes that"
    ));
    let mut budget = Budget::default();
    let mut heading = Heading::default();
    let mut stated = None;
    let mut staves = Vec::new();
    for block in staff::blocks(text) {
        match block {
            Block::Words(line) => {
                heading.read(line, staves.is_empty());
                // Words below the music, such as a legend's, restate nothing for the staves above.
                stated = tuning::stated(line).or(stated);
            }
            Block::Stray(line) => warnings.add(Place::Line(line).error(
                "it looks like tab, but is not in a staff of 4 to 8 strings, so it was not played",
            )),
            Block::Staff(staff) => {
                budget.spend(staff.rows.len())?;
                staves.push((staff, stated.clone()));
            }
        }
    }

    let mut track = Track {
        capo: heading.capo.unwrap_or(0),
        program: STEEL_GUITAR,
        ..Track::default()
    };
    let (mut bars, mut tunings) = (Vec::new(), BTreeSet::new());
    let mut unknown = notes::Unknown::default();
    let mut labels = Vec::new();
    for (mut staff, stated) in staves {
        // Many tabs name the strings on the first staff only.
        if staff.rows.len() != labels.len() || staff.rows.iter().all(|row| row.label.is_some()) {
            labels = staff.rows.iter().map(|row| row.label).collect();
        }
        let (open_keys, is_upside_down) = tuning::open_keys(&labels, stated.as_ref());
        if is_upside_down {
            staff.rows.reverse();
        }
        track.open_keys = open_keys;
        tunings.insert(track.open_keys.clone());
        add_staff(&staff, &mut bars, &mut track, &mut unknown, &mut budget)?;
    }
    if let Some(place) = unknown.first {
        let signs = text::excerpt(&String::from_iter(unknown.signs));
        warnings.add(place.error(format!("not played, here and later: the signs `{signs}`")));
    }
    if tunings.iter().all(|keys| keys[0] <= HIGHEST_BASS_STRING) {
        track.program = FINGERED_BASS;
    }
    // Staves that leave out the lowest strings are still of the same instrument.
    let fullest = tunings.iter().max_by_key(|keys| keys.len());
    let only = fullest.filter(|fullest| tunings.iter().all(|keys| fullest.starts_with(keys)));
    track.open_keys = only.cloned().unwrap_or_default();
    if let Some(first) = bars.first_mut() {
        first
            .tempos
            .push(Tempo::at(0.0, per_minute * COLUMN_QUARTERS));
    }
    Ok(Notation {
        title: heading.title.unwrap_or_default(),
        bars,
        tracks: vec![track],
    })
}

fn add_staff(
    staff: &Staff,
    bars: &mut Vec<Bar>,
    track: &mut Track,
    unknown: &mut notes::Unknown,
    budget: &mut Budget,
) -> Result<(), ScoreError> {
    let layout = staff.layout(budget)?;
    let first_bar = bars.len();
    let mut plucks = notes::read(staff, &layout, track, unknown, budget)?
        .into_iter()
        .peekable();
    for measure in &layout.measures {
        let mut beats = Vec::new();
        while let Some(pluck) = plucks.next_if(|pluck| pluck.start < measure.steps.end) {
            beats.push(Beat {
                start: (pluck.start - measure.steps.start) as f64 * COLUMN_QUARTERS,
                quarters: pluck.length as f64 * COLUMN_QUARTERS,
                notes: vec![pluck.note],
                ..Beat::default()
            });
        }
        track.bars.push(beats);
        bars.push(Bar {
            meter: Meter::default(),
            quarters: measure.steps.len() as f64 * COLUMN_QUARTERS,
            marks: measure.marks,
            ..Bar::default()
        });
    }
    if let Some(times) = staff.times {
        let marks = bars[first_bar..].iter_mut().map(|bar| &mut bar.marks);
        super::repeats::repeat_line(&mut Vec::from_iter(marks), times);
    }
    Ok(())
}
