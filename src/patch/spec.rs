//! A parameter's range, and its values as text and as positions of a control.

use super::{Group, Parameter};
use crate::text;

/// The values that a parameter takes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "each variant describes its fields")]
pub enum Kind {
    /// Any number from `min` to `max`. The control's position is the fraction of the range raised
    /// to `skew`, so a skew under 1 gives small values more travel.
    Number {
        min: f32,
        max: f32,
        skew: f32,
        unit: &'static str,
    },
    /// A whole number from `min` to `max`.
    Whole {
        min: i32,
        max: i32,
        unit: &'static str,
    },
    /// The index of one of these names.
    Choice(&'static [&'static str]),
}

pub(super) const AMOUNT: Kind = linear(0.0, 1.0, "");
pub(super) const SWITCH: Kind = Kind::Choice(&["off", "on"]);

/// The name of a place that a list keeps for options to come. It acts as the list's first option.
const SPARE: &str = "unused";

/// `names`, and then spare places up to `N`. A host stores a share of the range, so a list can grow
/// only into room that it had from the start.
pub(super) const fn with_room<const N: usize>(names: &[&'static str]) -> [&'static str; N] {
    let (mut places, mut index) = ([SPARE; N], 0);
    while index < names.len() {
        places[index] = names[index];
        index += 1;
    }
    places
}

pub(super) const fn linear(min: f32, max: f32, unit: &'static str) -> Kind {
    curved(min, max, 1.0, unit)
}

pub(super) const fn curved(min: f32, max: f32, skew: f32, unit: &'static str) -> Kind {
    Kind::Number {
        min,
        max,
        skew,
        unit,
    }
}

pub(super) const fn whole(min: i32, max: i32, unit: &'static str) -> Kind {
    Kind::Whole { min, max, unit }
}

/// Everything that is fixed about a parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spec {
    /// The name that projects, presets and `--set` use.
    pub id: &'static str,
    /// The name that players see.
    pub name: &'static str,
    /// Where it belongs.
    pub group: Group,
    /// Its values.
    pub kind: Kind,
    /// Its value in the `init` preset.
    pub default: f32,
    /// What it does, in a line.
    pub help: &'static str,
}

impl Spec {
    /// The least and the greatest value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Whole { min, max, .. } => (min as f32, max as f32),
            Kind::Choice(names) => (0.0, names.len() as f32 - 1.0),
        }
    }

    /// The unit, or nothing.
    pub fn unit(&self) -> &'static str {
        match self.kind {
            Kind::Number { unit, .. } | Kind::Whole { unit, .. } => unit,
            Kind::Choice(_) => "",
        }
    }

    /// The options of a list, without its spare places. A number has none.
    pub fn options(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Choice(names) => names.split(|&name| name == SPARE).next().unwrap_or(names),
            _ => &[],
        }
    }

    /// Whether a value is a place that its list keeps for an option to come.
    pub(super) fn is_spare(&self, value: f32) -> bool {
        matches!(self.kind, Kind::Choice(names) if names.get(value as usize) == Some(&SPARE))
    }

    /// Whether the parameter is either off or on.
    pub fn is_switch(&self) -> bool {
        self.kind == SWITCH
    }

    /// The nearest value that the parameter can take.
    pub fn clamp(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        match self.kind {
            Kind::Number { .. } => value.clamp(min, max),
            _ => value.round().clamp(min, max),
        }
    }

    /// The position of the control, 0 to 1, at a value.
    pub fn position(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        ((self.clamp(value) - min) / (max - min)).powf(self.skew())
    }

    /// The value at a position of the control.
    pub fn value_at(&self, position: f32) -> f32 {
        let (min, max) = self.range();
        self.clamp(min + (max - min) * position.clamp(0.0, 1.0).powf(self.skew().recip()))
    }

    /// A value as players read it, with its unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.clamp(value);
        let number = match self.kind {
            Kind::Choice(names) => return names.get(value as usize).unwrap_or(&"").to_string(),
            Kind::Whole { .. } => format!("{}", value as i32),
            Kind::Number { min, max, .. } => {
                let is_fine = max - min <= 4.0 || self.unit() == "s";
                let text = format!("{value:.*}", if is_fine { 3 } else { 2 });
                let text = text.trim_end_matches('0').trim_end_matches('.');
                if text == "-0" { "0" } else { text }.to_owned()
            }
        };
        format!("{number} {}", self.unit()).trim_end().to_owned()
    }

    /// The values that the parameter takes, in words.
    pub fn describe_range(&self) -> String {
        match (self.kind, self.range()) {
            (Kind::Choice(_), _) => self.options().join(", "),
            (_, (min, max)) => format!("{min} to {}", self.format(max)),
        }
    }

    fn skew(&self) -> f32 {
        match self.kind {
            Kind::Number { skew, .. } => skew,
            _ => 1.0,
        }
    }
}

