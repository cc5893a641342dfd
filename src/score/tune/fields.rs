//! Finding a tune's numbers among the titles, comments and separators that people add.

use crate::score::error::Warnings;
use crate::score::{Place, ScoreError, check_event_count};
use crate::text;

/// A pitch and the wait after it.
#[derive(Debug, PartialEq)]
pub struct Pair {
    pub pitch: i32,
    pub seconds: f64,
    pub line: usize,
}

/// What a comma between two digits means. One meaning holds for a whole file.
#[derive(Clone, Copy, PartialEq)]
enum Comma {
    Decimal,
    Separator,
}

/// The title and the pairs of a tune in plain characters.
pub fn read(text: &str, warnings: &mut Warnings) -> Result<(String, Vec<Pair>), ScoreError> {
    let numbered = (1..).zip(text.lines().map(without_comment));
    let lines: Vec<_> = numbered
        .filter(|(_, line)| fields(line).next().is_some())
        .collect();
    let headings = lines
        .iter()
        .take_while(|(_, line)| is_heading(line))
        .count();
    let (headings, lines) = lines.split_at(headings);
    let mut title = String::new();
    for &(number, line) in headings {
        check_columns(line).map_err(|cause| Place::Line(number).error(cause))?;
        if fields(line).any(is_numeric) {
            warnings.add(Place::Line(number).error("it was read as a title, numbers and all"));
        }
        if title.is_empty() && column_of(line, PITCH_NAMES).is_none() && !line.starts_with("sep=") {
            title = text::excerpt(line.trim_matches([' ', '\t', ',', ';', '"']));
        }
    }
    let pairs = resolve_commas(lines)?;
    if pairs.is_empty() {
        return Err(
            "it is not a tune: it has no pairs of a pitch and a duration \
                    (typed keys need a name that ends in .keys)"
                .into(),
        );
    }
    warn_of_short_lines(lines, pairs.len(), warnings);
    Ok((title, pairs))
}

/// Whether the start of a file is mostly numbers after its heading, as even a damaged tune is.
pub fn resembles(start: &str) -> bool {
    let plain = text::plain(start);
    let lines = plain.lines().map(without_comment);
    let values = lines.skip_while(|line| is_heading(line)).flat_map(fields);
    let (numbers, words): (Vec<_>, Vec<_>) = values.partition(|field| is_numeric(field));
    !text::is_binary(start) && !numbers.is_empty() && words.len() <= 1 + numbers.len() / 10
}

fn without_comment(line: &str) -> &str {
    let marks = ["#", "//", "%", "```"].map(|mark| line.find(mark));
    // A semicolon is a separator unless it stands apart and words follow.
    let semicolon = line.find(';').filter(|&at| {
        let stands_apart = at == 0 || line[..at].ends_with([' ', '\t']);
        stands_apart
            && fields(&line[at..])
                .next()
                .is_some_and(|field| !is_numeric(field))
    });
    let end = marks.into_iter().chain([semicolon]).flatten().min();
    &line[..end.unwrap_or(line.len())]
}

/// The pieces of a line between blanks, semicolons and quotes. A piece may still hold commas.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || matches!(c, ';' | '"'))
        .map(|field| field.trim_end_matches(','))
        .filter(|field| !field.is_empty())
}

fn is_numeric(field: &str) -> bool {
    field
        .split(',')
        .all(|part| part.is_empty() || part.parse::<f64>().is_ok())
}

/// Tells "Symphony No. 5" and "12 Days of Christmas" from a first pair with a slip in it.
fn is_heading(line: &str) -> bool {
    let parts = || {
        fields(line)
            .flat_map(|field| field.split(','))
            .filter(|part| !part.is_empty())
    };
    let numbers = || parts().filter_map(|part| part.parse::<f64>().ok());
    let starts_like_a_pitch = |part: &str| part.parse::<i8>().is_ok();
    let (words, numeric) = (parts().count() - numbers().count(), numbers().count());
    let is_labelled = words == numeric
        && numbers().all(|number| number.fract() == 0.0)
        && !parts().next().is_some_and(starts_like_a_pitch);
    words > numeric || is_labelled
}

const PITCH_NAMES: &[&str] = &["pitch", "pitches", "note", "semitones"];
const DURATION_NAMES: &[&str] = &["duration", "durations", "wait", "seconds", "length"];

