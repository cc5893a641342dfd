//! The numbers and strings that the binary versions are made of.

use guitarpro::{GpError, GpResult};

use crate::score::{Place, ScoreError};
use crate::text;

const CUT_OFF: &str = "the Guitar Pro file is cut off or damaged";

pub type Read<T> = Result<T, ScoreError>;

pub struct Bytes<'a> {
    bytes: &'a [u8],
    position: usize,
    /// In hundredths, such as 510.
    pub version: u32,
}

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            position: 0,
            version: 0,
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> ScoreError {
        Place::Byte(self.position).error(cause)
    }

    /// The next byte, which is left to be read.
    pub fn peek(&self) -> u8 {
        self.bytes.get(self.position).copied().unwrap_or(0)
    }

    /// Has the `guitarpro` crate read on from here.
    pub fn delegate<T>(&mut self, read: impl FnOnce(&[u8], &mut usize) -> GpResult<T>) -> Read<T> {
        let mut end = self.position;
        let value = read(self.bytes, &mut end).map_err(|error| match error {
            GpError::UnexpectedEof { .. } => self.error(CUT_OFF),
            other => self.error(format!("the Guitar Pro file is damaged: {other}")),
        })?;
        self.take(end.saturating_sub(self.position))?;
        Ok(value)
    }

    pub fn take(&mut self, count: usize) -> Read<&'a [u8]> {
        let taken = self.bytes[self.position..].get(..count);
        let taken = taken.ok_or_else(|| self.error(CUT_OFF))?;
        self.position += count;
        Ok(taken)
    }

    /// Passes over a field that is there only if `is_present`.
    pub fn skip_if(&mut self, is_present: bool, count: usize) -> Read<()> {
        self.take(if is_present { count } else { 0 }).map(drop)
    }

    pub fn byte(&mut self) -> Read<u8> {
        Ok(self.take(1)?[0])
    }

    /// A byte that is there only if `is_present`, and otherwise 0.
    pub fn byte_if(&mut self, is_present: bool) -> Read<u8> {
        if is_present { self.byte() } else { Ok(0) }
    }

    pub fn signed(&mut self) -> Read<i8> {
        Ok(self.byte()?.cast_signed())
    }

    pub fn short(&mut self) -> Read<i16> {
        Ok(i16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    pub fn int(&mut self) -> Read<i32> {
        let bytes = self.take(4)?;
        Ok(i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
    }

    /// How many `things` follow, each of a byte or more.
    pub fn count(&mut self, things: &str) -> Read<usize> {
        let count = self.int()?;
        let left = self.bytes.len() - self.position;
        (usize::try_from(count).ok().filter(|&count| count <= left))
            .ok_or_else(|| self.error(format!("{CUT_OFF}: it has no room for {count} {things}")))
    }

    /// A string's length in a byte, and then a field of fixed size that holds it.
    pub fn padded_text(&mut self, size: usize) -> Read<String> {
        let length = usize::from(self.byte()?);
        Ok(text::decode(&self.take(size)?[..length.min(size)]))
    }

    /// A padded string after its size, in which the byte of its length is counted.
    pub fn text(&mut self) -> Read<String> {
        match self.count("letters")? {
            0 => self
                .byte()
                .and_then(|length| self.take(length.into()).map(text::decode)),
            size => self.padded_text(size - 1),
        }
    }

    pub fn skip_texts(&mut self, count: usize) -> Read<()> {
        (0..count).try_for_each(|_| self.text().map(drop))
    }
}
