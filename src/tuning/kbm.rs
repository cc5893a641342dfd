//! Scala's keyboard maps.

use std::ops::RangeInclusive;

use super::scala::{Cause, Line, Marks, ScalaError, ScalaFile};
use super::scl::Degrees;
use super::{KeyTable, equal_semitones, semitones_to_hz};

/// Which degree of a scale each key plays, and at what pitch.
pub(super) struct KeyMap {
    /// The degrees of one repeat, from the middle key up. Empty means one degree to each key.
    pattern: Vec<Option<i64>>,
    keys: RangeInclusive<i64>,
    middle_key: i64,
    reference_key: i64,
    reference_hz: f64,
    /// The degree by which each repeat moves. Zero stands for the scale's period.
    octave_degree: i64,
}

impl KeyMap {
    /// Degree 0 on middle C at its usual pitch, and one degree to each key.
    pub fn linear() -> Self {
        Self {
            pattern: Vec::new(),
            keys: 0..=127,
            middle_key: 60,
            reference_key: 60,
            reference_hz: semitones_to_hz(equal_semitones(60)),
            octave_degree: 0,
        }
    }

    pub fn parse(file: &ScalaFile, marks: Marks) -> Result<Self, ScalaError> {
        let mut lines = file.lines(marks);
        let mut field = |name| match lines.find(|line| !line.text.is_empty()) {
            Some(line) => Ok((line, name)),
            None => Err(file.error_at_end(Cause::Missing(name))),
        };
        let (size_line, size_name) = field("the size of the map")?;
        let size = size_line.count(size_name)?;
        let first = whole(field("the first key")?)?;
        let last_field = field("the last key")?;
        let last = whole(last_field)?;
        if last < first {
            return Err(last_field.0.error(Cause::EmptyRange { first, last }));
        }
        let middle_key = whole(field("the middle key")?)?;
        let reference_field = field("the reference key")?;
        let mut map = Self {
            keys: first..=last,
            middle_key,
            reference_key: whole(reference_field)?,
            reference_hz: frequency(field("a reference frequency above zero")?)?,
            octave_degree: whole(field("the degree of the formal octave")?)?,
            pattern: lines.take(size).map(entry).collect::<Result<_, _>>()?,
        };
        // Unmapped keys at the end may be left out.
        map.pattern.resize(size, None);
        if map.locate(map.reference_key).is_none() {
            let cause = Cause::UnmappedReference(map.reference_key);
            return Err(reference_field.0.error(cause));
        }
        Ok(map)
    }

    pub fn table(&self, degrees: &Degrees) -> KeyTable {
        let octave = match self.octave_degree {
            0 => degrees.period_semitones(),
            degree => degrees.semitones(degree),
        };
        let semitones = |key| {
            let (repeat, degree) = self.locate(key)?;
            Some(repeat as f64 * octave + degrees.semitones(degree))
        };
        let frequency_hz = |key| {
            let interval = semitones(key)? - semitones(self.reference_key)?;
            let frequency_hz = self.reference_hz * (interval / 12.0).exp2();
            (self.keys.contains(&key) && frequency_hz.is_normal()).then_some(frequency_hz)
        };
        KeyTable {
            frequencies_hz: std::array::from_fn(|key| frequency_hz(key as i64)),
        }
    }

    /// The repeat of the pattern that a key lies in, and its degree there.
    fn locate(&self, key: i64) -> Option<(i64, i64)> {
        let steps = key - self.middle_key;
        match self.pattern.len() as i64 {
            0 => Some((0, steps)),
            size => {
                let degree = self.pattern[steps.rem_euclid(size) as usize]?;
                Some((steps.div_euclid(size), degree))
            }
        }
    }
}

fn whole((line, name): (Line, &'static str)) -> Result<i64, ScalaError> {
    line.value::<i32>(name).map(i64::from)
}

fn frequency((line, name): (Line, &'static str)) -> Result<f64, ScalaError> {
    let frequency_hz: f64 = line.value(name)?;
    let is_usable = frequency_hz > 0.0 && frequency_hz.is_finite();
    is_usable
        .then_some(frequency_hz)
        .ok_or_else(|| line.unexpected(name))
}

fn entry(line: Line) -> Result<Option<i64>, ScalaError> {
    match line.text.strip_prefix(['x', 'X']) {
        Some(rest) if !rest.starts_with(char::is_alphanumeric) => Ok(None),
        _ => whole((line, "a scale degree, or x for a silent key")).map(Some),
    }
}
