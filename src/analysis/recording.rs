//! The first note of a recording, cut out and measured.

use std::fmt;
use std::path::Path;

use super::decode::{Decoder, Frame, Source};
use super::distance::from_onset;
use super::first_note::{SEARCH_MINUTES, Sound, Sounds};
use super::resample::to_analysis_rate;
use super::statistics::greatest;
use super::{Analysis, NoteError, frames, seconds};

/// The most sounds that are examined before a file is refused.
const MOST_SOUNDS: usize = 24;
/// The part of a note that is kept.
const KEPT_SECONDS: f32 = 6.0;
/// Microphones in opposite phase cancel in the mix, which leaves it this far under the side.
const CANCELLED_POWER: f32 = 0.05;

/// Something that the player should know about a recording that was accepted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Remark {
    /// The waveform's peaks are cut off.
    Clipped,
    /// The file holds more than the note that was used.
    FirstNote {
        /// Where that note starts.
        start_seconds: f32,
    },
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Clipped => formatter.write_str(
                "the note is clipped, so the patch may be too bright. Record it at a lower level",
            ),
            Self::FirstNote { start_seconds } => write!(
                formatter,
                "the file is longer than one note; only its first note, at {start_seconds:.2} s, was used"
            ),
        }
    }
}

/// One recorded note.
#[derive(Debug, Clone)]
pub struct Recording {
    /// The note in mono from its onset, at [`RATE_HZ`](super::RATE_HZ), with a peak of 1.
    pub samples: Vec<f32>,
    /// What was measured.
    pub analysis: Analysis,
    /// Warnings and notices.
    pub remarks: Vec<Remark>,
}

impl Recording {
    /// The first note of a WAV, FLAC, AIFF, MP3 or Ogg Vorbis file. The rest is not read.
    pub fn read(path: &Path, is_cancelled: &dyn Fn() -> bool) -> Result<Self, NoteError> {
        let mut decoder = Decoder::open(path)?;
        let rate_hz = decoder.rate_hz;
        Self::first_of(&mut decoder, rate_hz, is_cancelled)
    }

    /// The first note of mono audio.
    pub fn from_samples(samples: &[f32], rate_hz: u32) -> Result<Self, NoteError> {
        Self::first_of(&mut samples.chunks(4096), rate_hz.max(1), &|| false)
    }

    /// Sounds that are not notes, such as room noise or a knock, are passed over. If there is no
    /// note, the error is that of the loudest sound.
    fn first_of(
        source: &mut dyn Source,
        rate_hz: u32,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Self, NoteError> {
        let mut sounds = Sounds::new(source, rate_hz, is_cancelled);
        let mut loudest = (0.0, NoteError::Silence);
        for _ in 0..MOST_SOUNDS {
            let Some(sound) = sounds.next()? else { break };
            let peak = greatest(sound.frames.iter().map(|at| at.mid.abs() + at.side.abs()));
            match Self::of(sound, rate_hz) {
                Err(NoteError::Chord) => return Err(NoteError::Chord),
                Err(error) if peak > loudest.0 => loudest = (peak, error),
                Err(_) => {}
                found => return found,
            }
        }
        Err(match loudest.1 {
            NoteError::Silence if sounds.is_exhausted() => NoteError::LongSilence(SEARCH_MINUTES),
            error => error,
        })
    }

    fn of(sound: Sound, rate_hz: u32) -> Result<Self, NoteError> {
        let mut remarks = Vec::new();
        if [1.0, -1.0]
            .iter()
            .any(|&side| is_clipped(&sound.frames, side))
        {
            remarks.push(Remark::Clipped);
        }
        let whole = to_analysis_rate(mono(sound.frames), rate_hz);
        let note = from_onset(&whole);
        if sound.has_sequel {
            let start_seconds = sound.start_seconds + seconds(whole.len() - note.len());
            remarks.push(Remark::FirstNote { start_seconds });
        }
        let peak = greatest(note.iter().map(|sample| sample.abs()));
        if peak == 0.0 {
            return Err(NoteError::Silence);
        }
        let kept = note.iter().take(frames(KEPT_SECONDS));
        let samples: Vec<f32> = kept.map(|sample| sample / peak).collect();
        Ok(Self {
            analysis: Analysis::of(&samples)?,
            samples,
            remarks,
        })
    }
}

/// The mix of the channels, without its constant offset.
fn mono(frames: Vec<Frame>) -> Vec<f32> {
    let centred = |part: fn(&Frame) -> f32| -> Vec<f32> {
        let sum: f64 = frames.iter().map(|frame| f64::from(part(frame))).sum();
        let offset = (sum / frames.len() as f64) as f32;
        frames.iter().map(|frame| part(frame) - offset).collect()
    };
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let (mid, side) = (centred(|frame| frame.mid), centred(|frame| frame.side));
    if energy(&mid) < CANCELLED_POWER * energy(&side) {
        side
    } else {
        mid
    }
}

/// Whether a channel runs into a ceiling, at any level: it has several flat tops at its extreme,
/// each entered at a slope that a smooth crest does not have.
fn is_clipped(frames: &[Frame], side: f32) -> bool {
    [1.0, -1.0].iter().any(|polarity| {
        let sample = |frame: &Frame| polarity * (frame.mid + side * frame.side);
        let ceiling = greatest(frames.iter().map(sample));
        let is_flat = |frame: &Frame| sample(frame) > 0.9998 * ceiling;
        let tops = frames.windows(5).filter(|run| {
            sample(&run[0]) < 0.997 * ceiling && !is_flat(&run[1]) && run[2..].iter().all(is_flat)
        });
        // Coarse steps make flat tops of their own in a very quiet file.
        ceiling > 0.02 && tops.count() >= 3
    })
}
