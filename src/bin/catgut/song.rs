//! The options that choose a song, wherever one is read.

use std::path::{Path, PathBuf};

use catgut::file::{self, FileError};
use catgut::score::{self, ImportOptions, Imported, SongFormat, songs};

use crate::console;
use crate::failure::Outcome;

/// The most files that one message names.
const NAMED_FILES: usize = 8;

#[derive(clap::Args)]
pub struct SongOptions {
    /// A MIDI, tune or .keys file, or a built-in song (`catgut songs` lists them)
    #[arg(required_unless_present = "keys")]
    pub input: Option<PathBuf>,
    /// Typed keys in place of a file: a column to a step, S for the space bar
    #[arg(
        long,
        value_name = "TEXT",
        conflicts_with = "input",
        allow_hyphen_values = true
    )]
    pub keys: Option<String>,
    /// The tempo of typed keys, in columns a minute [default: 240]
    #[arg(long, value_name = "N", value_parser = console::number_in(1.0..=6000.0))]
    tempo: Option<f64>,
    /// Play any song this many times as fast, at the same pitch
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = console::number_in(0.05..=20.0))]
    speed: f64,
    /// Play a tune's pitches on all 88 keys, not only on the 37 strings
    #[arg(long)]
    full_range: bool,
}

impl SongOptions {
    /// What to call the song in a message.
    pub fn name(&self) -> &Path {
        self.input.as_deref().unwrap_or(Path::new("--keys"))
    }

    /// The input, if it is a folder.
    pub fn folder(&self) -> Option<&Path> {
        self.input.as_deref().filter(|input| input.is_dir())
    }

    /// Reads the song that was chosen, and prints its warnings.
    pub fn read(&self) -> Outcome<Imported> {
        self.read_from(self.name())
    }

    /// Reads a file or a built-in song, and prints its warnings. A file of the name comes first.
    pub fn read_from(&self, path: &Path) -> Outcome<Imported> {
        let mut options = ImportOptions::default();
        options.full_range = self.full_range;
        options.columns_per_minute = self.tempo;
        let in_file = |cause| FileError::new(path, cause);
        let built_in = path
            .to_str()
            .and_then(songs::named)
            .filter(|_| !path.exists());
        let mut reading = match (&self.keys, built_in) {
            (Some(keys), _) => score::import_keys(keys.as_bytes(), &options).map_err(in_file)?,
            (None, Some(song)) => song.imported(),
            (None, None) => score::import_file(path, &options)?,
        };
        if self.tempo.is_some() && reading.format != SongFormat::Keys && self.folder().is_none() {
            reading
                .warnings
                .push("--tempo is for typed keys; --speed changes this song's pace".into());
        }
        for warning in &reading.warnings {
            console::warn(path.display(), warning);
        }
        reading.score = reading.score.at_speed(self.speed).map_err(in_file)?;
        Ok(reading)
    }
}

/// Refuses an output that is also an input.
pub fn keep_apart<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Outcome {
    Ok(file::check_output(output, inputs)?)
}

/// The songs in a folder, of which there must be one. Says what else is there.
pub fn songs_in(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let (songs, others) = score::songs_in(folder)?;
    let mut names: Vec<_> = others
        .iter()
        .filter_map(|path| path.file_name()?.to_str())
        .take(NAMED_FILES)
        .collect();
    names.extend((others.len() > NAMED_FILES).then_some("and more"));
    if !names.is_empty() {
        let names = catgut::text::printable(&names.join(", "));
        console::remark(format_args!("Not songs, so passed over: {names}"));
    }
    Ok(songs)
}
