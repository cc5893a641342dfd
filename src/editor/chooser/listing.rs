//! Lists a folder on another thread, since a network drive can take a long time.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::{fs, io, thread};

use crate::file;

/// No more of a folder than this is looked at.
const MAX_ENTRIES: usize = 100_000;

pub struct Item {
    pub path: PathBuf,
    pub name: String,
    pub is_folder: bool,
}

pub enum Listing {
    Waiting(Receiver<io::Result<Vec<Item>>>),
    Done(io::Result<Vec<Item>>),
}

impl Listing {
    /// Starts to list the folders in `folder`, and its files with one of `extensions`.
    pub fn start(folder: PathBuf, extensions: &'static [&'static str]) -> Self {
        let (sender, receiver) = mpsc::channel();
        let list = move || drop(sender.send(list(&folder, extensions)));
        match thread::Builder::new().spawn(list) {
            Ok(_) => Self::Waiting(receiver),
            Err(error) => Self::Done(Err(error)),
        }
    }

    /// The items, once they are there.
    pub fn poll(&mut self) -> Option<&io::Result<Vec<Item>>> {
        if let Self::Waiting(receiver) = self {
            *self = Self::Done(receiver.try_recv().ok()?);
        }
        match self {
            Self::Done(items) => Some(items),
            Self::Waiting(_) => None,
        }
    }
}

fn list(folder: &Path, extensions: &[&str]) -> io::Result<Vec<Item>> {
    let item = |entry: fs::DirEntry| Item {
        is_folder: entry.path().is_dir(),
        name: entry.file_name().to_string_lossy().into_owned(),
        path: entry.path(),
    };
    let mut items: Vec<Item> = (fs::read_dir(folder)?.flatten().take(MAX_ENTRIES).map(item))
        .filter(|item| !item.name.starts_with('.'))
        .filter(|item| item.is_folder || extensions.contains(&&*file::extension(&item.path)))
        .collect();
    items.sort_by_cached_key(|item| (!item.is_folder, item.name.to_lowercase()));
    Ok(items)
}

/// The usual places to start from, those that exist.
pub fn places() -> Vec<(String, PathBuf)> {
    let user = directories::UserDirs::new();
    let named = user.iter().flat_map(|user| {
        [
            ("Home", Some(user.home_dir())),
            ("Desktop", user.desktop_dir()),
            ("Documents", user.document_dir()),
            ("Downloads", user.download_dir()),
            ("Music", user.audio_dir()),
        ]
    });
    let roots: Vec<String> = match cfg!(windows) {
        true => ('C'..='Z').map(|drive| format!("{drive}:\\")).collect(),
        false => ["/", "/Volumes", "/media"].map(String::from).into(),
    };
    named
        .filter_map(|(name, path)| Some((name.to_owned(), path?.to_owned())))
        .chain(roots.into_iter().map(|root| (root.clone(), root.into())))
        .filter(|(_, path): &(String, PathBuf)| path.is_dir())
        .collect()
}
