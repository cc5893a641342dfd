//! Scala's scale files.

use super::ratio_to_semitones;
use super::scala::{
    Cause, Line, Marks, ScalaError, ScalaFile, is_remark, is_stray_mark, split_number,
};

/// The pitches of a scale.
pub(super) struct Degrees {
    pub description: String,
    /// Semitones above degree 0, from degree 1. The last is the period.
    semitones: Vec<f64>,
}

impl Degrees {
    pub fn equal_temperament() -> Self {
        Self {
            description: String::new(),
            semitones: (1..=12).map(f64::from).collect(),
        }
    }

    pub fn parse(file: &ScalaFile, marks: Marks) -> Result<Self, ScalaError> {
        const COUNT: &str = "the number of pitches";
        const PITCH: &str = "a pitch, as cents (701.955) or a positive ratio (3/2)";
        let mut lines = file.lines(marks);
        let description = lines.next().map(|line| crate::text::printable(line.text));
        let declared = lines
            .find(|line| !line.text.is_empty())
            .ok_or_else(|| file.error_at_end(Cause::Missing(COUNT)))?
            .count(COUNT)?;
        let semitones = lines
            .take(declared)
            .map(|line| parse_pitch(line).ok_or_else(|| line.unexpected(PITCH)))
            .collect::<Result<Vec<_>, _>>()?;
        let found = semitones.len();
        if found < declared {
            return Err(file.error_at_end(Cause::MissingPitches { declared, found }));
        }
        Ok(Self {
            description: description.unwrap_or_default(),
            semitones,
        })
    }

    /// The interval at which the scale repeats. A scale without pitches is all unison.
    pub fn period_semitones(&self) -> f64 {
        self.semitones.last().copied().unwrap_or(0.0)
    }

    /// The pitch of any degree, with the scale repeated in both directions.
    pub fn semitones(&self, degree: i64) -> f64 {
        let count = self.semitones.len().max(1) as i64;
        let within = match degree.rem_euclid(count) as usize {
            0 => 0.0,
            step => self.semitones[step - 1],
        };
        degree.div_euclid(count) as f64 * self.period_semitones() + within
    }
}

/// A number with a period is in cents. Any other is a ratio, whose denominator may be left out.
fn parse_pitch(line: Line) -> Option<f64> {
    let (number, rest) = split_number(line.text);
    let is_strict = line.marks == Marks::Refused;
    let value: f64 = number.parse().ok()?;
    let (semitones, rest) = match rest.trim_start().strip_prefix('/') {
        _ if number.contains('.') => (value / 100.0, rest),
        Some(below) if !below.starts_with('/') => {
            let (denominator, rest) = split_number(below.trim_start());
            let denominator: f64 = denominator.parse().ok()?;
            let is_whole = denominator > 0.0 && denominator.fract() == 0.0;
            is_whole.then(|| (ratio_to_semitones(value / denominator), rest))?
        }
        _ if is_strict && continues_a_whole_number(rest) => return None,
        _ => (ratio_to_semitones(value), rest),
    };
    let is_clean = is_remark(rest) && !(is_strict && is_stray_mark(rest));
    (semitones.is_finite() && is_clean).then_some(semitones)
}

/// Whether a whole number is not the ratio that Scala takes it for, as in `700 cents`, `3 : 2`,
/// `7 \ 12` or `1 200.0`.
fn continues_a_whole_number(rest: &str) -> bool {
    let rest = rest.trim_start().to_lowercase();
    let word = rest.split(|c: char| c.is_whitespace() || c == '!').next();
    let is_unit = matches!(word, Some("c" | "¢" | "ct" | "cent" | "cents" | "hz"));
    let operand = rest.trim_start_matches(['/', '\\', ':', '^', '*', '÷', '.', ',']);
    let is_operation = operand.len() < rest.len()
        && word.is_some_and(|word| word != "//" || operand.trim().parse::<u64>().is_ok())
        && operand.trim_start().starts_with(char::is_numeric);
    let is_thousands =
        rest.find(|c: char| !c.is_ascii_digit()) == Some(3) && rest[3..].starts_with('.');
    is_unit || is_operation || is_thousands
}
