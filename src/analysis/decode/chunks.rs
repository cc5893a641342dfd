//! Finding chunks in a file whose lengths may be wrong.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::analysis::NoteError;

/// How far a chunk is searched for, where the lengths before it lead nowhere.
const SEARCH_BYTES: u64 = 1 << 20;
const MOST_CHUNKS: usize = 4096;

/// How one family of formats lays out its chunks.
#[derive(Clone, Copy)]
pub struct Layout {
    pub is_big_endian: bool,
    first_chunk: u64,
    id_bytes: usize,
    header_bytes: usize,
    /// The part of a header that its length counts.
    counted_bytes: u64,
    alignment: u64,
}

impl Layout {
    pub const RIFF: Self = Self {
        is_big_endian: false,
        first_chunk: 12,
        id_bytes: 4,
        header_bytes: 8,
        counted_bytes: 0,
        alignment: 2,
    };
    pub const IFF: Self = Self {
        is_big_endian: true,
        ..Self::RIFF
    };
    pub const WAVE64: Self = Self {
        is_big_endian: false,
        first_chunk: 40,
        id_bytes: 16,
        header_bytes: 24,
        counted_bytes: 24,
        alignment: 8,
    };
    pub const CAF: Self = Self {
        first_chunk: 8,
        header_bytes: 12,
        alignment: 1,
        ..Self::IFF
    };
}

/// A file of chunks, each an id, a length and a body.
pub struct Chunks<'a> {
    pub file: &'a File,
    pub file_bytes: u64,
    pub layout: Layout,
}

impl Chunks<'_> {
    pub fn read(&mut self, start: u64, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file
            .seek(SeekFrom::Start(start.min(self.file_bytes)))?;
        (&mut self.file).take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The number in some of `bytes`, or 0 if they end before it.
    pub fn number(&self, bytes: &[u8], place: Range<usize>) -> u64 {
        let digits = bytes.get(place).unwrap_or_default().iter();
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self.layout.is_big_endian {
            true => digits.fold(0, push),
            false => digits.rev().fold(0, push),
        }
    }

    /// The id of the chunk at a place and its body as the header states it, if the id is a name.
    pub fn chunk_at(&mut self, start: u64) -> io::Result<Option<([u8; 4], Range<u64>)>> {
        let (length_at, counted) = (
            self.layout.id_bytes..self.layout.header_bytes,
            self.layout.counted_bytes,
        );
        let header = self.read(start, length_at.end as u64)?;
        let body = start.saturating_add(length_at.end as u64);
        let end = body.saturating_add(self.number(&header, length_at).saturating_sub(counted));
        let is_name = |id: &&[u8; 4]| id.iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(header
            .first_chunk()
            .filter(is_name)
            .map(|id| (*id, body..end)))
    }

    fn padded(&self, end: u64) -> u64 {
        (end.min(self.file_bytes)).next_multiple_of(self.layout.alignment)
    }

    pub fn find(&mut self, wanted: &[u8; 4]) -> Result<Range<u64>, NoteError> {
        let mut start = self.layout.first_chunk;
        for _ in 0..MOST_CHUNKS {
            match self.chunk_at(start)? {
                Some((id, body)) if id == *wanted => return Ok(body),
                Some((_, body)) => start = self.padded(body.end),
                None => break,
            }
        }
        let bytes = self.read(0, SEARCH_BYTES)?;
        let found = bytes.array_windows().position(|id| id == wanted);
        let chunk = found.map(|at| self.chunk_at(at as u64)).transpose()?;
        chunk.flatten().map(|(_, body)| body).ok_or_else(|| {
            let id = String::from_utf8_lossy(wanted);
            NoteError::Format(format!("it is cut off, or has no `{id}` chunk"))
        })
    }

    /// The samples run to the end of the file, unless another chunk or a tag follows them.
    pub fn samples(&mut self, stated: Range<u64>) -> io::Result<Range<u64>> {
        for next in [self.padded(stated.end), stated.end] {
            let is_tag = matches!(&*self.read(next, 3)?, b"ID3" | b"TAG");
            if is_tag || (self.chunk_at(next)?).is_some_and(|(_, body)| body.end <= self.file_bytes)
            {
                return Ok(stated);
            }
        }
        Ok(stated.start..self.file_bytes)
    }
}
