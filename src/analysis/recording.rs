//! One note of a recording, cut out and measured.

use std::fmt;
use std::path::Path;

use super::distance::from_onset;
use super::onsets::Sound;
use super::resample::to_analysis_rate;
use super::spectrum::decibels;
use super::{Analysis, NoteError, Scan, channels, frames, hum, seconds};
use crate::dsp::peak;

/// The part of a note that is kept.
const KEPT_SECONDS: f32 = 6.0;
/// The part of a sound that is surely before its onset.
const LEAD_IN_SECONDS: f32 = 0.015;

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
    /// The first note of an audio file. The rest is not read.
    pub fn read(path: &Path, is_cancelled: &dyn Fn() -> bool) -> Result<Self, NoteError> {
        Scan::open(path, is_cancelled)?.first_note()
    }

    /// The first note of mono audio.
    pub fn from_samples(samples: &[f32], rate_hz: u32) -> Result<Self, NoteError> {
        Scan::of_samples(samples, rate_hz.max(1)).first_note()
    }

    /// The time of a sound's onset in its stream, and its note if it is one.
    pub(super) fn of(sound: &Sound, rate_hz: u32) -> (f32, Result<Self, NoteError>) {
        let mut whole = to_analysis_rate(channels::mono(&sound.frames, rate_hz), rate_hz);
        hum::remove(&mut whole);
        let onset = onset(&whole, sound.start_seconds > 0.0);
        let note = &whole[onset..whole.len().min(onset + frames(KEPT_SECONDS))];
        let mut recording = Self::measure(note);
        if let Ok(recording) = &mut recording
            && channels::is_clipped(&sound.frames)
        {
            recording.remarks.push(Remark::Clipped);
        }
        (sound.start_seconds + seconds(onset), recording)
    }

    fn measure(note: &[f32]) -> Result<Self, NoteError> {
        let peak = peak(note);
        if peak == 0.0 {
            return Err(NoteError::Silence);
        }
        let samples: Vec<f32> = note.iter().map(|sample| sample / peak).collect();
        let mut analysis = Analysis::of(&samples)?;
        analysis.gain_db = decibels(peak * peak);
        Ok(Self {
            samples,
            analysis,
            remarks: Vec::new(),
        })
    }
}

/// The first sample above a tenth of the peak. Where an earlier note still rings that loudly, it is
/// the first step between samples that stands out from that note's.
fn onset(sound: &[f32], has_lead_in: bool) -> usize {
    let (plain, lead_in) = (
        sound.len() - from_onset(sound).len(),
        frames(LEAD_IN_SECONDS),
    );
    if !has_lead_in || plain >= lead_in || sound.len() <= 6 * lead_in {
        return plain;
    }
    let steps: Vec<f32> = (sound[..6 * lead_in].windows(2))
        .map(|at| at[1] - at[0])
        .collect();
    let least = (0.1 * peak(&steps)).max(1.5 * peak(&steps[..lead_in]));
    (steps.iter().position(|step| step.abs() > least)).unwrap_or(lead_in)
}
