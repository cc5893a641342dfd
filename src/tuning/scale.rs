//! A tuning made of Scala files, in the form that a project stores.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::KeyTable;
use super::kbm::KeyMap;
use super::scala::{Marks, ScalaError, ScalaFile};
use super::scl::Degrees;

/// A Scala scale, a keyboard map or both, known to be valid. It holds the files' text, so it
/// outlives them.
///
/// ```
/// use catgut::tuning::{ScalaFile, Scale};
///
/// let scl = ScalaFile::from_bytes("fifths.scl", b"A stack of fifths\n1\n3/2\n")?;
/// let scale = Scale::new(Some(scl), None)?;
/// let [c, next] = [60, 61].map(|key| scale.table().frequencies_hz[key].unwrap());
/// assert!((next / c - 1.5).abs() < 1e-12);
/// # Ok::<(), catgut::tuning::ScalaError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Sources", into = "Sources")]
pub struct Scale {
    sources: Sources,
    description: String,
    table: KeyTable,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Sources {
    scl: Option<ScalaFile>,
    kbm: Option<ScalaFile>,
}

impl Scale {
    /// Without `scl` the scale is equal temperament. Without `kbm` degree 0 is middle C at its
    /// usual pitch, and each key is one degree.
    pub fn new(scl: Option<ScalaFile>, kbm: Option<ScalaFile>) -> Result<Self, ScalaError> {
        Self::parse(Sources { scl, kbm }, Marks::Refused)
    }

    fn parse(sources: Sources, marks: Marks) -> Result<Self, ScalaError> {
        let degrees = sources.scl.as_ref().map(|scl| Degrees::parse(scl, marks));
        let degrees = (degrees.transpose()?).unwrap_or_else(Degrees::equal_temperament);
        let map = sources.kbm.as_ref().map(|kbm| KeyMap::parse(kbm, marks));
        let map = map.transpose()?;
        Ok(Self {
            table: map.unwrap_or_else(KeyMap::linear).table(&degrees),
            description: degrees.description,
            sources,
        })
    }

    /// Reads the files that are given; `None` if neither is.
    pub fn open(scl: Option<&Path>, kbm: Option<&Path>) -> Result<Option<Self>, ScalaError> {
        let read = |path: Option<&Path>| path.map(ScalaFile::open).transpose();
        match (read(scl)?, read(kbm)?) {
            (None, None) => Ok(None),
            (scl, kbm) => Self::new(scl, kbm).map(Some),
        }
    }

    /// The scale file.
    pub fn scl(&self) -> Option<&ScalaFile> {
        self.sources.scl.as_ref()
    }

    /// The keyboard map.
    pub fn kbm(&self) -> Option<&ScalaFile> {
        self.sources.kbm.as_ref()
    }

    /// The files' names, for a label.
    pub fn name(&self) -> String {
        let files = self.scl().into_iter().chain(self.kbm());
        files.map(ScalaFile::name).collect::<Vec<_>>().join(" + ")
    }

    /// The scale file's own description, which may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Each key's frequency.
    pub fn table(&self) -> &KeyTable {
        &self.table
    }
}

impl TryFrom<Sources> for Scale {
    type Error = ScalaError;

    fn try_from(sources: Sources) -> Result<Self, ScalaError> {
        Self::parse(sources, Marks::Ignored)
    }
}

impl From<Scale> for Sources {
    fn from(scale: Scale) -> Self {
        scale.sources
    }
}
