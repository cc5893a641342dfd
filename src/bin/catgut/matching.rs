//! `catgut match`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use catgut::fit::performance::{self, Take};
use catgut::fit::{self, Audition, MatchError, READING_SHARE, RecordedNote, Recordings};
use catgut::internal::{file, text};
use catgut::patch::{Matched, Preset};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use crate::failure::{self, Failure, Outcome};
use crate::match_outputs::Outputs;
use crate::overwrite::Overwrite;
use crate::song::{Selection, SongOptions};
use crate::{console, sound};

const BAR_STEPS: f32 = 1000.0;
/// The most notes in a comparison or a plot.
const MOST_COMPARED: usize = 64;

/// Fit a patch to recorded plucks, or to a recording of a song
#[derive(clap::Args)]
#[command(mut_group("Selection", |group| group.requires("notes")))]
#[command(after_help = "Examples:
  catgut match take.m4a -o guitar.toml
  catgut match e2.flac g3.flac e5.flac -o guitar.toml --compare ab.wav --plot ab.png
  catgut match notes/ --like steel -o guitar.toml
  catgut match performance.wav --notes song.mid -o guitar.toml
  catgut play greensleeves --preset guitar.toml

Play one note at a time and let each ring. Soft and hard plucks of a key become velocity layers.
Or play any piece, and give its MIDI file or tab with --notes.")]
pub struct Match {
    /// Files or folders of WAV, FLAC, AIFF, CAF, m4a, MP3, Vorbis or Opus, with up to 500 notes in all
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
    /// The MIDI file or tab of the music in a recording. Give one for each, in order, or one for all
    #[arg(long, value_name = "SONG")]
    notes: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// The preset to write, or - for standard output
    #[arg(
        short,
        long,
        value_name = "PATCH.toml",
        required_unless_present = "json"
    )]
    output: Option<PathBuf>,
    /// Take all but the tone from this preset: its room, sympathy, release, level and so on
    #[arg(long, value_name = "NAME|FILE")]
    like: Option<PathBuf>,
    /// Keep this matched guitar's notes, and learn from the songs how it follows strength and string
    #[arg(long, value_name = "NAME|FILE", requires = "notes")]
    from: Option<PathBuf>,
    /// Write each note and then the patch, to listen to
    #[arg(long, value_name = "FILE.wav")]
    compare: Option<PathBuf>,
    /// Draw the spectrograms of each note and of the patch
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
    /// Print each note's file, time, key, velocity and distance as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Match {
    pub fn run(self) -> Outcome {
        let is_piped = [&self.output, &self.compare, &self.plot]
            .into_iter()
            .flatten()
            .any(|path| file::is_standard_output(path));
        if is_piped && self.json {
            return Err(Failure::Usage(
                "--json and the output `-` both need standard output".into(),
            ));
        }
        let outputs = Outputs {
            preset: self.output.as_deref(),
            comparison: self.compare.as_deref(),
            plot: self.plot.as_deref(),
            overwrite: self.overwrite,
        };
        let model = self.like.as_deref().map(sound::find_preset).transpose()?;
        let recordings = self
            .recordings
            .iter()
            .flat_map(|path| fit::recordings_in(path));
        outputs.check(
            &recordings
                .flatten()
                .chain(self.like.clone())
                .chain(self.from.clone())
                .chain(self.notes.clone())
                .collect::<Vec<_>>(),
        )?;
        failure::catch_interrupts();

        let fitted = match self.notes.is_empty() {
            true => self.fit_notes()?,
            false => self.fit_takes()?,
        };
        let preset = match &model {
            Some(model) => fit::played_as(&fitted.preset, model).to_toml(),
            None => fitted.preset.to_toml(),
        };
        outputs.write(&preset, &fitted.pairs)?;
        match self.json {
            true => console::print(fitted.json),
            false => console::print(fitted.report),
        }
    }

    fn fit_notes(&self) -> Outcome<Fitted> {
        let recordings = with_bar(0.0..READING_SHARE, |progress| {
            Recordings::read(&self.recordings, progress)
        })?;
        for passed_over in &recordings.passed_over {
            console::remark(format_args!("warning: passed over {passed_over}"));
        }
        let found = with_bar(READING_SHARE..1.0, |progress| recordings.fit(progress))?;
        for note in found.notes.iter().map(|note| &note.recorded) {
            (note.recording.remarks.iter()).for_each(|remark| console::warn(note, remark));
        }
        let note = |note: &fit::NoteMatch| {
            let RecordedNote { file, seconds, .. } = &note.recorded;
            note_json(
                file,
                *seconds,
                note.report.key,
                note.velocity,
                note.report.distance_db,
            )
        };
        Ok(Fitted {
            pairs: match self.compare.is_some() || self.plot.is_some() {
                true => pairs(&found),
                false => Vec::new(),
            },
            report: self.report(&found),
            json: json!({ "notes": found.notes.iter().map(note).collect::<Vec<_>>() }),
            preset: found.preset,
        })
    }

    fn fit_takes(&self) -> Outcome<Fitted> {
        let (recordings, songs) = (self.recordings.len(), self.notes.len());
        if songs != 1 && songs != recordings {
            return Err(Failure::Usage(format!(
                "{} and {} were given. Each recording needs its own --notes, or one serves for all",
                text::count(recordings, "recording"),
                text::count(songs, "song"),
            )));
        }
        let guitar = self.from.as_deref().map(matched_notes).transpose()?;
        let mut takes = Vec::new();
        for (recording, path) in self.recordings.iter().zip(self.notes.iter().cycle()) {
            let song = SongOptions::as_written(path, self.selection.clone()).read()?;
            takes.push(Take::new(recording, path.to_string_lossy(), song.score));
        }
        let found = with_bar(0.0..1.0, |progress| {
            performance::fit_from(guitar.as_deref(), &takes, progress)
        })?;
        let (mut report, mut notes, mut takes) = (String::new(), Vec::new(), Vec::new());
        for take in &found.takes {
            (take.remarks.iter()).for_each(|remark| console::warn(take.file.display(), remark));
            report += &format!("{take}\n");
            notes.extend(take.notes.iter().map(|note| {
                note_json(
                    &take.file,
                    note.seconds,
                    note.key,
                    note.velocity,
                    note.distance_db,
                )
            }));
            takes.push(json!({
                "file": take.file.to_string_lossy(),
                "song": take.song,
                "seconds": rounded(take.start_seconds()),
                "notes": take.notes.len(),
                "song_notes": take.song_notes,
                "cents": rounded(take.cents),
                "distance": rounded(take.distance_db),
            }));
        }
        Ok(Fitted {
            report: report + &self.summary(notes.len()),
            json: json!({ "notes": notes, "takes": takes }),
            pairs: found.takes.into_iter().map(|take| take.pair).collect(),
            preset: found.preset,
        })
    }

    fn summary(&self, notes: usize) -> String {
        let output = self.output.clone().unwrap_or_default();
        format!(
            "{}: a patch of {}",
            output.display(),
            text::count(notes, "note")
        )
    }

    fn report(&self, found: &fit::Match) -> String {
        let matched = found.preset.patch.matched.as_ref();
        let layers = matched.map_or(1, |matched| matched.velocities().len());
        let line = |note: &fit::NoteMatch| match layers {
            1 => format!(
                "{}: {}
",
                note.recorded, note.report
            ),
            _ => format!(
                "{}: {}, velocity {}
",
                note.recorded, note.report, note.velocity
            ),
        };
        let mut report: String = found.notes.iter().map(line).collect();
        report += &self.summary(found.notes.len());
        if layers > 1 {
            report += &format!(" in {layers} velocity layers");
        }
        if let Some(repeat_db) = found.repeat_db {
            report += &format!(", whose repeats differ by {repeat_db:.1} dB");
        }
        report
    }
}

