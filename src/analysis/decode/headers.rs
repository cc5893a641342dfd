//! The headers of WAV, RF64, Wave64, AIFF and CAF files.
//!
//! Recorders that stream or lose power leave wrong lengths, and editors leave out padding. Symphonia
//! refuses such headers and knows no RF64, so they are read here and it only decodes the samples.

use std::fs::File;
use std::io::Seek;
use std::ops::Range;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::blocks::{Framing, PACKET_BYTES};
use super::chunks::{Chunks, Layout};
use crate::analysis::NoteError;
use crate::text;

/// The part of a format chunk that is used.
const FORMAT_BYTES: u64 = 40;
const MOST_CHANNELS: u64 = 1024;
/// The most of a table of packets that is read: enough for hours.
const TABLE_BYTES: u64 = 1 << 20;

/// What a file holds.
pub enum Content {
    /// Audio for a codec, in these bytes.
    Packets(Box<AudioCodecParameters>, Framing, Range<u64>),
    /// An MP3 stream in these bytes.
    Embedded(Range<u64>),
    /// A format that is left to Symphonia.
    Other,
    /// Audio in a coding of this name, which is not decoded.
    Coding(String),
}

/// Reads a file's header, and leaves the file at its start.
pub fn content_of(mut file: &File) -> Result<Content, NoteError> {
    let mut chunks = Chunks {
        file,
        file_bytes: file.metadata()?.len(),
        layout: Layout::RIFF,
    };
    let magic = chunks.read(0, 4)?;
    chunks.layout = match &*magic {
        b"RIFX" | b"FORM" => Layout::IFF,
        b"riff" => Layout::WAVE64,
        b"caff" => Layout::CAF,
        _ => Layout::RIFF,
    };
    let content = match &*magic {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff" => chunks.wave(),
        b"FORM" => chunks.aiff(),
        b"caff" => chunks.caf(),
        _ => Ok(Content::Other),
    };
    file.rewind()?;
    content
}

impl Chunks<'_> {
    fn wave(&mut self) -> Result<Content, NoteError> {
        let format = self.find(b"fmt ")?;
        let format = self.read(format.start, FORMAT_BYTES)?;
        let mut data = self.find(b"data")?;
        if let Some(([b'd', b's', b'6', b'4'], lengths)) = self.chunk_at(12)? {
            let length = self.read(lengths.start + 8, 8)?;
            data.end = data.start.saturating_add(self.number(&length, 0..8));
        }
        let bytes = self.samples(data)?;
        let [tag, channels, rate_hz, block_bytes, bits, subformat] =
            [0..2, 2..4, 4..8, 12..14, 14..16, 24..26].map(|place| self.number(&format, place));
        let stated_width = block_bytes / channels.max(1);
        let width = match bits.div_ceil(8) {
            0 => stated_width,
            3 if stated_width == 4 => 4,
            width => width,
        };
        let adpcm = |codec, header_bytes: u64, header_frames: u64| {
            let frames = 2 * stated_width.saturating_sub(header_bytes) + header_frames;
            Some((codec, stated_width, frames))
        };
        let tag = if tag == 0xfffe { subformat } else { tag };
        let coding = match tag {
            1 if width == 1 => Some((CODEC_ID_PCM_U8, 1, 1)),
            1 | 3 => linear(width, tag == 3, self.layout.is_big_endian),
            2 => adpcm(CODEC_ID_ADPCM_MS, 7, 2),
            6 => Some((CODEC_ID_PCM_ALAW, 1, 1)),
            7 => Some((CODEC_ID_PCM_MULAW, 1, 1)),
            0x11 if bits == 4 => adpcm(CODEC_ID_ADPCM_IMA_WAV, 4, 1),
            0x55 => return Ok(Content::Embedded(bytes)),
            _ => None,
        };
        let name = match tag {
            0x20 => "Yamaha ADPCM".to_owned(),
            0x31 => "GSM 6.10".to_owned(),
            0x38 => "NMS ADPCM".to_owned(),
            0x14 | 0x40 | 0x45 | 0x64 => "G.726 ADPCM".to_owned(),
            0x50 => "MPEG layer 2".to_owned(),
            0x65 | 0x28f => "G.722".to_owned(),
            0x160..=0x163 => "WMA".to_owned(),
            0x2000 => "AC-3".to_owned(),
            _ => format!("format {tag:#06x} of {bits} bits"),
        };
        content(coding.ok_or(name), channels, rate_hz, bytes)
    }

    fn aiff(&mut self) -> Result<Content, NoteError> {
        let common = self.find(b"COMM")?;
        let is_compressed = self.read(8, 4)? == b"AIFC" && common.end - common.start >= 22;
        let common = self.read(common.start, FORMAT_BYTES)?;
        let sound = self.find(b"SSND")?;
        let (offset, mut bytes) = (self.read(sound.start, 4)?, self.samples(sound)?);
        bytes.start += 8 + self.number(&offset, 0..4);
        let [channels, bits, exponent, mantissa] =
            [0..2, 6..8, 8..10, 10..18].map(|place| self.number(&common, place));
        // The rate is an 80-bit float.
        let rate_hz = (mantissa as f64 * (exponent as f64 - 16_446.0).exp2()).round() as u64;
        let compression = common
            .get(18..22)
            .filter(|_| is_compressed)
            .unwrap_or(b"NONE");
        let width = bits.div_ceil(8);
        let coding = match &*compression.to_ascii_lowercase() {
            b"none" | b"twos" => linear(width, false, true),
            b"sowt" => linear(width, false, false),
            b"in24" => linear(3, false, true),
            b"in32" => linear(4, false, true),
            b"42ni" | b"42n1" => linear(3, false, false),
            b"23ni" => linear(4, false, false),
            b"fl32" => linear(4, true, true),
            b"fl64" => linear(8, true, true),
            b"raw " => Some((CODEC_ID_PCM_U8, 1, 1)),
            id => apple_coding(id),
        };
        content(
            coding.ok_or_else(|| apple_name(compression, bits)),
            channels,
            rate_hz,
            bytes,
        )
    }

    fn caf(&mut self) -> Result<Content, NoteError> {
        let description = self.find(b"desc")?;
        let description = self.read(description.start, FORMAT_BYTES)?;
        let data = self.find(b"data")?;
        let mut bytes = self.samples(data)?;
        // The samples follow a count of edits.
        bytes.start += 4;
        let [rate, flags, packet_bytes, channels, bits] =
            [0..8, 12..16, 16..20, 24..28, 28..32].map(|place| self.number(&description, place));
        let rate_hz = f64::from_bits(rate).round() as u64;
        let id = description.get(8..12).unwrap_or_default();
        let coding = match id {
            b"lpcm" => linear(
                packet_bytes / channels.max(1),
                flags & 1 != 0,
                flags & 2 == 0,
            ),
            b"aac " | b".mp3" | b"flac" => return Ok(Content::Other),
            b"alac" => {
                let (cookie, table) = (self.find(b"kuki")?, self.find(b"pakt")?);
                let [cookie, table] = [cookie, table]
                    .map(|at| self.read(at.start, (at.end - at.start).min(TABLE_BYTES)));
                let mut parameters = parameters(CODEC_ID_ALAC, channels, rate_hz)?;
                parameters.with_extra_data(cookie?.into());
                return Ok(Content::Packets(parameters, packet_sizes(&table?), bytes));
            }
            id => apple_coding(id),
        };
        content(
            coding.ok_or_else(|| apple_name(id, bits)),
            channels,
            rate_hz,
            bytes,
        )
    }
}

