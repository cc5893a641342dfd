//! Stereo FLAC, as RFC 9639 defines it.
//!
//! The encoder is our own because the Rust ones take longer than the instrument does. It fits one
//! predictor to each channel, where they try many.

mod bits;
mod frame;
mod predictor;

use std::io;

use symphonia::core::checksum::Md5;
use symphonia::core::io::Monitor;

use self::bits::BitWriter;
use self::frame::FrameEncoder;
use super::sample::Dither;
use super::{Encoder, SampleFormat, Settings};

const BLOCK_FRAMES: usize = 4096;
/// Starts the last block of metadata, which is the stream's description and has 34 bytes.
const STREAM_INFO: u32 = 0x8000_0022;
/// The header counts the audio's frames in 36 bits, and says zero for "unknown".
const MAX_COUNTED_FRAMES: u64 = (1 << 36) - 1;

pub struct Flac {
    sample_rate_hz: u32,
    format: SampleFormat,
    dither: Dither,
    /// The frames that do not yet fill a block.
    waiting: Vec<[i32; 2]>,
    encoder: FrameEncoder,
    written_frames: u64,
    /// Of the samples as a WAV file would hold them.
    md5: Md5,
    plain: Vec<u8>,
    header: Header,
}

/// What is known only at the end, with zeros until then.
#[derive(Default)]
struct Header {
    frames: u64,
    md5: [u8; 16],
}

impl Flac {
    pub fn new(settings: &Settings, frames: Option<u64>) -> io::Result<Self> {
        let format = settings.format.unwrap_or(SampleFormat::S24);
        if format == SampleFormat::F32 {
            let cause = "FLAC cannot hold f32 samples; choose s24 or s16";
            return Err(io::Error::other(cause));
        }
        Ok(Self {
            sample_rate_hz: settings.sample_rate_hz,
            format,
            dither: Dither::new(format, settings.seed),
            waiting: Vec::new(),
            encoder: FrameEncoder::default(),
            written_frames: 0,
            md5: Md5::default(),
            plain: Vec::new(),
            header: Header {
                frames: frames.unwrap_or(0),
                ..Header::default()
            },
        })
    }

    fn bits(&self) -> u32 {
        8 * self.format.bytes() as u32
    }

    /// Encodes the first `frames` that wait.
    fn flush(&mut self, frames: usize, out: &mut Vec<u8>) {
        let bits = self.bits();
        for block in self.waiting[..frames].chunks(BLOCK_FRAMES) {
            match self.format {
                SampleFormat::S16 => pack::<2>(block.as_flattened(), &mut self.plain),
                _ => pack::<3>(block.as_flattened(), &mut self.plain),
            }
            self.md5.process_buf_bytes(&self.plain);
            let number = (self.written_frames / BLOCK_FRAMES as u64) as u32;
            out.extend((self.encoder).encode(block, number, self.sample_rate_hz, bits));
            self.written_frames += block.len() as u64;
        }
        self.waiting.drain(..frames);
    }
}

fn pack<const WIDTH: usize>(samples: &[i32], bytes: &mut Vec<u8>) {
    bytes.resize(WIDTH * samples.len(), 0);
    for (slot, sample) in bytes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(samples) {
        slot.copy_from_slice(&sample.to_le_bytes()[..WIDTH]);
    }
}

impl Encoder for Flac {
    fn header(&self) -> Vec<u8> {
        let frames = match self.header.frames {
            frames @ ..=MAX_COUNTED_FRAMES => frames,
            _ => 0,
        };
        let mut out = BitWriter::default();
        for (bits, value) in [
            (32, STREAM_INFO),
            (16, BLOCK_FRAMES as u32),
            (16, BLOCK_FRAMES as u32),
            // The sizes of the smallest and the largest frame are left unknown.
            (24, 0),
            (24, 0),
            (20, self.sample_rate_hz),
            (3, 2 - 1),
            (5, self.bits() - 1),
            (4, (frames >> 32) as u32),
            (32, frames as u32),
        ] {
            out.put(bits, value);
        }
        [b"fLaC", out.aligned(), &self.header.md5].concat()
    }

    fn encode(&mut self, left: &[f32], right: &[f32], out: &mut Vec<u8>) {
        let dither = &mut self.dither;
        let round = |(&left, &right)| [dither.round(left), dither.round(right)];
        self.waiting.extend(left.iter().zip(right).map(round));
        self.flush(self.waiting.len() / BLOCK_FRAMES * BLOCK_FRAMES, out);
    }

    fn finish(&mut self, out: &mut Vec<u8>) {
        self.flush(self.waiting.len(), out);
        self.header = Header {
            frames: self.written_frames,
            md5: self.md5.md5(),
        };
    }
}