fn column_of(header: &str, names: &[&str]) -> Option<usize> {
    let mut words = header.split(|c: char| !c.is_alphabetic());
    words.position(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
}

/// Refuses a header which says that the numbers mean something else.
fn check_columns(header: &str) -> Result<(), &'static str> {
    match (
        column_of(header, PITCH_NAMES),
        column_of(header, DURATION_NAMES),
    ) {
        (Some(pitch), Some(duration)) if duration < pitch => {
            Err("the header puts the duration first, but a tune has the pitch first")
        }
        (Some(_), Some(_)) if column_of(header, &["ms", "milliseconds", "beats"]).is_some() => {
            Err("the header gives durations in another unit, but a tune's are in seconds")
        }
        _ => Ok(()),
    }
}

/// Reads the commas both ways, and takes the way that makes sense.
fn resolve_commas(lines: &[(usize, &str)]) -> Result<Vec<Pair>, ScoreError> {
    let has_comma = |(_, line): &&(usize, &str)| fields(line).any(|field| field.contains(','));
    let Some(&(number, line)) = lines.iter().find(has_comma) else {
        return pairs(lines, Comma::Decimal);
    };
    match (pairs(lines, Comma::Decimal), pairs(lines, Comma::Separator)) {
        (Ok(decimal), Ok(separate)) if decimal == separate || line.contains([';', '\t']) => {
            Ok(decimal)
        }
        (Ok(_), Ok(_)) => Err(ambiguous(number, line.trim())),
        (Ok(pairs), Err(_)) | (Err(_), Ok(pairs)) => Ok(pairs),
        // The way that got further is the way that was meant.
        (Err(decimal), Err(separate)) if decimal.place > separate.place => Err(decimal),
        (Err(decimal), Err(separate)) if decimal.place == separate.place && is_spaced(line) => {
            Err(decimal)
        }
        (Err(_), Err(separate)) => Err(separate),
    }
}

/// Whether something other than commas parts the values of a line.
fn is_spaced(line: &str) -> bool {
    fields(line).nth(1).is_some()
}

fn ambiguous(line: usize, written: &str) -> ScoreError {
    Place::Line(line).error(format!(
        "the commas in `{}` could be decimal marks or separators; \
         write one pitch and one duration to a line, with a decimal point",
        text::excerpt(written)
    ))
}

fn pairs(lines: &[(usize, &str)], comma: Comma) -> Result<Vec<Pair>, ScoreError> {
    let mut pairs = Vec::new();
    let mut waiting: Option<(i32, usize)> = None;
    for &(line, written) in lines {
        for field in fields(written) {
            let is_list = comma == Comma::Separator && field.contains(',');
            let values = field
                .split(|c| is_list && c == ',')
                .filter(|value| !value.is_empty());
            if is_list && (waiting.is_some() || values.clone().count() % 2 == 1) {
                return Err(ambiguous(line, written.trim()));
            }
            for value in values {
                let refuse = |cause: &str| {
                    Place::Line(line).error(format!("`{}` {cause}", text::excerpt(value)))
                };
                match waiting.take() {
                    None => waiting = Some((pitch(value).map_err(refuse)?, line)),
                    Some((pitch, _)) => {
                        let seconds = duration(value).map_err(refuse)?;
                        pairs.push(Pair {
                            pitch,
                            seconds,
                            line,
                        });
                    }
                }
            }
            check_event_count(2 * pairs.len())?;
        }
    }
    match waiting {
        None => Ok(pairs),
        Some((pitch, line)) => Err(Place::Line(line).error(format!(
            "the pitch {pitch} has no duration: there is an odd number of values"
        ))),
    }
}

fn number(value: &str) -> Option<f64> {
    value.replace(',', ".").parse().ok()
}

fn pitch(value: &str) -> Result<i32, &'static str> {
    match number(value) {
        Some(pitch) if pitch.fract() == 0.0 => Ok(pitch as i32),
        Some(_) => Err("is not a pitch, which is a whole number; is a value missing before it?"),
        None => Err("is not a pitch, which is a whole number (# starts a comment)"),
    }
}

fn duration(value: &str) -> Result<f64, &'static str> {
    match number(value) {
        Some(seconds) if !seconds.is_finite() => Err("is not a finite duration"),
        Some(seconds) if seconds < 0.0 => Err("is a negative duration"),
        Some(seconds) => Ok(seconds),
        None => Err("is not a duration, which is a number of seconds (# starts a comment)"),
    }
}

/// Line breaks mean nothing, but in a table of pairs a lone value is more likely an empty cell.
fn warn_of_short_lines(lines: &[(usize, &str)], pairs: usize, warnings: &mut Warnings) {
    let is_lone =
        |line: &str| fields(line).count() == 1 && fields(line).all(|field| !field.contains(','));
    let mut lone = lines.iter().filter(|(_, line)| is_lone(line));
    if let Some(&(number, _)) = lone.next().filter(|_| 1 + lone.count() < 2 * pairs) {
        warnings.add(Place::Line(number).error("it has one value, which was paired across lines"));
    }
}
