//! Finding the songs in a folder.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{SongFormat, midi, tune};
use crate::file::{self, FileError};
use crate::text;

/// How much of a file is read to tell whether it is a song.
const SNIFF_BYTES: u64 = 4096;

/// The songs directly in a folder, of which there must be one, and all else that it holds. Both are
/// in order of name, without hidden files.
pub fn songs_in(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>), FileError> {
    let files = file::entries(folder).map_err(|cause| FileError::new(folder, cause))?;
    let (songs, others): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|path| path.is_file() && is_song(path));
    if songs.is_empty() {
        let cause = match others.iter().any(|path| path.is_dir()) {
            true => "it holds no MIDI, tune or .keys files; folders inside it are not searched",
            false => "it holds no MIDI, tune or .keys files",
        };
        return Err(FileError::new(folder, cause));
    }
    Ok((songs, others))
}

/// Whether a file is meant as a song. A damaged one is, so that its fault gets reported; a licence
/// or a recording is not.
pub fn is_song(path: &Path) -> bool {
    let named = SongFormat::named_by(path);
    if matches!(named, Some(SongFormat::Midi | SongFormat::Keys)) {
        return true;
    }
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(SNIFF_BYTES).read_to_end(&mut start)) {
        Ok(_) => midi::find_header(&start).is_some() || tune::resembles(&text::decode(&start)),
        Err(_) => named.is_some(),
    }
}
