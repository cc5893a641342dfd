//! Typed tunes: rows of the 37 keys, in which each column is a step in time.

use super::error::Warnings;
use super::{
    Cue, CueKind, ImportOptions, Imported, PLAIN_VELOCITY, Place, Score, ScoreError, SongFormat,
};
use crate::event::{Event, Target};
use crate::text;
use crate::textbook::Keyboard;
use crate::tuning::A4_KEY;

const COLUMNS_PER_MINUTE: f64 = 240.0;

/// The MIDI key of a character, where `S` stands for the space bar.
fn key_of(c: char) -> Option<u8> {
    let typed = match c {
        ' ' => return None,
        'S' => ' ',
        _ => c,
    };
    u8::try_from(i32::from(A4_KEY) + Keyboard::THIRTY_SEVEN.pitch(typed)?).ok()
}

pub(super) fn read(text: &str, options: &ImportOptions) -> Result<Imported, ScoreError> {
    let mut warnings = Warnings::default();
    let mut title = None;
    let mut plucks = Vec::new();
    let (mut block_start, mut columns) = (0, 0);
    for (number, line) in (1..).zip(text.lines()) {
        if line.trim().is_empty() {
            block_start = columns;
        }
        if line.starts_with("```") {
            continue;
        }
        let row = line.split('#').next().unwrap_or_default().trim_end();
        match read_row(row, number) {
            Ok(keys) => {
                super::check_event_count(2 * (plucks.len() + keys.iter().flatten().count()))?;
                if may_be_words(row) {
                    warnings.add(Place::Line(number).error(
                        "it reads like words, but all of it is keys, so it was played; \
                         # starts a comment",
                    ));
                }
                columns = columns.max(block_start + keys.len());
                plucks.extend(
                    (block_start..)
                        .zip(keys)
                        .filter_map(|(at, key)| Some((at, key?))),
                );
            }
            Err(error) if plucks.is_empty() && reads_as_words(row) => {
                warnings
                    .add(Place::Line(number).error("it is not keys, so it was read as a title"));
                title.get_or_insert((text::excerpt(row.trim()), error));
            }
            Err(error) => return Err(error),
        }
    }
    if plucks.is_empty() {
        return Err(title.map_or("it has no keys to play".into(), |(_, error)| error));
    }
    let mut score = timed(
        &plucks,
        columns,
        options.columns_per_minute.unwrap_or(COLUMNS_PER_MINUTE),
    )?;
    score.title = title.map(|(title, _)| title).unwrap_or_default();
    Ok(Imported::new(score, SongFormat::Keys, warnings))
}

/// The key in each column of a row.
fn read_row(row: &str, line: usize) -> Result<Vec<Option<u8>>, ScoreError> {
    // A word processor joins three full stops into one character, and two hyphens into a long dash.
    let row = text::plain(&row.replace('…', "...").replace('—', "--"));
    let key = |(column, c): (usize, char)| match (c, key_of(c)) {
        (_, Some(key)) => Ok(Some(key)),
        (' ', _) => Ok(None),
        ('\t', _) => Err(Place::Column(line, column)
            .error("a tab could stand for any number of columns; use spaces")),
        _ => Err(Place::Column(line, column).error(format!(
            "`{}` is not one of the 37 keys, {}(S is the space bar, and # starts a comment)",
            text::printable(&c.to_string()),
            Keyboard::THIRTY_SEVEN.keys()
        ))),
    };
    (1..).zip(row.chars()).map(key).collect()
}

/// Tells a title from a row with a slip in it: it has a capital word, or a word with two strays.
fn reads_as_words(row: &str) -> bool {
    let is_stray = |c: &char| c.is_alphabetic() && key_of(*c).is_none();
    let has_word = row
        .split_whitespace()
        .any(|word| word.chars().filter(|c| c.is_alphabetic()).count() >= 3);
    let letters = row.chars().filter(|c| c.is_alphabetic()).count();
    let marks = row.chars().filter(|c| !c.is_whitespace()).count();
    let has_strays = row.chars().filter(is_stray).count() >= 2;
    let is_capital = row
        .trim_start_matches([' ', '/', ';', '"'])
        .starts_with(char::is_uppercase);
    has_word && 2 * letters > marks && (has_strays || is_capital)
}

/// Whether a row of keys could also be a title, such as `Spring`, or a comment, such as `// intro`.
fn may_be_words(row: &str) -> bool {
    let words = ["S", "// ", "; "]
        .iter()
        .find_map(|mark| row.strip_prefix(mark));
    words.is_some_and(|words| {
        words.chars().all(|c| c.is_ascii_lowercase() || c == ' ')
            && (words.split(' ')).any(|word| word.len() >= 3 && word.contains(['e', 'i', 'o', 'u']))
    })
}

fn timed(plucks: &[(usize, u8)], columns: usize, per_minute: f64) -> Result<Score, ScoreError> {
    let seconds = |column: usize| column as f64 * 60.0 / per_minute;
    let lift = |&(column, key): &(usize, u8)| {
        Cue::new(seconds(column + 1), Event::LetRing(Target::key(0, key)))
    };
    let pluck = |&(column, key): &(usize, u8)| {
        Cue::new(seconds(column), Event::note_on(0, key, PLAIN_VELOCITY))
    };
    // A column is an eighth note. Lifts come first, so that a repeated key stays down.
    let mut cues = vec![Cue::new(0.0, CueKind::Tempo(per_minute / 2.0))];
    cues.extend(plucks.iter().map(lift).chain(plucks.iter().map(pluck)));
    Score::from_cues(cues, seconds(columns))
}