/// What either kind of match gives.
struct Fitted {
    preset: Preset,
    /// What was recorded, and what the preset plays for it.
    pairs: Vec<[Vec<f32>; 2]>,
    report: String,
    json: Value,
}

fn matched_notes(preset: &Path) -> Outcome<Arc<Matched>> {
    sound::find_preset(preset)?.patch.matched.ok_or_else(|| {
        Failure::Usage(format!(
            "--from needs a preset that was matched to recordings, and {} has no matched notes",
            text::printable(&preset.to_string_lossy())
        ))
    })
}

fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e3).round() / 1e3
}

fn note_json(file: &Path, seconds: f32, key: u8, velocity: u8, distance_db: f32) -> Value {
    json!({
        "file": file.to_string_lossy(),
        "seconds": rounded(seconds),
        "key": key,
        "velocity": velocity,
        "distance": rounded(distance_db),
    })
}

/// Each note as recorded and as played, or an even choice of them.
fn pairs(found: &fit::Match) -> Vec<[Vec<f32>; 2]> {
    let (count, audition) = (found.notes.len(), Audition::new());
    let shown = count.min(MOST_COMPARED);
    if shown < count {
        console::remark(format_args!("{shown} of the {count} notes are compared"));
    }
    let chosen = (0..shown).map(|index| &found.notes[index * count / shown]);
    chosen.map(|note| found.pair(note, &audition)).collect()
}

/// Does the part of the work that fills `span` of a progress bar. Ctrl-C stops it.
fn with_bar<T>(
    span: std::ops::Range<f32>,
    work: impl FnOnce(fit::Progress) -> Result<T, MatchError>,
) -> Outcome<T> {
    let style = ProgressStyle::with_template("Matching {wide_bar} {percent}%");
    let bar = ProgressBar::new(BAR_STEPS as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let outcome = work(&|done| {
        bar.set_position(((span.start + done * (span.end - span.start)) * BAR_STEPS) as u64);
        match failure::is_interrupted() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    bar.finish_and_clear();
    outcome.map_err(|error| match error {
        MatchError::Cancelled => Failure::Interrupted,
        error => error.into(),
    })
}
