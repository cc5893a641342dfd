//! Finding the songs in a folder.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::read::PLAYED;
use super::{SongFormat, midi, notation, tune};
use crate::file::{self, FileError};
use crate::text;

/// How much of a file is read to tell whether it is a song.
const SNIFF_BYTES: usize = 4096;
/// A tab may begin with pages of words.
const TAB_SNIFF_BYTES: u64 = 64 << 10;

/// The songs directly in a folder, of which there must be one, and all else that it holds. Both are
/// in order of name, without hidden files.
pub fn songs_in(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>), FileError> {
    let files = file::entries(folder).map_err(|cause| FileError::new(folder, cause))?;
    let (songs, others): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|path| path.is_file() && is_song(path));
    if songs.is_empty() {
        let mut cause = format!("it holds no {PLAYED} files");
        if others.iter().any(|path| path.is_dir()) {
            cause += "; folders inside it are not searched";
        }
        return Err(FileError::new(folder, cause));
    }
    Ok((songs, others))
}

/// Whether a file is meant as a song. A damaged one is, so that its fault gets reported; a licence
/// or a recording is not.
pub fn is_song(path: &Path) -> bool {
    let named = SongFormat::named_by(path);
    // Plain text, tables and GPS tracks share the other extensions.
    let is_vague = matches!(&*file::extension(path), "gpx" | "tab");
    if named.is_some_and(|format| format != SongFormat::Tune) && !is_vague {
        return true;
    }
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(TAB_SNIFF_BYTES).read_to_end(&mut start)) {
        Ok(_) => {
            let head = &start[..start.len().min(SNIFF_BYTES)];
            midi::find_header(head).is_some()
                || tune::resembles(&text::decode(head))
                || notation::resembles(&start)
        }
        Err(_) => named.is_some(),
    }
}
