//! Stereo FLAC, a frame at a time.

use std::fs::File;
use std::io::{self, Seek, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::sample::Dither;
use super::{Encoder, SampleFormat, Settings};

const BLOCK_FRAMES: usize = 4096;
/// `flacenc` takes rates up to 96 kHz, though the format goes far higher. No frame can state this
/// rate, so frames made with it defer to the file's header, which gets the true one.
const MAX_ENCODER_RATE_HZ: u32 = 96_000;
const DEFERRING_RATE_HZ: u32 = 95_999;
/// Where the header's 20 bits of sample rate start.
const RATE_OFFSET: usize = 18;

pub struct Flac<'a> {
    file: &'a mut File,
    sample_rate_hz: u32,
    config: Verified<config::Encoder>,
    info: StreamInfo,
    block: (FrameBuf, Context),
    dither: Dither,
    /// Interleaved samples that do not yet fill a block.
    waiting: Vec<i32>,
}

fn failed(error: impl ToString) -> io::Error {
    io::Error::other(error.to_string())
}

fn to_bytes(part: &impl BitRepr) -> io::Result<Vec<u8>> {
    let mut sink = ByteSink::with_capacity(part.count_bits());
    part.write(&mut sink).map_err(failed)?;
    Ok(sink.into_inner())
}

impl<'a> Flac<'a> {
    pub fn new(file: &'a mut File, settings: &Settings) -> io::Result<Self> {
        let format = settings.format.unwrap_or(SampleFormat::S24);
        if format == SampleFormat::F32 {
            return Err(failed("FLAC cannot hold f32 samples; choose s24 or s16"));
        }
        let bits = 8 * format.bytes();
        let rate_hz = match settings.sample_rate_hz {
            rate_hz @ ..=MAX_ENCODER_RATE_HZ => rate_hz,
            _ => DEFERRING_RATE_HZ,
        };
        let config = config::Encoder::default().into_verified();
        let mut flac = Self {
            file,
            sample_rate_hz: settings.sample_rate_hz,
            config: config.map_err(|(_, error)| failed(error))?,
            info: StreamInfo::new(rate_hz as usize, 2, bits).map_err(failed)?,
            block: (
                FrameBuf::with_size(2, BLOCK_FRAMES).map_err(failed)?,
                Context::new(bits, 2),
            ),
            dither: Dither::new(format, settings.seed),
            waiting: Vec::new(),
        };
        flac.write_header()?;
        Ok(flac)
    }

    fn write_header(&mut self) -> io::Result<()> {
        self.info
            .set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES)
            .map_err(failed)?;
        self.info.set_md5_digest(&self.block.1.md5_digest());
        let mut header = to_bytes(&Stream::with_stream_info(self.info.clone()))?;
        let [_, high, middle, low] = (self.sample_rate_hz << 4).to_be_bytes();
        let rate = &mut header[RATE_OFFSET..RATE_OFFSET + 3];
        rate.copy_from_slice(&[high, middle, low | rate[2] & 0x0f]);
        self.file.rewind()?;
        self.file.write_all(&header)
    }

    fn write_block(&mut self) -> io::Result<()> {
        let samples = self.waiting.len().min(2 * BLOCK_FRAMES);
        self.block
            .fill_interleaved(&self.waiting[..samples])
            .map_err(failed)?;
        self.waiting.drain(..samples);
        let number = self.block.1.current_frame_number().unwrap_or(0);
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &self.block.0, number, &self.info);
        let frame = frame.map_err(failed)?;
        self.info.update_frame_info(&frame);
        self.file.write_all(&to_bytes(&frame)?)
    }
}

impl Encoder for Flac<'_> {
    fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()> {
        let samples = left
            .iter()
            .zip(right)
            .flat_map(|(&left, &right)| [left, right]);
        self.waiting
            .extend(samples.map(|sample| self.dither.round(sample)));
        while self.waiting.len() >= 2 * BLOCK_FRAMES {
            self.write_block()?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        if !self.waiting.is_empty() {
            self.write_block()?;
        }
        self.write_header()
    }
}
