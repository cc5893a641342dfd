//! The preset file: a patch as readable, versioned TOML.

use std::fmt::Write as _;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Kind, Matched, Param, Patch, ValueError};

/// The version of the preset format that this release writes.
const FORMAT: i64 = 1;

/// A patch with the words that describe it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Preset {
    /// What it is, in a line.
    pub description: String,
    /// The lowest and highest key that it is meant for.
    pub keys: Option<[u8; 2]>,
    /// The sound.
    pub patch: Patch,
}

/// Why a preset was refused.
#[derive(Debug, thiserror::Error)]
pub enum PresetError {
    /// The text is not TOML of the right shape.
    #[error("{0}")]
    Syntax(#[from] toml::de::Error),
    /// The version is absent or unknown.
    #[error("it has no `format = {FORMAT}` line, so it is not a Catgut preset")]
    NoFormat,
    /// A later release wrote it.
    #[error("a newer Catgut saved it in format {0}; this one reads up to format {FORMAT}")]
    Newer(i64),
    /// A parameter or its value is wrong.
    #[error(transparent)]
    Value(#[from] ValueError),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    description: String,
    keys: Option<[u8; 2]>,
    #[serde(default)]
    parameters: toml::Table,
    matched: Option<Matched>,
}

#[derive(Serialize)]
struct MatchedSection<'a> {
    matched: &'a Matched,
}

impl Preset {
    /// Reads a preset. Parameters that it leaves out have their values in `init`.
    pub fn from_toml(text: &str) -> Result<Self, PresetError> {
        // The version is read first, since a newer file may have any shape.
        match text
            .parse::<toml::Table>()?
            .get("format")
            .and_then(toml::Value::as_integer)
        {
            Some(FORMAT) => {}
            Some(format) if format > FORMAT => return Err(PresetError::Newer(format)),
            _ => return Err(PresetError::NoFormat),
        }
        let file: File = toml::from_str(text)?;
        let mut patch = Patch {
            matched: file.matched.map(Arc::new),
            ..Patch::default()
        };
        for (id, value) in &file.parameters {
            match value {
                toml::Value::String(text) => patch.set_text(id, text)?,
                other => patch.set_text(id, &other.to_string())?,
            }
        }
        Ok(Self {
            description: file.description,
            keys: file.keys,
            patch,
        })
    }

    /// The preset as text, with the parameters that differ from `init`.
    pub fn to_toml(&self) -> String {
        let mut text = format!("format = {FORMAT}\n");
        if !self.description.is_empty() {
            let _ = writeln!(
                text,
                "description = {}",
                toml::Value::from(&*self.description)
            );
        }
        if let Some(keys) = self.keys {
            let _ = writeln!(text, "keys = {keys:?}");
        }
        text.push_str("\n[parameters]\n");
        for param in Param::ALL {
            let (spec, value) = (param.spec(), self.patch[param]);
            let _ = match spec.kind {
                _ if value == spec.default => Ok(()),
                Kind::Choice(_) => writeln!(text, "{} = \"{}\"", spec.id, spec.format(value)),
                _ => writeln!(text, "{} = {value}", spec.id),
            };
        }
        if let Some(matched) = &self.patch.matched {
            text.push('\n');
            text += &toml::to_string(&MatchedSection { matched }).unwrap_or_default();
        }
        text
    }
}
