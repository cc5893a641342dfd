//! What an instrument has sent out, and what can be heard in it.

use std::sync::{Arc, Mutex, MutexGuard};

use crate::common::{cents, key_hz, partial, peak_db, share_db};
use crate::desktop::{wait_for, wait_until};

pub const RATE_HZ: f64 = 48_000.0;
const SILENCE_DB: f64 = -80.0;

/// A note that the instrument sent out for a host to record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sent {
    On(u8),
    Off(u8),
}

#[derive(Default)]
pub struct Tracks {
    pub audio: Vec<f32>,
    pub notes: Vec<Sent>,
}

/// Its times are those of the audio, which stands still while a busy machine does.
#[derive(Clone, Default)]
pub struct Tape(Arc<Mutex<Tracks>>);

impl Tape {
    pub fn tracks(&self) -> MutexGuard<'_, Tracks> {
        self.0.lock().unwrap_or_else(|poison| poison.into_inner())
    }

    /// The next stretch of audio.
    pub fn listen(&self, seconds: f64) -> Vec<f32> {
        let start = self.tracks().audio.len();
        let stretch = start..start + (seconds * RATE_HZ) as usize;
        let recorded = || Some(self.tracks().audio.get(stretch.clone())?.to_vec());
        wait_for("audio", recorded)
    }

    #[track_caller]
    pub fn wait_for_sound(&self) {
        wait_until("a sound", || peak_db(&self.listen(0.01)) > -50.0);
    }

    #[track_caller]
    pub fn wait_for_silence(&self) {
        wait_until("silence", || peak_db(&self.listen(0.03)) < SILENCE_DB);
    }

    /// Checks that these notes, and no others, have been sent since the last call.
    #[track_caller]
    pub fn expect(&self, notes: &[Sent]) {
        let has_enough = || self.tracks().notes.len() >= notes.len();
        wait_until(&format!("{notes:?}"), has_enough);
        let sent = std::mem::take(&mut self.tracks().notes);
        assert_eq!(sent, notes);
    }

    /// Waits for a sound, and returns how many cents it is from a key. See [`cents_from_key`].
    #[track_caller]
    pub fn hear_key(&self, key: u8) -> f64 {
        self.wait_for_sound();
        cents_from_key(&self.listen(0.15), key)
    }
}

/// Checks that a sound is the note of this key and no other, and returns how far out of tune it is.
#[track_caller]
pub fn cents_from_key(samples: &[f32], key: u8) -> f64 {
    let hertz = key_hz(key);
    let is_near = |at: f64, number: f64| (at / hertz - number).abs() < 0.25 && number > 0.0;
    let elsewhere = share_db(samples, RATE_HZ, |at| !is_near(at, (at / hertz).round()));
    let fundamental = share_db(samples, RATE_HZ, |at| is_near(at, 1.0));
    assert!(
        elsewhere < -20.0 && fundamental > -30.0,
        "not key {key}: {fundamental:.0} dB at its pitch, {elsewhere:.0} dB off its partials"
    );
    let found = partial(samples, RATE_HZ, hertz, hertz).frequency_hz;
    cents(found, hertz)
}

/// The frames at which sounds start after a silence.
pub fn onsets(samples: &[f32]) -> Vec<usize> {
    let mut quiet_from = None;
    let mut onsets = Vec::new();
    for (frame, _) in (0..).zip(samples).filter(|(_, it)| it.abs() > 1e-3) {
        if quiet_from.is_none_or(|last| frame - last > (0.025 * RATE_HZ) as usize) {
            onsets.push(frame);
        }
        quiet_from = Some(frame);
    }
    onsets
}
