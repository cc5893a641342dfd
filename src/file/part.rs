//! The hidden file that a draft is written to. Its writer holds a lock on it, so one that can be
//! locked was left by a program that was killed.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::NamedTempFile;

const PREFIX: &str = ".catgut-";
const SUFFIX: &str = ".part";
const RANDOM_CHARS: usize = 6;

/// Makes one in the folder of `destination`, and clears that folder of stale ones.
pub fn beside(destination: &Path) -> io::Result<NamedTempFile> {
    let Some(folder) = destination.parent().filter(|folder| folder.is_dir()) else {
        return Err(io::Error::new(
            ErrorKind::NotFound,
            "its folder does not exist",
        ));
    };
    clear_stale(folder);
    (tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX))
        .rand_bytes(RANDOM_CHARS)
        .make_in(folder, create)
}

/// Opened here, it gets the user's usual permissions, not the private ones of a temporary file.
fn create(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // Where a file system has no locks, nothing is ever taken for stale.
    let _ = file.lock();
    match path.exists() {
        true => Ok(file),
        // Another program cleared it before it was locked. This error asks for another name.
        false => Err(ErrorKind::AlreadyExists.into()),
    }
}

fn clear_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_part)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().write(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_part(name: &str) -> bool {
    let random = name
        .strip_prefix(PREFIX)
        .and_then(|it| it.strip_suffix(SUFFIX));
    random.is_some_and(|it| {
        it.len() == RANDOM_CHARS && it.bytes().all(|it| it.is_ascii_alphanumeric())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_part_that_nobody_is_writing_is_cleared() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let path = |name| folder.path().join(name);
        let in_use = beside(&path("a.wav"))?;
        let names = [".catgut-Ab12Cd.part", ".catgut-my notes.part", "song.part"];
        for name in names {
            fs::write(path(name), "half")?;
        }
        beside(&path("b.wav"))?;
        assert_eq!(names.map(|name| path(name).exists()), [false, true, true]);
        assert!(in_use.path().exists());
        Ok(())
    }
}
