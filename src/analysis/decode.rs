//! An audio file as a stream of frames, a packet at a time.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::NoteError;

const RATES_HZ: std::ops::RangeInclusive<u32> = 1_000..=768_000;
/// A float file may go over full scale, but a value beyond this is damage.
const LARGEST_SAMPLE: f32 = 1e6;

/// The mean of the channels, and how far the first channel is from it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub mid: f32,
    pub side: f32,
}

impl Frame {
    /// The frame of one sample from each channel. A damaged sample counts as zero.
    pub fn of(channels: &[f32]) -> Self {
        let sound = |&sample: &f32| {
            if sample.abs() < LARGEST_SAMPLE {
                sample
            } else {
                0.0
            }
        };
        let mid = channels.iter().map(sound).sum::<f32>() / channels.len() as f32;
        Self {
            mid,
            side: channels.first().map_or(0.0, sound) - mid,
        }
    }
}

/// Audio that arrives in pieces.
pub(super) trait Source {
    /// Appends the next frames, and returns false at the end.
    fn read(&mut self, frames: &mut Vec<Frame>) -> Result<bool, NoteError>;
}

impl Source for std::slice::Chunks<'_, f32> {
    fn read(&mut self, frames: &mut Vec<Frame>) -> Result<bool, NoteError> {
        let piece = self.next();
        frames.extend(piece.unwrap_or_default().chunks(1).map(Frame::of));
        Ok(piece.is_some())
    }
}

/// An open audio file.
pub(super) struct Decoder {
    format: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track_id: u32,
    interleaved: Vec<f32>,
    pub rate_hz: u32,
}

impl Decoder {
    /// Opens a file. Its content decides its format, not its name.
    pub fn open(path: &Path) -> Result<Self, NoteError> {
        if path.is_dir() {
            return Err(NoteError::Format("it is a folder".into()));
        }
        let stream = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(refusal)?;
        let no_audio = || NoteError::Format("it has no audio track".into());
        let track = format
            .default_track(TrackType::Audio)
            .ok_or_else(no_audio)?;
        let parameters = track.codec_params.as_ref().and_then(|all| all.audio());
        let parameters = parameters.ok_or_else(no_audio)?;
        let rate_hz = parameters.sample_rate.unwrap_or(0);
        if !RATES_HZ.contains(&rate_hz) {
            let cause = format!("its rate of {rate_hz} Hz is outside 1 to 768 kHz");
            return Err(NoteError::Format(cause));
        }
        Ok(Self {
            codec: symphonia::default::get_codecs()
                .make_audio_decoder(parameters, &Default::default())
                .map_err(refusal)?,
            track_id: track.id,
            format,
            interleaved: Vec::new(),
            rate_hz,
        })
    }
}

impl Source for Decoder {
    fn read(&mut self, frames: &mut Vec<Frame>) -> Result<bool, NoteError> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) => packet,
            Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                return Err(error.into());
            }
            // A file that is cut off or damaged is used as far as it goes.
            Ok(None) | Err(_) => return Ok(false),
        };
        if packet.track_id == self.track_id {
            match self.codec.decode(&packet) {
                Ok(audio) => {
                    let channels = audio.spec().channels().count().max(1);
                    audio.copy_to_vec_interleaved(&mut self.interleaved);
                    frames.extend(self.interleaved.chunks(channels).map(Frame::of));
                }
                Err(Error::IoError(_) | Error::DecodeError(_)) => {}
                Err(error) => return Err(refusal(error)),
            }
        }
        Ok(true)
    }
}

fn refusal(error: Error) -> NoteError {
    match error {
        Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.into(),
        Error::IoError(_) => NoteError::Format("it is empty or cut off".into()),
        Error::Unsupported(_) => NoteError::Format("its format is not known".into()),
        other => NoteError::Format(other.to_string()),
    }
}
