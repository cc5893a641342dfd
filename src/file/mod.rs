//! Reading a file up to a limit, and writing one whole or not at all, never over the wrong one.
//!
//! The errors give the cause; the caller adds the path with [`FileError`].

mod kind;

mod part;

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub(crate) use kind::COMPARISON_SOFTWARE;
pub use kind::Kind;

/// What went wrong with which file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", crate::text::printable(&path.to_string_lossy()))]
pub struct FileError {
    /// The file, as the user named it.
    pub path: PathBuf,
    /// The place in it, where there is one, and the cause.
    pub cause: Box<dyn Error + Send + Sync>,
}

impl FileError {
    /// Joins a cause, which may be plain text, to its file.
    pub fn new(path: &Path, cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self {
            path: path.to_owned(),
            cause: cause.into(),
        }
    }
}

/// Reads a whole file, or refuses it if it has more than `limit_bytes`.
pub fn read(path: &Path, limit_bytes: usize) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(is_a_folder());
    }
    let limit = limit_bytes as u64;
    let mut bytes = Vec::new();
    if metadata.len() <= limit {
        // A pipe or a device states no length.
        File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() <= limit_bytes {
            return Ok(bytes);
        }
    }
    let limit = match limit_bytes >> 20 {
        0 => format!("{} kB", limit_bytes >> 10),
        megabytes => format!("{megabytes} MB"),
    };
    let cause = format!("it is larger than the limit of {limit}");
    Err(io::Error::new(ErrorKind::FileTooLarge, cause))
}

/// Replaces a file with `bytes`, or fails and leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_stream(path) {
        return open_stream(path)?.write_all(bytes);
    }
    let mut draft = Draft::new(path)?;
    draft.file().write_all(bytes)?;
    draft.commit()
}

/// Whether an output's path stands for standard output, as `-` does.
pub fn is_standard_output(path: &Path) -> bool {
    let names = ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
    names.iter().any(|&name| path.as_os_str() == name)
}

/// Whether an output is standard output, a pipe or a device, which is written to and never
/// replaced.
pub fn is_stream(path: &Path) -> bool {
    is_standard_output(path) || fs::metadata(path).is_ok_and(|old| !old.is_file() && !old.is_dir())
}

/// Opens a stream, unbuffered. A named pipe waits here for its reader.
pub(crate) fn open_stream(path: &Path) -> io::Result<File> {
    if !is_standard_output(path) {
        return File::options().write(true).open(path);
    }
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

/// Whether two paths lead to one existing file or folder, through any symbolic or hard links.
pub fn is_same(a: &Path, b: &Path) -> bool {
    // Only regular files are opened for their identity: opening a pipe would wait.
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
        || a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Refuses an output that is one of the command's inputs, under any name.
pub fn check_output<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), FileError> {
    match inputs.into_iter().any(|input| is_same(input, output)) {
        true => Err(FileError::new(
            output,
            "the output would overwrite an input",
        )),
        false => Ok(()),
    }
}

/// Refuses to write content of the `new` kind over a file that holds another kind. So a command
/// can be run again, but a slip after `-o` costs no recording, song or document.
pub fn check_replace(output: &Path, new: Kind) -> Result<(), FileError> {
    if is_stream(output) || !output.is_file() {
        return Ok(());
    }
    let old = Kind::read(output).map_err(|cause| FileError::new(output, cause))?;
    // Text under the name of a binary format is a placeholder, such as a failed download.
    let is_placeholder = old == Kind::Text
        && (new.binary_extension()).is_some_and(|own| own.eq_ignore_ascii_case(&extension(output)));
    if old == new || old == Kind::Empty || is_placeholder {
        return Ok(());
    }
    let cause = format!(
        "it holds {old}, and the output would overwrite that with {new}. Choose another name, or delete it first"
    );
    Err(FileError::new(output, cause))
}

/// The visible entries of a folder, in order of name.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<_> = (fs::read_dir(folder)?.flatten())
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .collect();
    paths.sort_by_cached_key(|path| (path.to_string_lossy().to_lowercase(), path.clone()));
    Ok(paths)
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

fn is_a_folder() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "it is a folder, not a file")
}

/// A file being written beside its destination. Dropped before [`Draft::commit`], it leaves
/// nothing behind.
#[derive(Debug)]
pub struct Draft {
    temporary: NamedTempFile,
    destination: PathBuf,
    /// A pipe or a device must be written to, never replaced.
    is_stream: bool,
}

impl Draft {
    /// Starts a file that will take the place of `path`, or of what `path` links to.
    pub fn new(path: &Path) -> io::Result<Self> {
        if is_stream(path) {
            return Ok(Self {
                temporary: NamedTempFile::new()?,
                destination: path.to_owned(),
                is_stream: true,
            });
        }
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let existing = fs::metadata(&destination).ok();
        let temporary = match &existing {
            Some(old) if old.is_dir() => return Err(is_a_folder()),
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::new(
                    ErrorKind::PermissionDenied,
                    "it is read-only",
                ));
            }
            _ => part::beside(&destination)?,
        };
        if let Some(old) = existing {
            // Some file systems have no permissions to keep.
            let _ = temporary.as_file().set_permissions(old.permissions());
        }
        Ok(Self {
            temporary,
            destination,
            is_stream: false,
        })
    }

    /// Whether another draft will take the same place.
    pub fn collides_with(&self, other: &Self) -> bool {
        let [own, others] = [&self.destination, &other.destination];
        let folders = own.parent().zip(others.parent());
        if self.is_stream {
            return is_standard_output(own) && is_standard_output(others);
        }
        own.file_name() == others.file_name()
            && folders.is_some_and(|(own, others)| is_same(own, others))
    }

    /// The file to write to. It is not buffered.
    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    /// Puts the finished file in its place.
    pub fn commit(mut self) -> io::Result<()> {
        if self.is_stream {
            let mut stream = open_stream(&self.destination)?;
            self.file().rewind()?;
            return io::copy(self.file(), &mut stream).map(drop);
        }
        self.file().sync_all()?;
        self.temporary.persist(&self.destination)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_draft_leaves_the_old_file_and_nothing_else() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("song.wav");
        write(&path, b"old")?;
        Draft::new(&path)?.file().write_all(b"half")?;
        assert_eq!(read(&path, 3)?, b"old");
        assert_eq!(fs::read_dir(&folder)?.count(), 1);
        Ok(())
    }

    #[test]
    fn a_file_over_the_limit_is_refused() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("big");
        write(&path, &[0; 2049])?;
        let error = read(&path, 2048).unwrap_err();
        assert_eq!(error.to_string(), "it is larger than the limit of 2 kB");
        Ok(())
    }

    #[cfg(unix)]
    #[test]
    fn writing_through_a_link_keeps_the_link() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let (target, link) = (folder.path().join("a"), folder.path().join("b"));
        write(&target, b"old")?;
        std::os::unix::fs::symlink(&target, &link)?;
        write(&link, b"new")?;
        assert!(is_same(&target, &link));
        assert_eq!(fs::read(target)?, b"new");
        Ok(())
    }
}