/// A CAF file's table has a header of 24 bytes, and then each size in digits of seven bits.
fn packet_sizes(table: &[u8]) -> Framing {
    let numbers = table
        .get(24..)
        .unwrap_or_default()
        .split_inclusive(|byte| byte & 0x80 == 0);
    let size = |digits: &[u8]| {
        digits
            .iter()
            .fold(0, |size, digit| size << 7 | u64::from(digit & 0x7f))
    };
    let sizes: Vec<u64> = numbers
        .map(|digits| size(digits).min(TABLE_BYTES))
        .collect();
    Framing::Listed(sizes.into_iter())
}

/// The codings that AIFF and CAF name alike.
fn apple_coding(id: &[u8]) -> Option<Coding> {
    match id {
        b"alaw" => Some((CODEC_ID_PCM_ALAW, 1, 1)),
        b"ulaw" => Some((CODEC_ID_PCM_MULAW, 1, 1)),
        b"ima4" => Some((CODEC_ID_ADPCM_IMA_QT, 34, 64)),
        _ => None,
    }
}

fn apple_name(id: &[u8], bits: u64) -> String {
    let id = text::printable(String::from_utf8_lossy(id).trim());
    match bits {
        0 => format!("`{id}`"),
        _ => format!("`{id}` of {bits} bits"),
    }
}

/// A codec, with the bytes and the frames of one channel's block.
type Coding = (AudioCodecId, u64, u64);

fn linear(width: u64, is_float: bool, is_big_endian: bool) -> Option<Coding> {
    let codecs = match (width, is_float) {
        (1, false) => [CODEC_ID_PCM_S8; 2],
        (2, false) => [CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE],
        (3, false) => [CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE],
        (4, false) => [CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE],
        (4, true) => [CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE],
        (8, true) => [CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE],
        _ => return None,
    };
    Some((codecs[usize::from(is_big_endian)], width, 1))
}

fn content(
    coding: Result<Coding, String>,
    channels: u64,
    rate_hz: u64,
    bytes: Range<u64>,
) -> Result<Content, NoteError> {
    let (codec, channel_bytes, block_frames) = match coding {
        Ok(coding) => coding,
        Err(name) => return Ok(Content::Coding(name)),
    };
    let mut parameters = parameters(codec, channels, rate_hz)?;
    let block_bytes = channel_bytes * channels;
    if block_bytes == 0 {
        return Err(NoteError::Format(
            "its header states blocks of no size".into(),
        ));
    }
    (parameters.with_frames_per_block(block_frames))
        .with_max_frames_per_packet(PACKET_BYTES.div_ceil(block_bytes) * block_frames);
    Ok(Content::Packets(
        parameters,
        Framing::Even {
            block_bytes,
            block_frames,
        },
        bytes,
    ))
}

fn parameters(
    codec: AudioCodecId,
    channels: u64,
    rate_hz: u64,
) -> Result<Box<AudioCodecParameters>, NoteError> {
    if !(1..=MOST_CHANNELS).contains(&channels) {
        let cause = format!("its header states {channels} channels, not 1 to {MOST_CHANNELS}");
        return Err(NoteError::Format(cause));
    }
    let mut parameters = Box::new(AudioCodecParameters::new());
    (parameters.for_codec(codec))
        .with_sample_rate(u32::try_from(rate_hz).unwrap_or(u32::MAX))
        .with_channels(Channels::Discrete(channels as u16));
    Ok(parameters)
}
