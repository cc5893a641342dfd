//! An audio file as a stream of frames, a packet at a time.

mod blocks;
mod chunks;
mod headers;

use std::fs::File;
use std::io::{ErrorKind, Take};
use std::path::Path;

use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, well_known,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use symphonia::core::packet::Packet;

use self::blocks::{Framing, section};
use self::headers::Content;
use super::NoteError;
use crate::file::Kind;

/// The formats of [`Kind::Audio`] that are read.
const FORMATS: [&str; 10] = [
    "WAV", "Wave64", "AIFF", "CAF", "FLAC", "MP4", "3GP", "AAC", "MP3", "Ogg",
];
/// Codings that those formats may hold, and that are not decoded.
const OTHER_CODINGS: [(AudioCodecId, &str); 6] = [
    (well_known::CODEC_ID_OPUS, "Opus"),
    (well_known::CODEC_ID_AC3, "AC-3"),
    (well_known::CODEC_ID_EAC3, "E-AC-3"),
    (well_known::CODEC_ID_MP1, "MPEG layer 1"),
    (well_known::CODEC_ID_MP2, "MPEG layer 2"),
    (well_known::CODEC_ID_AAC, "HE-AAC or multichannel AAC"),
];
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

/// Where the packets of the audio track come from.
enum Packets {
    Framed(Framing, Take<File>),
    Track(Box<dyn FormatReader>, u32),
}

/// An open audio file.
pub(super) struct Decoder {
    packets: Packets,
    codec: Box<dyn AudioDecoder>,
    interleaved: Vec<f32>,
    /// The packets that were decoded, and those that could not be.
    counts: [usize; 2],
    pub rate_hz: u32,
    /// What the file's first bytes say that it is.
    pub kind: Kind,
}

impl Decoder {
    /// Opens a file. Its content decides its format, not its name.
    pub fn open(path: &Path) -> Result<Self, NoteError> {
        if path.is_dir() {
            return Err(NoteError::Format("it is a folder".into()));
        }
        let file = File::open(path)?;
        // A pipe can be read only once.
        let kind = if path.is_file() {
            Kind::read(path)?
        } else {
            Kind::Unknown
        };
        let content = match kind {
            Kind::Audio(format) if !FORMATS.contains(&format) => return Err(not_decoded(kind)),
            Kind::Audio(_) | Kind::Comparison => headers::content_of(&file)?,
            Kind::Unknown => Content::Other,
            _ => return Err(NoteError::Format(format!("it holds {kind}"))),
        };
        let (packets, parameters) = match content {
            Content::Packets(parameters, framing, bytes) => {
                (Packets::Framed(framing, section(file, bytes)?), *parameters)
            }
            Content::Embedded(bytes) => demultiplex(ReadOnlySource::new(section(file, bytes)?))
                .map_err(|error| refusal(error, kind))?,
            Content::Coding(coding) => {
                return Err(not_decoded(format!("{kind} coded as {coding}")));
            }
            Content::Other => demultiplex(file).map_err(|error| refusal(error, kind))?,
        };
        let codecs = symphonia::default::get_codecs();
        let codec =
            (codecs.make_audio_decoder(&parameters, &Default::default())).map_err(|error| {
                match OTHER_CODINGS.iter().find(|(id, _)| *id == parameters.codec) {
                    Some((_, coding)) => not_decoded(format!("{kind} coded as {coding}")),
                    None => refusal(error, kind),
                }
            })?;
        // An MP4 track's own rate has only 16 bits, so its codec knows better.
        let rate_hz = (codec.codec_params().sample_rate)
            .or(parameters.sample_rate)
            .unwrap_or(0);
        if !RATES_HZ.contains(&rate_hz) {
            let cause = format!("its rate of {rate_hz} Hz is outside 1 to 768 kHz");
            return Err(NoteError::Format(cause));
        }
        Ok(Self {
            packets,
            codec,
            interleaved: Vec::new(),
            counts: [0; 2],
            rate_hz,
            kind,
        })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, Error> {
        match &mut self.packets {
            Packets::Framed(framing, audio) => Ok(framing.next_packet(audio)?),
            Packets::Track(format, id) => loop {
                match format.next_packet()? {
                    Some(packet) if packet.track_id != *id => {}
                    packet => return Ok(packet),
                }
            },
        }
    }
}

fn demultiplex(
    source: impl MediaSource + 'static,
) -> Result<(Packets, AudioCodecParameters), Error> {
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let probe = symphonia::default::get_probe();
    let format = probe.probe(&Hint::new(), stream, Default::default(), Default::default())?;
    let audio = |track: &Track| Some((track.id, track.codec_params.as_ref()?.audio()?.clone()));
    let (id, parameters) = (format.default_track(TrackType::Audio).and_then(audio))
        .ok_or(Error::Unsupported("no audio track of a known coding"))?;
    Ok((Packets::Track(format, id), parameters))
}

impl Source for Decoder {
    fn read(&mut self, frames: &mut Vec<Frame>) -> Result<bool, NoteError> {
        let packet = match self.next_packet() {
            Ok(Some(packet)) => packet,
            Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                return Err(error.into());
            }
            _ if self.counts[1] > self.counts[0] => {
                return Err(refusal(
                    Error::DecodeError("most of it does not decode"),
                    self.kind,
                ));
            }
            // A file that is cut off or damaged is used as far as it goes.
            Ok(None) | Err(_) => return Ok(false),
        };
        match self.codec.decode(&packet) {
            Ok(audio) => {
                let channels = audio.spec().channels().count().max(1);
                audio.copy_to_vec_interleaved(&mut self.interleaved);
                frames.extend(self.interleaved.chunks(channels).map(Frame::of));
                self.counts[0] += 1;
            }
            Err(Error::IoError(_) | Error::DecodeError(_)) => self.counts[1] += 1,
            Err(error) => return Err(refusal(error, self.kind)),
        }
        Ok(true)
    }
}

fn not_decoded(what: impl std::fmt::Display) -> NoteError {
    NoteError::Format(format!("it is {what}, which Catgut does not decode"))
}

pub(super) fn unknown_format() -> NoteError {
    NoteError::Format("its format is not known".into())
}

fn refusal(error: Error, kind: Kind) -> NoteError {
    match error {
        // A wrong length in a header makes a seek fail.
        Error::IoError(error)
            if !matches!(
                error.kind(),
                ErrorKind::UnexpectedEof | ErrorKind::InvalidInput
            ) =>
        {
            error.into()
        }
        _ if kind == Kind::Unknown => unknown_format(),
        Error::IoError(_) => NoteError::Format(format!("it is {kind}, but is cut off or damaged")),
        Error::Unsupported(what) => NoteError::Format(format!(
            "it is {kind} of a sort that Catgut does not decode: {what}"
        )),
        other => NoteError::Format(format!("it is {kind}, but {other}")),
    }
}
