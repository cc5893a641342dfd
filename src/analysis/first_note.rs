//! Cuts a stream into sounds at their onsets, holding only a few seconds of it.

use std::ops::Range;

use super::NoteError;
use super::decode::{Frame, Source};
use super::statistics::greatest;

const HOPS_PER_SECOND: usize = 100;
/// An onset is judged on this many hops, which span a period of the lowest notes.
const AHEAD: usize = 4;
/// The hops before an onset that it must stand out from.
const BEHIND: usize = 12;
/// The hops kept before an onset.
const LEAD_IN: usize = 2;
const LONGEST_SOUND: usize = 10 * HOPS_PER_SECOND;
/// How far into a file the search for a note goes.
pub(super) const SEARCH_MINUTES: u32 = 10;
/// The jump in power that makes an onset: 6 dB.
const RISE: f32 = 4.0;
/// A power under this, -95 dB, is no more than the dither of a 16-bit file.
const SILENCE: f32 = 3e-10;
/// How loud an onset must be to end a sound, against that sound's own power and edge.
const INTERRUPTION: Level = [1e-3, 1e-2];
/// A sound this far (20 dB) under the one that ends it was only the run-up to it.
const RUN_UP: f32 = 0.01;

/// The power of a hop, and that of its first difference. The second shows a new pluck on a string
/// that still rings.
type Level = [f32; 2];

/// One sound, from just before its onset.
pub(super) struct Sound {
    pub frames: Vec<Frame>,
    /// Where it starts in the stream.
    pub start_seconds: f32,
    /// Whether the stream goes on after it.
    pub has_sequel: bool,
}

/// The sounds of a stream, in order.
pub(super) struct Sounds<'a> {
    source: &'a mut dyn Source,
    is_cancelled: &'a dyn Fn() -> bool,
    rate_hz: f32,
    hop_frames: usize,
    frames: Vec<Frame>,
    levels: Vec<Level>,
    /// The hop of `levels` that is examined next.
    hop: usize,
    dropped_hops: usize,
}

impl<'a> Sounds<'a> {
    pub fn new(
        source: &'a mut dyn Source,
        rate_hz: u32,
        is_cancelled: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            source,
            is_cancelled,
            rate_hz: rate_hz as f32,
            hop_frames: (rate_hz as usize / HOPS_PER_SECOND).max(1),
            frames: Vec::new(),
            levels: Vec::new(),
            hop: 0,
            dropped_hops: 0,
        }
    }

    /// Whether the search has gone as far as it may.
    pub fn is_exhausted(&self) -> bool {
        self.dropped_hops + self.hop >= SEARCH_MINUTES as usize * 60 * HOPS_PER_SECOND
    }

    /// The next sound, if there is one.
    pub fn next(&mut self) -> Result<Option<Sound>, NoteError> {
        while !self.is_exhausted() && self.reach(self.hop)? {
            self.drop_the_past();
            let start = self.hop;
            if !self.is_onset(start, [SILENCE; 2]) {
                self.hop += 1;
                continue;
            }
            let end = self.end_of_sound(start)?;
            self.hop = end;
            if self.loudest(start..end)[0] >= RUN_UP * self.loudest(end..end + 2 * AHEAD)[0] {
                return Ok(Some(self.sound(start.saturating_sub(LEAD_IN)..end)));
            }
        }
        Ok(None)
    }

    fn sound(&self, hops: Range<usize>) -> Sound {
        let has_sequel = hops.end < self.levels.len();
        let end = if has_sequel {
            hops.end * self.hop_frames
        } else {
            self.frames.len()
        };
        let start_frame = (self.dropped_hops + hops.start) * self.hop_frames;
        Sound {
            frames: self.frames[hops.start * self.hop_frames..end].to_vec(),
            start_seconds: start_frame as f32 / self.rate_hz,
            has_sequel,
        }
    }

    fn end_of_sound(&mut self, start: usize) -> Result<usize, NoteError> {
        let mut hop = start + 1;
        while hop < start + LONGEST_SOUND && self.reach(hop)? {
            let peak = self.loudest(start..hop);
            let least = [0, 1].map(|measure| peak[measure] * INTERRUPTION[measure]);
            if hop > start + AHEAD + BEHIND / 2 && self.is_onset(hop, least) {
                break;
            }
            hop += 1;
        }
        Ok(hop)
    }

    fn is_onset(&self, hop: usize, least: Level) -> bool {
        let before = self.loudest(hop.saturating_sub(BEHIND)..hop);
        let after = self.loudest(hop..hop + AHEAD);
        (0..2).any(|measure| after[measure] > (RISE * before[measure]).max(least[measure]))
    }

    fn loudest(&self, hops: Range<usize>) -> Level {
        let levels = || self.levels.iter().take(hops.end).skip(hops.start);
        [0, 1].map(|measure| greatest(levels().map(|level| level[measure])))
    }

    /// Reads until `hop` and those just after it are known. False if the stream ends before it.
    fn reach(&mut self, hop: usize) -> Result<bool, NoteError> {
        while self.levels.len() < hop + 2 * AHEAD && self.source.read(&mut self.frames)? {
            if (self.is_cancelled)() {
                return Err(NoteError::Cancelled);
            }
            let fresh = &self.frames[self.levels.len() * self.hop_frames..];
            self.levels
                .extend(fresh.chunks_exact(self.hop_frames).map(level));
        }
        Ok(hop < self.levels.len())
    }

    fn drop_the_past(&mut self) {
        if self.hop > HOPS_PER_SECOND {
            let hops = self.hop - BEHIND;
            self.frames.drain(..hops * self.hop_frames);
            self.levels.drain(..hops);
            self.dropped_hops += hops;
            self.hop -= hops;
        }
    }
}

fn level(frames: &[Frame]) -> Level {
    let count = frames.len() as f32;
    let mut level = [0.0; 2];
    for part in [|frame: &Frame| frame.mid, |frame: &Frame| frame.side] {
        let offset = frames.iter().map(part).sum::<f32>() / count;
        let mut previous = part(&frames[0]);
        for sample in frames.iter().map(part) {
            level[0] += (sample - offset).powi(2) / count;
            level[1] += (sample - previous).powi(2) / count;
            previous = sample;
        }
    }
    level
}
