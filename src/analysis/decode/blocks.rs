//! The bytes of a file's audio, as packets for a codec or as a stream for a demultiplexer.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Take};
use std::ops::Range;

use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// About the size of a packet of equal blocks.
pub const PACKET_BYTES: u64 = 16_384;

/// How the audio's bytes are divided.
pub enum Framing {
    /// Into blocks of one size.
    Even { block_bytes: u64, block_frames: u64 },
    /// Into packets of these sizes, which know their own frames.
    Listed(std::vec::IntoIter<u64>),
}

/// A part of a file.
pub fn section(mut file: File, bytes: Range<u64>) -> io::Result<Take<File>> {
    file.seek(SeekFrom::Start(bytes.start))?;
    Ok(file.take(bytes.end.saturating_sub(bytes.start)))
}

impl Framing {
    pub fn next_packet(&mut self, audio: &mut impl Read) -> io::Result<Option<Packet>> {
        let wanted = match self {
            Self::Even { block_bytes, .. } => PACKET_BYTES.next_multiple_of(*block_bytes),
            Self::Listed(sizes) => sizes.next().unwrap_or(0),
        };
        let mut bytes = Vec::with_capacity(PACKET_BYTES as usize);
        let count = audio.take(wanted).read_to_end(&mut bytes)? as u64;
        let frames = match self {
            Self::Even {
                block_bytes,
                block_frames,
            } => count / *block_bytes * *block_frames,
            Self::Listed(_) => 0,
        };
        Ok((count > 0).then(|| Packet::new(0, Timestamp::ZERO, Duration::new(frames), bytes)))
    }
}
