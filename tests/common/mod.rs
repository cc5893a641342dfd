//! What the integration tests share: the data folder, a way to play the engine, and meters.
#![allow(dead_code, reason = "each test program uses its own part")]

pub mod amp_files;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use catgut::engine::{Engine, VectorPath};
use catgut::event::Event;
use catgut::patch::{Parameter, Patch, PlayMode, Preset, factory};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// A path in the shared data, or `None` where that is absent and the test must be skipped.
pub fn shared(path: &str) -> Option<PathBuf> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    if data.is_dir() {
        return Some(data.join(path));
    }
    assert_ne!(
        std::env::var("CI").as_deref(),
        Ok("true"),
        "{} is missing",
        data.display()
    );
    eprintln!("skipped: {} is absent", data.display());
    None
}

/// The onset, the offset and the key of each note of a recording in `takes`.
pub fn annotated_notes(take: &Path) -> Vec<(f64, f64, u8)> {
    let table = std::fs::read_to_string(take.with_extension("notes.tsv")).unwrap();
    let note = |row: &str| {
        let row: Vec<f64> = row.split('\t').map(|it| it.parse().unwrap()).collect();
        (row[0], row[1], row[2].round() as u8)
    };
    table.lines().skip(1).map(note).collect()
}

/// A factory preset with some values changed, as in `patch("init", "decay=2 body=guitar")`.
pub fn patch(preset: &str, changes: &str) -> Patch {
    let mut patch = factory::named(preset)
        .expect("a factory preset")
        .patch
        .clone();
    for change in changes.split_whitespace() {
        let (id, value) = change.split_once('=').expect("id=value");
        patch.assign(id, value).unwrap();
    }
    patch
}

/// The factory presets whose keys are notes. The others play chords on the sound of one of these.
pub fn note_presets() -> impl Iterator<Item = &'static (&'static str, Preset)> {
    (factory::all().iter())
        .filter(|(_, preset)| preset.patch.choice::<PlayMode>() == PlayMode::Notes)
}

/// A key's equal-tempered frequency.
pub fn key_hz(key: impl Into<f64>) -> f64 {
    440.0 * ((key.into() - 69.0) / 12.0).exp2()
}

/// How far `found` is above `expected`.
pub fn cents(found_hz: f64, expected_hz: f64) -> f64 {
    1200.0 * (found_hz / expected_hz).log2()
}

pub fn decibels(amplitude: f64) -> f64 {
    20.0 * amplitude.max(1e-20).log10()
}

pub fn rms_db(samples: &[f32]) -> f64 {
    decibels(
        (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64).sqrt(),
    )
}

/// The largest second difference, which a click raises.
pub fn sharpest_corner(samples: &[f32]) -> f32 {
    let corners: Vec<f32> = (samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2])).collect();
    catgut::internal::dsp::peak(&corners)
}

pub fn peak_db(samples: &[f32]) -> f64 {
    assert!(
        samples.iter().all(|sample| sample.is_finite()),
        "a sample is not finite"
    );
    decibels(catgut::internal::dsp::peak(samples).into())
}

/// The peak of the difference between two signals of one length.
pub fn difference_db(first: &[f32], second: &[f32]) -> f64 {
    assert_eq!(first.len(), second.len());
    peak_db(
        &first
            .iter()
            .zip(second)
            .map(|(a, b)| a - b)
            .collect::<Vec<_>>(),
    )
}

/// An engine, and all that it has played.
pub struct Player {
    pub engine: Engine,
    pub rate_hz: f64,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

impl Player {
    pub fn new(rate_hz: f64, patch: &Patch) -> Self {
        let mut player = Self::on(rate_hz, VectorPath::best());
        player.engine.load(patch);
        player
    }

    pub fn on(rate_hz: f64, path: VectorPath) -> Self {
        Self {
            engine: Engine::with_vector_path(rate_hz as f32, 1, path),
            rate_hz,
            left: Vec::new(),
            right: Vec::new(),
        }
    }

    /// Starts again with another patch, which is much quicker than a new engine.
    pub fn restart(&mut self, patch: &Patch) -> &mut Self {
        self.engine.load(patch);
        self.engine.reset();
        self.forget()
    }

    /// Drops the audio so far, so that times count from now.
    pub fn forget(&mut self) -> &mut Self {
        self.left.clear();
        self.right.clear();
        self
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.engine.handle(event);
        self
    }

    /// Sends a MIDI channel message.
    pub fn midi(&mut self, message: &[u8]) -> &mut Self {
        self.send(Event::from_midi(message).expect("a channel message"))
    }

    /// Presses a key on channel 1 at velocity 100.
    pub fn press(&mut self, key: u8) -> &mut Self {
        self.midi(&[0x90, key, 100])
    }

    pub fn chord(&mut self, keys: &[u8]) -> &mut Self {
        keys.iter().fold(self, |player, &key| player.press(key))
    }

    pub fn lift(&mut self, key: u8) -> &mut Self {
        self.send(Event::note_off(0, key))
    }

    pub fn set(&mut self, param: Parameter, value: f32) -> &mut Self {
        self.engine.set(param, value);
        self
    }

    pub fn run_frames(&mut self, frames: usize) -> &mut Self {
        let start = self.left.len();
        self.left.resize(start + frames, 0.0);
        self.right.resize(start + frames, 0.0);
        self.engine
            .render(&mut self.left[start..], &mut self.right[start..]);
        self
    }

    pub fn run(&mut self, seconds: f64) -> &mut Self {
        self.run_frames((seconds * self.rate_hz).round() as usize)
    }

    /// The mean of both channels between two times, in seconds.
    pub fn mono(&self, from: f64, to: f64) -> Vec<f32> {
        let frame = |seconds: f64| ((seconds * self.rate_hz).round() as usize).min(self.left.len());
        (frame(from)..frame(to))
            .map(|n| 0.5 * (self.left[n] + self.right[n]))
            .collect()
    }

