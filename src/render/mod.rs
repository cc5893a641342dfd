//! A score through the engine into an audio file, streamed so that length costs no memory.

mod flac;
mod performance;
mod sample;
mod wav;

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

pub use performance::{MAX_TAIL_SECONDS, Performance};
pub use sample::SampleFormat;

use crate::engine::{ControllerMap, Engine, SAMPLE_RATES_HZ};
use crate::file::{self, Draft, FileError};
use crate::patch::Patch;
use crate::score::Score;
use crate::tuning::KeyTable;

/// The fewest frames that are written at once, so that small blocks cost no more to store.
const WRITE_FRAMES: usize = 8192;

/// What plays.
#[derive(Debug, Clone, Default)]
pub struct Sound {
    /// The instrument.
    pub patch: Patch,
    /// A Scala tuning.
    pub scale: Option<KeyTable>,
    /// Which controllers move which parameters.
    pub controllers: ControllerMap,
}

impl Sound {
    /// A silent engine that has this sound.
    pub fn engine(&self, sample_rate_hz: f32, seed: u64) -> Engine {
        let mut engine = Engine::new(sample_rate_hz, seed);
        engine.load(&self.patch);
        engine.set_controllers(&self.controllers);
        engine.set_scale(self.scale.as_ref());
        engine
    }
}

/// How a score is rendered.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// Within [`SAMPLE_RATES_HZ`].
    pub sample_rate_hz: u32,
    /// By default `f32` in a WAV file and `s24` in a FLAC file.
    pub format: Option<SampleFormat>,
    /// The most frames that the engine is asked for at once.
    pub block_frames: usize,
    /// Seeds the engine's chance and the dither.
    pub seed: u64,
    /// The time after the score's end; by default until silence, up to [`MAX_TAIL_SECONDS`].
    pub tail_seconds: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sample_rate_hz: 44_100,
            format: None,
            block_frames: 512,
            seed: 0,
            tail_seconds: None,
        }
    }
}

/// A kind of audio file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    /// WAV, or RF64 past 4 GB.
    Wav,
    /// FLAC, which holds whole numbers only.
    Flac,
}

impl Container {
    /// The kind that a file's extension names.
    pub fn named_by(path: &Path) -> Option<Self> {
        match &*file::extension(path) {
            "wav" | "wave" => Some(Self::Wav),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }
}

/// What was written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Report {
    /// The length, tail included.
    pub seconds: f64,
    /// The largest sample, where 1 is full scale.
    pub peak: f32,
    /// Whether it still sounded after [`MAX_TAIL_SECONDS`], and was faded out.
    pub reached_cap: bool,
}

/// A file that takes stereo audio piece by piece.
trait Encoder {
    fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

/// Renders a score to a FLAC file if `path` says so, and otherwise to a WAV file, whole or not at
/// all. `progress` is told the seconds of the score done so far, and can stop the work.
pub fn to_file(
    score: &Score,
    sound: &Sound,
    settings: &Settings,
    path: &Path,
    progress: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Report, FileError> {
    let write = || {
        if !SAMPLE_RATES_HZ.contains(&(settings.sample_rate_hz as f32)) {
            let cause = format!(
                "{} Hz is not a sample rate of the engine",
                settings.sample_rate_hz
            );
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let mut draft = Draft::new(path)?;
        let longest_seconds = score.seconds() + settings.tail_seconds.unwrap_or(MAX_TAIL_SECONDS);
        let mut encoder: Box<dyn Encoder> = match Container::named_by(path) {
            Some(Container::Flac) => Box::new(flac::Flac::new(draft.file(), settings)?),
            _ => Box::new(wav::Wav::new(draft.file(), settings, longest_seconds)?),
        };
        let report = stream(score, sound, settings, &mut *encoder, progress)?;
        drop(encoder);
        draft.commit().map(|()| report)
    };
    write().map_err(|cause| FileError::new(path, cause))
}

fn stream(
    score: &Score,
    sound: &Sound,
    settings: &Settings,
    encoder: &mut dyn Encoder,
    mut progress: impl FnMut(f64) -> ControlFlow<()>,
) -> io::Result<Report> {
    let rate_hz = settings.sample_rate_hz as f32;
    let engine = sound.engine(rate_hz, settings.seed);
    let mut performance = Performance::new(engine, rate_hz, settings.tail_seconds);
    let block = settings.block_frames.max(1);
    let mut left = vec![0.0; WRITE_FRAMES.next_multiple_of(block)];
    let mut right = left.clone();
    let mut total_frames = 0;
    while !performance.is_over() {
        let blocks = left.chunks_mut(block).zip(right.chunks_mut(block));
        let frames = blocks
            .map(|(left, right)| performance.render(score, left, right))
            .sum();
        encoder.write(&left[..frames], &right[..frames])?;
        total_frames += frames as u64;
        if progress(performance.seconds()).is_break() {
            return Err(io::Error::new(
                io::ErrorKind::Interrupted,
                "stopped, and nothing was written",
            ));
        }
    }
    encoder.finish()?;
    Ok(Report {
        seconds: total_frames as f64 / f64::from(settings.sample_rate_hz),
        peak: performance.peak(),
        reached_cap: performance.reached_cap(),
    })
}
