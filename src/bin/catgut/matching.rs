//! `catgut match`.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use catgut::analysis::{self, plot};
use catgut::file::{self, Draft, FileError};
use catgut::fit::{self, Fit, FitError};
use catgut::text;
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{self, Failure, Outcome};
use crate::{console, song, sound};

/// The silence after each note of a comparison.
const GAP_SECONDS: f32 = 0.4;
const BAR_STEPS: f32 = 1000.0;

/// Fit a patch to recordings of single plucked notes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  catgut match a2.wav -o guitar.toml
  catgut match e2.flac g3.flac e5.flac -o guitar.toml --compare ab.wav --plot ab.png
  catgut match *.wav --like steel -o guitar.toml
  catgut play greensleeves --preset guitar.toml")]
pub struct Match {
    /// One note in each file: WAV, FLAC, AIFF, MP3 or Ogg Vorbis
    #[arg(value_name = "NOTE", required = true)]
    notes: Vec<PathBuf>,
    /// The preset to write, or - for standard output
    #[arg(short, long, value_name = "PATCH.toml")]
    output: PathBuf,
    /// Take all but the tone from this preset: its room, sympathy, release, level and so on
    #[arg(long, value_name = "NAME|FILE")]
    like: Option<PathBuf>,
    /// Write each recording and then the patch, to listen to
    #[arg(long, value_name = "FILE.wav")]
    compare: Option<PathBuf>,
    /// Draw the spectrograms of each recording and of the patch
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
}

impl Match {
    pub fn run(self) -> Outcome {
        self.check_outputs()?;
        let model = self.like.as_deref().map(sound::find_preset).transpose()?;
        failure::catch_interrupts();
        // Opened first, so that a folder that cannot be written to is known before the work.
        let mut patch_file = Output::new(&self.output)?;
        let mut compare_file = self.compare.as_deref().map(Output::new).transpose()?;
        let mut plot_file = self.plot.as_deref().map(Output::new).transpose()?;

        let fit = self.fit()?;
        let preset = match &model {
            Some(model) => &fit::played_as(&fit.preset, model),
            None => &fit.preset,
        };
        patch_file.write(preset.to_toml().as_bytes())?;
        if let Some(file) = &mut compare_file {
            file.write(&comparison(&fit)?)?;
        }
        if let Some(file) = &mut plot_file {
            let pairs = (fit.notes.iter()).map(|note| [&*note.recording.samples, &*note.played]);
            file.write(&plot::png(&pairs.collect::<Vec<_>>())?)?;
        }
        let mut files = Vec::from_iter(
            [Some(patch_file), compare_file, plot_file]
                .into_iter()
                .flatten(),
        );
        // Streams come last, since Ctrl-C clears nothing up once one is waiting for its reader.
        files.sort_by_key(|output| file::is_stream(output.path));
        files.into_iter().try_for_each(Output::commit)?;

        for note in &fit.notes {
            for remark in &note.recording.remarks {
                console::warn(&note.name, remark);
            }
            console::print(format_args!("{}: {}", note.name, note.report))?;
        }
        let count = text::count(fit.notes.len(), "note");
        console::print(format_args!(
            "{}: a patch of {count}",
            self.output.display()
        ))
    }

    fn check_outputs(&self) -> Outcome {
        let mut taken: Vec<&Path> = Vec::new();
        for (path, extension) in [
            (Some(&self.output), "toml"),
            (self.compare.as_ref(), "wav"),
            (self.plot.as_ref(), "png"),
        ] {
            let Some(path) = path else { continue };
            song::keep_apart(path, self.notes.iter().map(PathBuf::as_path))?;
            let found = file::extension(path);
            // A forgotten name after -o would otherwise cost the first recording.
            let is_audio = fit::EXTENSIONS.contains(&&*found) || found == "png";
            if found != extension && is_audio || taken.contains(&path.as_path()) {
                let path = path.display();
                let message = format!("{path}: this output needs a .{extension} name of its own");
                return Err(Failure::Usage(message));
            }
            console::claim(path, extension == "toml")?;
            taken.push(path);
        }
        Ok(())
    }

    fn fit(&self) -> Outcome<Fit> {
        let style = ProgressStyle::with_template("Matching {wide_bar} {percent}%");
        let bar = ProgressBar::new(BAR_STEPS as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let outcome = fit::from_files(&self.notes, &|done| {
            bar.set_position((done * BAR_STEPS) as u64);
            match failure::is_interrupted() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        bar.finish_and_clear();
        outcome.map_err(|error| match error {
            FitError::Cancelled => Failure::Interrupted,
            error => error.into(),
        })
    }
}

/// A file that appears only once it is committed.
struct Output<'a> {
    path: &'a Path,
    draft: Draft,
}

impl<'a> Output<'a> {
    fn new(path: &'a Path) -> Result<Self, FileError> {
        let draft = Draft::new(path).map_err(|cause| FileError::new(path, cause))?;
        Ok(Self { path, draft })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), FileError> {
        std::io::Write::write_all(self.draft.file(), bytes)
            .map_err(|cause| FileError::new(self.path, cause))
    }

    fn commit(self) -> Result<(), FileError> {
        failure::catch_interrupts_for(self.path);
        (self.draft.commit()).map_err(|cause| FileError::new(self.path, cause))
    }
}

/// A WAV file of each recording and then the patch.
fn comparison(fit: &Fit) -> hound::Result<Vec<u8>> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: analysis::RATE_HZ as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec)?;
    for note in fit.notes.iter().flat_map(fit::FittedNote::pair) {
        let gap = std::iter::repeat_n(0.0, analysis::frames(GAP_SECONDS));
        (note.into_iter().chain(gap)).try_for_each(|sample| writer.write_sample(sample))?;
    }
    writer.finalize()?;
    Ok(bytes.into_inner())
}
