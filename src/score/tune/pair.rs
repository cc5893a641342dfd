//! A tune's two kinds of number.

use crate::score::{Place, ScoreError};
use crate::text;

/// A pitch and the wait after it.
#[derive(Debug, PartialEq)]
pub struct Pair {
    pub pitch: i32,
    pub seconds: f64,
    pub line: usize,
}

fn number(value: &str) -> Option<f64> {
    value.replace(',', ".").parse().ok()
}

fn refusal(value: &str, line: usize, cause: &str) -> ScoreError {
    Place::Line(line).error(match value {
        "" => format!("an empty cell {cause}"),
        _ => format!("`{}` {cause}", text::excerpt(value)),
    })
}

pub fn pitch(value: &str, line: usize) -> Result<i32, ScoreError> {
    let cause = match number(value) {
        Some(pitch) if pitch.fract() == 0.0 => return Ok(pitch as i32),
        Some(_) => "is not a pitch, which is a whole number; is a value missing before it?",
        None => "is not a pitch, which is a whole number (# starts a comment)",
    };
    Err(refusal(value, line, cause))
}

pub fn duration(value: &str, line: usize) -> Result<f64, ScoreError> {
    let cause = match number(value) {
        Some(seconds) if !seconds.is_finite() => "is not a finite duration",
        Some(seconds) if seconds < 0.0 => "is a negative duration",
        Some(seconds) => return Ok(seconds),
        None => "is not a duration, which is a number of seconds (# starts a comment)",
    };
    Err(refusal(value, line, cause))
}
