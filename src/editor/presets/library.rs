//! The folder of the player's own presets.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::file::{self, FileError};
use crate::patch::{Preset, factory};

/// Holds a name to a line.
const FAVOURITES: &str = "favourites.txt";
const MAX_NAME_CHARS: usize = 60;
/// A preset is held in memory for undo, so a larger file is neither deleted nor replaced.
const MAX_UNDO_BYTES: usize = 16 << 20;

/// Why something could not be done to a preset.
#[derive(Debug, thiserror::Error)]
pub enum LibraryError {
    /// The name cannot be a file's on every system.
    #[error("{0}")]
    Name(&'static str),
    /// Another preset has the name, in these or other capitals.
    #[error("There is already a preset called “{0}”.")]
    Exists(String),
    /// The file could not be read, understood or written.
    #[error(transparent)]
    File(#[from] FileError),
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> LibraryError {
    move |cause| FileError::new(path, cause).into()
}

/// A folder in which each preset is a file, `NAME.toml`.
#[derive(Debug, Clone)]
pub struct Library {
    folder: PathBuf,
}

impl Library {
    /// The presets in `folder`, which is made when the first is saved.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// The presets in the platform's folder for the user's settings.
    pub fn of_user() -> Self {
        let folders = directories::ProjectDirs::from("", "", "Catgut");
        let base = folders.map_or_else(|| "Catgut".into(), |it| it.config_dir().to_owned());
        Self::new(base.join("presets"))
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The presets' names in alphabetical order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries
            .filter(|entry| entry.path().is_file())
            .filter_map(|entry| {
                Some(
                    entry
                        .file_name()
                        .to_str()?
                        .strip_suffix(".toml")?
                        .to_owned(),
                )
            })
            .filter(|name| !name.is_empty() && !name.starts_with('.'))
            .collect();
        names.sort_by_cached_key(|name| name.to_lowercase());
        names
    }

    /// Reads a preset of the library.
    pub fn load(&self, name: &str) -> Result<Preset, LibraryError> {
        Ok(Preset::load(&self.path(name)?)?)
    }

    /// Writes a new preset. It never takes the place of another.
    pub fn create(&self, name: &str, contents: &[u8]) -> Result<(), LibraryError> {
        let path = self.free_path(name, None)?;
        fs::create_dir_all(&self.folder).map_err(failed(&self.folder))?;
        file::write(&path, contents).map_err(failed(&path))
    }

    /// Writes over a preset, whole or not at all, and returns what it held.
    pub fn replace(&self, name: &str, contents: &[u8]) -> Result<Vec<u8>, LibraryError> {
        let path = self.path(name)?;
        let earlier = file::read(&path, MAX_UNDO_BYTES).map_err(failed(&path))?;
        file::write(&path, contents).map_err(failed(&path))?;
        Ok(earlier)
    }

    /// Gives a preset a name that no other has.
    pub fn rename(&self, old: &str, new: &str) -> Result<(), LibraryError> {
        let from = self.path(old)?;
        fs::rename(&from, self.free_path(new, Some(old))?).map_err(failed(&from))?;
        // The preset has its new name by now, and a lost star must not say otherwise.
        let _ = self.edit_favourites(|names| {
            if names.remove(old) {
                names.insert(new.to_owned());
            }
        });
        Ok(())
    }

    /// Deletes a preset, and returns what [`Library::create`] needs to bring it back.
    pub fn delete(&self, name: &str) -> Result<Vec<u8>, LibraryError> {
        let path = self.path(name)?;
        let contents = file::read(&path, MAX_UNDO_BYTES).map_err(failed(&path))?;
        fs::remove_file(&path).map_err(failed(&path))?;
        Ok(contents)
    }

    /// The names of the player's favourites, factory presets among them.
    pub(super) fn favourites(&self) -> Result<BTreeSet<String>, LibraryError> {
        let path = self.folder.join(FAVOURITES);
        let bytes = match file::read(&path, MAX_UNDO_BYTES) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            bytes => bytes.map_err(failed(&path))?,
        };
        let text = crate::text::decode(&bytes);
        let names = text.lines().map(str::trim).filter(|name| !name.is_empty());
        Ok(names.map(str::to_owned).collect())
    }

    /// Changes the favourites as they are now, since another instance may have changed them too.
    pub(super) fn edit_favourites(
        &self,
        change: impl FnOnce(&mut BTreeSet<String>),
    ) -> Result<(), LibraryError> {
        let before = self.favourites()?;
        let mut names = before.clone();
        change(&mut names);
        if names == before {
            return Ok(());
        }
        let path = self.folder.join(FAVOURITES);
        let lines: String = names.into_iter().map(|name| name + "\n").collect();
        fs::create_dir_all(&self.folder).map_err(failed(&self.folder))?;
        file::write(&path, lines.as_bytes()).map_err(failed(&path))
    }

    fn path(&self, name: &str) -> Result<PathBuf, LibraryError> {
        let file_name = format!("{name}.toml");
        match Path::new(&file_name).file_name() == Some(file_name.as_ref()) {
            true => Ok(self.folder.join(file_name)),
            false => Err(LibraryError::Name("A name cannot hold a path.")),
        }
    }

    /// The path for a new name, which no preset but `except` may have.
    fn free_path(&self, name: &str, except: Option<&str>) -> Result<PathBuf, LibraryError> {
        check_name(name).map_err(LibraryError::Name)?;
        let is_same = |other: &str| other.to_lowercase() == name.to_lowercase();
        let mut others = self
            .names()
            .into_iter()
            .filter(|other| Some(&**other) != except);
        if let Some(other) = others.find(|other| is_same(other)) {
            return Err(LibraryError::Exists(other));
        }
        let path = self.path(name)?;
        // A file system may equate more names than we do, and a dead link is not listed.
        match path.symlink_metadata().is_ok() && !except.is_some_and(is_same) {
            true => Err(failed(&path)(io::Error::from(ErrorKind::AlreadyExists))),
            false => Ok(path),
        }
    }
}

/// The rules are those of the strictest system, so that a preset can be copied to any.
fn check_name(name: &str) -> Result<(), &'static str> {
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim()
        .to_lowercase();
    let is_numbered_device = ["com", "lpt"].iter().any(|device| {
        (stem.strip_prefix(device))
            .is_some_and(|rest| rest.len() == 1 && rest.parse::<u8>().is_ok())
    });
    if name.trim().is_empty() {
        Err("A preset needs a name.")
    } else if name.chars().count() > MAX_NAME_CHARS {
        Err("A name can have at most 60 characters.")
    } else if name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c)) {
        Err(r#"A name cannot hold any of / \ : * ? " < > |"#)
    } else if name.starts_with('.') {
        Err("A name cannot start with a full stop.")
    } else if is_numbered_device || ["con", "prn", "aux", "nul"].contains(&&*stem) {
        Err("Windows keeps that name for a device.")
    } else if factory::named(name).is_some() {
        Err("A factory preset has that name.")
    } else {
        Ok(())
    }
}