/// Why a parameter's name or value was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// No parameter has this id.
    #[error(
        "there is no parameter `{0}` (`catgut params` lists them){hint}",
        hint = text::suggestion(.0, Parameter::ALL.map(|param| param.spec().id))
    )]
    UnknownId(String),
    /// The text is not a value of the parameter.
    #[error("`{text}` is not a value of `{}`, which takes {}", param.spec().id, param.spec().describe_range())]
    NotAValue {
        /// The parameter.
        param: Parameter,
        /// What was given.
        text: String,
    },
}

impl Parameter {
    /// The parameter with this id.
    pub fn from_id(id: &str) -> Result<Self, ParameterError> {
        Self::ALL
            .into_iter()
            .find(|param| param.spec().id.eq_ignore_ascii_case(id.trim()))
            .ok_or_else(|| ParameterError::UnknownId(text::excerpt(id)))
    }

    /// Reads a value as people type it: with or without its unit, with a decimal comma or a
    /// typographic minus. A value out of range is refused.
    pub fn parse(self, text: &str) -> Result<f32, ParameterError> {
        let spec = self.spec();
        let plain = text::plain(text).trim().to_lowercase();
        let value = match spec.kind {
            Kind::Choice(names) => option_index(names, &plain),
            Kind::Whole { .. } => self.number(&plain).filter(|value| value.fract() == 0.0),
            Kind::Number { .. } => self.number(&plain),
        };
        let (min, max) = spec.range();
        value
            .filter(|value| (min..=max).contains(value))
            .ok_or_else(|| ParameterError::NotAValue {
                param: self,
                text: text::excerpt(text),
            })
    }

    fn number(self, text: &str) -> Option<f32> {
        let text = text.replace(',', ".");
        if let (Self::Decay, Some(factor)) = (self, text.strip_prefix(['x', '\u{d7}'])) {
            let factor: f64 = factor.trim().parse().ok()?;
            return Some((-3.0 / (440.0 * factor.log10())) as f32);
        }
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/' || c == '%');
        let number: f64 = digits.trim().parse().ok()?;
        let scale = match (self.spec().unit(), &text[digits.len()..]) {
            (unit, given) if given.is_empty() || unit.eq_ignore_ascii_case(given) => 1.0,
            ("ct" | "ct/oct", "cent" | "cents") | ("st", "semitone" | "semitones") => 1.0,
            ("s", "sec" | "second" | "seconds") => 1.0,
            ("s", "ms") => 0.001,
            ("ms", "s") => 1000.0,
            ("", "%") => 0.01,
            _ => return None,
        };
        Some((number * scale) as f32)
    }
}

fn option_index(names: &[&str], text: &str) -> Option<f32> {
    let is_switch = names == ["off", "on"];
    let text = text.replace('♯', "#").replace('♭', "b");
    let name = match &*text {
        "true" | "yes" | "1" if is_switch => "on",
        "false" | "no" | "0" if is_switch => "off",
        "db" => "c#",
        "eb" => "d#",
        "gb" => "f#",
        "ab" => "g#",
        "bb" => "a#",
        other => other,
    };
    names
        .iter()
        .position(|option| option.eq_ignore_ascii_case(name))
        .map(|index| index as f32)
}
