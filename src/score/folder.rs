//! Finding the songs in a folder.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Format, midi, tune};
use crate::file::FileError;
use crate::text;

/// How much of a file is read to tell whether it is a song.
const SNIFF_BYTES: u64 = 4096;

/// The songs directly in a folder, by name. A damaged song is listed, so that its fault can be
/// reported; hidden files, licences and the like are not.
pub fn songs_in(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = fs::read_dir(folder).map_err(|cause| FileError::new(folder, cause))?;
    let mut songs: Vec<_> = entries
        .flatten()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .filter(|path| path.is_file() && is_song(path))
        .collect();
    songs.sort_by_cached_key(|path| (path.to_string_lossy().to_lowercase(), path.clone()));
    Ok(songs)
}

fn is_song(path: &Path) -> bool {
    let named = Format::named_by(path);
    if matches!(named, Some(Format::Midi | Format::Keys)) {
        return true;
    }
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(SNIFF_BYTES).read_to_end(&mut start)) {
        Ok(_) => midi::find_header(&start).is_some() || tune::resembles(&text::decode(&start)),
        Err(_) => named.is_some(),
    }
}
