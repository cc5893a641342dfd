//! An active instance, and all that it has played.

use std::collections::BTreeSet;

use catgut::patch::Parameter;

use super::{Address, Audio as _, Format, Input, SentNote, project};
use crate::common::{self, Partial, cents};

pub struct Track<F: Format> {
    pub plugin: F,
    /// Absent only while the instance is being activated again.
    pub audio: Option<F::Audio>,
    pub rate_hz: f64,
    pub block_frames: usize,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    /// Each note that the plugin has said is over, with its time in seconds.
    pub ended: Vec<(f64, Address)>,
    /// The note output, with frames from the start.
    pub notes: Vec<SentNote>,
    /// The channel and key of each note-on there that has had no note-off.
    pub keys_down: BTreeSet<(i16, i16)>,
    /// Each control that the plugin has moved, with its position.
    pub moved: Vec<(Parameter, f64)>,
    pub may_sleep: bool,
    /// What is yet to be sent, with its frame from the start.
    due: Vec<(usize, Input)>,
}

impl<F: Format> Track<F> {
    /// `init` with some values changed, at 48 kHz.
    pub fn init(changes: &str) -> Self {
        Self::open(&project("init", changes))
    }

    pub fn open(state: &[u8]) -> Self {
        let mut plugin = F::new();
        assert!(plugin.load(state));
        Self::with(plugin)
    }

    pub fn with(mut plugin: F) -> Self {
        Self {
            audio: Some(plugin.start(48_000.0)),
            plugin,
            rate_hz: 48_000.0,
            block_frames: 512,
            left: Vec::new(),
            right: Vec::new(),
            ended: Vec::new(),
            notes: Vec::new(),
            keys_down: BTreeSet::new(),
            moved: Vec::new(),
            may_sleep: false,
            due: Vec::new(),
        }
    }

    /// Deactivates the instance and activates it again.
    pub fn restart(&mut self, rate_hz: f64) -> &mut Self {
        self.plugin.stop(self.audio.take().unwrap());
        (self.audio, self.rate_hz) = (Some(self.plugin.start(rate_hz)), rate_hz);
        self.rewind()
    }

    /// Forgets what has been played, so that times count from now. The instance plays on.
    pub fn rewind(&mut self) -> &mut Self {
        assert!(self.due.is_empty());
        self.left.clear();
        self.right.clear();
        self.ended.clear();
        self.notes.clear();
        self.moved.clear();
        self
    }

    pub fn at_frame(&mut self, frame: usize, input: Input) -> &mut Self {
        assert!(frame >= self.left.len());
        self.due.push((frame, input));
        self
    }

    pub fn at(&mut self, seconds: f64, input: Input) -> &mut Self {
        self.at_frame(self.frame(seconds), input)
    }

    pub fn send(&mut self, input: Input) -> &mut Self {
        self.at_frame(self.left.len(), input)
    }

    pub fn press(&mut self, key: i16) -> &mut Self {
        self.send(Input::press(key))
    }

    /// The change that typing into the host's value field makes.
    pub fn typed(&mut self, param: Parameter, text: &str) -> Input {
        Input::Position(param, self.plugin.parse(param, text).expect(text))
    }

    pub fn set(&mut self, param: Parameter, text: &str) -> &mut Self {
        let change = self.typed(param, text);
        self.send(change)
    }

    pub fn run(&mut self, seconds: f64) -> &mut Self {
        let end = self.left.len() + self.frame(seconds);
        self.due.sort_by_key(|due| due.0);
        while self.left.len() < end {
            let start = self.left.len();
            let frames = self.block_frames.min(end - start);
            let count = self.due.partition_point(|due| due.0 < start + frames);
            let inputs = self.due.drain(..count);
            let inputs: Vec<_> = inputs
                .map(|(frame, input)| ((frame - start) as u32, input))
                .collect();
            self.block(frames, &inputs);
        }
        self
    }

    /// Plays one block with exactly these inputs.
    pub fn block(&mut self, frames: usize, inputs: &[(u32, Input)]) -> &mut Self {
        let start = self.left.len();
        // A host's buffers hold anything, so the plugin must write every sample.
        self.left.resize(start + frames, f32::NAN);
        self.right.resize(start + frames, f32::NAN);
        let block = [&mut self.left[start..], &mut self.right[start..]];
        let outcome = self.audio.as_mut().unwrap().process(inputs, block);
        let mut samples = self.left[start..].iter().chain(&self.right[start..]);
        assert!(
            samples.all(|sample| sample.abs() <= 1.0),
            "a sample is not within full scale"
        );
        let frame_of_each = outcome.ended.iter().map(|ended| ended.0 as usize);
        assert!(frame_of_each.chain([frames.saturating_sub(1)]).is_sorted());
        for (frame, note) in outcome.ended {
            self.ended
                .push(((start + frame as usize) as f64 / self.rate_hz, note));
        }
        let frame_of_each = outcome.notes.iter().map(|note| note.frame);
        assert!(frame_of_each.chain([frames.saturating_sub(1)]).is_sorted());
        for mut note in outcome.notes {
            let is_in_turn = match note.is_on {
                true => self.keys_down.insert((note.channel, note.key)),
                false => self.keys_down.remove(&(note.channel, note.key)),
            };
            assert!(is_in_turn, "{note:?} came twice");
            note.frame += start;
            self.notes.push(note);
        }
        self.moved.extend(outcome.moved);
        self.may_sleep = outcome.may_sleep;
        self
    }

    fn frame(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }

    /// The mean of both channels between two times, in seconds.
    pub fn mono(&self, from: f64, to: f64) -> Vec<f32> {
        let frames = self.frame(from)..self.frame(to);
        frames
            .map(|n| 0.5 * (self.left[n] + self.right[n]))
            .collect()
    }

    pub fn peak_db(&self, from: f64, to: f64) -> f64 {
        common::peak_db(&self.mono(from, to))
    }

    /// The partial near `hz`, where no other is within 40 Hz.
    pub fn partial(&self, from: f64, to: f64, hz: f64) -> Partial {
        common::partial(&self.mono(from, to), self.rate_hz, hz, hz.min(40.0))
    }

    /// Whether a string sounds at `hz`.
    pub fn rings(&self, from: f64, to: f64, hz: f64) -> bool {
        self.partial(from, to, hz).level_db > -70.0
    }

    #[track_caller]
    pub fn assert_pitch(&self, from: f64, to: f64, hz: f64) {
        let found = self.partial(from, to, hz);
        let is_right = cents(found.frequency_hz, hz).abs() < 0.1 && found.level_db > -70.0;
        assert!(is_right, "expected {hz} Hz, found {found:?}");
    }

    #[track_caller]
    pub fn assert_decay(&self, from: f64, to: f64, hz: f64, seconds: f64) {
        let found = self.partial(from, to, hz);
        let is_right = (found.decay_seconds / seconds - 1.0).abs() < 0.05;
        assert!(is_right, "expected {seconds} s, found {found:?}");
    }

    /// The largest difference from other samples of the left channel.
    pub fn difference_db(&self, other: &[f32]) -> f64 {
        assert_eq!(self.left.len(), other.len());
        let difference: Vec<f32> = self.left.iter().zip(other).map(|(a, b)| a - b).collect();
        common::peak_db(&difference)
    }
}

impl<F: Format> Drop for Track<F> {
    fn drop(&mut self) {
        if let Some(audio) = self.audio.take() {
            self.plugin.stop(audio);
        }
    }
}