    /// Measures the partial near `near_hz` between two times. See [`partial`].
    pub fn partial(&self, from: f64, to: f64, near_hz: f64, spacing_hz: f64) -> Partial {
        partial(&self.mono(from, to), self.rate_hz, near_hz, spacing_hz)
    }

    /// The peak level at one frequency between two times, in one long window.
    pub fn level_db(&self, from: f64, to: f64, hertz: f64) -> f64 {
        let (samples, angle) = (self.mono(from, to), TAU * hertz / self.rate_hz);
        let terms = (0..).zip(&samples).zip(blackman_harris(samples.len()));
        let sum: Complex64 = terms
            .map(|((n, &x), w)| Complex64::from_polar(w * f64::from(x), angle * f64::from(n)))
            .sum();
        decibels(2.0 * sum.norm() / (0.35875 * samples.len() as f64))
    }

    /// How many cents the fundamental is from `expected_hz` between two times.
    pub fn cents_from(&self, from: f64, to: f64, expected_hz: f64) -> f64 {
        cents(
            self.partial(from, to, expected_hz, expected_hz)
                .frequency_hz,
            expected_hz,
        )
    }
}

/// One decaying sinusoid.
#[derive(Debug, Clone, Copy)]
pub struct Partial {
    pub frequency_hz: f64,
    /// The time in which it falls 60 dB; negative if it grows.
    pub decay_seconds: f64,
    /// Its peak level in the first window.
    pub level_db: f64,
}

/// A window whose sidelobes are 92 dB down, and whose main lobe is four bins to each side.
fn blackman_harris(length: usize) -> impl Iterator<Item = f64> {
    (0..length).map(move |n| {
        let turn = TAU * (n as f64 + 0.5) / length as f64;
        0.35875 - 0.48829 * turn.cos() + 0.14128 * (2.0 * turn).cos() - 0.01168 * (3.0 * turn).cos()
    })
}

/// Measures the partial within a quarter of `spacing_hz` of `near_hz`, where any other is about
/// `spacing_hz` away. The samples must last over 7 / `spacing_hz`.
///
/// It follows the partial's phase and level through overlapping windows, and fits a line to each,
/// weighted by power.
pub fn partial(samples: &[f32], rate_hz: f64, near_hz: f64, spacing_hz: f64) -> Partial {
    let length = (6.0 * rate_hz / spacing_hz) as usize;
    assert!(
        samples.len() > length + length / 6,
        "too short to tell partials {spacing_hz} Hz apart"
    );
    let hop = (length / 6).min((samples.len() - length) / 4).max(1);
    let angle = TAU * near_hz / rate_hz;
    let scale = 2.0 / (0.35875 * length as f64);
    let probe: Vec<Complex64> = blackman_harris(length)
        .enumerate()
        .map(|(n, w)| Complex64::from_polar(w * scale, -angle * n as f64))
        .collect();
    let track: Vec<Complex64> = (samples.windows(length).step_by(hop).enumerate())
        .map(|(step, window)| {
            let sum: Complex64 = window
                .iter()
                .zip(&probe)
                .map(|(&x, probe)| probe * f64::from(x))
                .sum();
            sum * Complex64::cis(-angle * (step * hop) as f64)
        })
        .collect();

    let mut phase = 0.0;
    let mut points = vec![Complex64::new(track[0].norm().ln(), 0.0)];
    for pair in track.windows(2) {
        phase += (pair[1] * pair[0].conj()).arg();
        points.push(Complex64::new(pair[1].norm().max(1e-30).ln(), phase));
    }
    let weights = || {
        track
            .iter()
            .map(Complex64::norm_sqr)
            .enumerate()
            .map(|(step, w)| (step as f64, w))
    };
    let middle =
        weights().map(|(step, w)| step * w).sum::<f64>() / weights().map(|(_, w)| w).sum::<f64>();
    let slope: Complex64 = weights()
        .zip(&points)
        .map(|((step, w), point)| point * w * (step - middle))
        .sum();
    let per_second = slope
        / weights()
            .map(|(step, w)| w * (step - middle).powi(2))
            .sum::<f64>()
        * rate_hz
        / hop as f64;
    Partial {
        frequency_hz: near_hz + per_second.im / TAU,
        decay_seconds: -(1000.0_f64).ln() / per_second.re,
        level_db: decibels(track[0].norm()),
    }
}

/// The power at each frequency, as (hertz, power).
pub fn spectrum(samples: &[f32], rate_hz: f64) -> Vec<(f64, f64)> {
    let length = samples.len();
    let mut windowed: Vec<f64> = samples
        .iter()
        .zip(blackman_harris(length))
        .map(|(&x, w)| f64::from(x) * w)
        .collect();
    let transform = RealFftPlanner::new().plan_fft_forward(length);
    let mut bins = transform.make_output_vec();
    transform.process(&mut windowed, &mut bins).unwrap();
    bins.iter()
        .enumerate()
        .map(|(bin, value)| (bin as f64 * rate_hz / length as f64, value.norm_sqr()))
        .collect()
}

/// The share of the power, in decibels, that lies at the frequencies which `is_counted` picks.
pub fn share_db(samples: &[f32], rate_hz: f64, is_counted: impl Fn(f64) -> bool) -> f64 {
    let spectrum = spectrum(samples, rate_hz);
    let counted: f64 = spectrum
        .iter()
        .filter(|(hertz, _)| is_counted(*hertz))
        .map(|(_, power)| power)
        .sum();
    decibels((counted / spectrum.iter().map(|(_, power)| power).sum::<f64>()).sqrt())
}
