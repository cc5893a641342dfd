//! Guitar Pro 6's container: a small file system, which is usually compressed.

use crate::score::ScoreError;
use crate::score::notation::{MAX_UNPACKED_BYTES, archive};

const COMPRESSED: &[u8] = b"BCFZ";
const PLAIN: &[u8] = b"BCFS";
const SECTOR_BYTES: usize = 4096;
/// A sector that describes a file begins with this kind and name.
const SCORE_ENTRY: &[u8] = b"\x02\0\0\0score.gpif\0";
const SIZE_OFFSET: usize = 0x8c;
const SECTORS_OFFSET: usize = 0x94;

pub fn is_gpx(bytes: &[u8]) -> bool {
    // Text never has a zero, and the size or the header that follows always has.
    (bytes.starts_with(COMPRESSED) || bytes.starts_with(PLAIN))
        && bytes.iter().take(SECTOR_BYTES).any(|&byte| byte == 0)
}

/// The XML of the score.
pub fn unpack(bytes: &[u8]) -> Result<Vec<u8>, ScoreError> {
    let score = match bytes.strip_prefix(COMPRESSED) {
        Some(compressed) => find_score(&decompress(compressed)?),
        None => find_score(bytes),
    };
    score.ok_or_else(|| "it is a Guitar Pro 6 file that is cut off, damaged or locked".into())
}

fn number_at(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}

fn find_score(container: &[u8]) -> Option<Vec<u8>> {
    let disk = container.strip_prefix(PLAIN)?;
    let mut starts = (0..disk.len()).step_by(SECTOR_BYTES);
    let entry = &disk[starts.find(|&start| disk[start..].starts_with(SCORE_ENTRY))?..];
    let size = number_at(entry, SIZE_OFFSET).filter(|&size| size <= disk.len())?;
    let mut score = Vec::with_capacity(size);
    for index in 0..size.div_ceil(SECTOR_BYTES) {
        let start = number_at(entry, SECTORS_OFFSET + 4 * index)?.checked_mul(SECTOR_BYTES)?;
        score.extend(
            disk.get(start..)?
                .get(..SECTOR_BYTES.min(size - score.len()))?,
        );
    }
    Some(score)
}

/// Bits in order from each byte's highest.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn next(&mut self) -> Option<usize> {
        let bit = self.bytes.get(self.position / 8)? >> (7 - self.position % 8) & 1;
        self.position += 1;
        Some(usize::from(bit))
    }

    fn highest_first(&mut self, count: usize) -> Option<usize> {
        (0..count).try_fold(0, |number, _| Some(number << 1 | self.next()?))
    }

    fn lowest_first(&mut self, count: usize) -> Option<usize> {
        (0..count).try_fold(0, |number, place| Some(number | self.next()? << place))
    }

    /// Adds a few literal bytes, or a copy of earlier ones.
    fn unpack_run(&mut self, out: &mut Vec<u8>) -> Option<()> {
        if self.next()? == 0 {
            for _ in 0..self.lowest_first(2)? {
                out.push(self.highest_first(8)? as u8);
            }
        } else {
            let width = self.highest_first(4)?;
            let (distance, length) = (self.lowest_first(width)?, self.lowest_first(width)?);
            let start = out.len().checked_sub(distance)?;
            out.extend_from_within(start..start + length.min(distance));
        }
        Some(())
    }
}

/// Real files end a little short of their stated size, so what there is is returned.
fn decompress(compressed: &[u8]) -> Result<Vec<u8>, ScoreError> {
    let size = number_at(compressed, 0).unwrap_or(0);
    if size > MAX_UNPACKED_BYTES {
        return Err(archive::too_large());
    }
    let mut bits = Bits {
        bytes: compressed,
        position: 32,
    };
    let mut out = Vec::new();
    while out.len() < size && bits.unpack_run(&mut out).is_some() {}
    Ok(out)
}
