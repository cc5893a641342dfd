//! A small room: sixteen delays that feed each other through a Hadamard matrix.

use fearless_simd::prelude::*;

use crate::dsp::ramp::{Ramp, Settling};
use crate::dsp::vector::{LANES, Vector, butterfly};
use crate::dsp::{CONTROL_FRAMES, DENORMAL_GUARD, NEPERS_IN_60_DB, resident, scatter};

const PATHS: usize = 16;
/// The shortest and longest path. The shortest is over a control period at every sample rate, so
/// a whole period can be computed at once.
const PATH_SECONDS: (f32, f32) = (0.011, 0.047);
/// The walls absorb treble by averaging three samples this far apart.
const ABSORPTION_SECONDS: f32 = 21e-6;
/// The time constant in which the room follows its decay time.
const GLIDE_SECONDS: f32 = 0.05;
/// How long a room that fades out stays muted, which is until the notes that were stopped have faded.
const MUTED_SECONDS: f32 = 0.05;

type Block = [f32; CONTROL_FRAMES];

#[derive(Debug)]
#[repr(align(64))]
struct Waves([Block; PATHS]);

#[derive(Debug)]
struct Path {
    /// A ring whose start is repeated after its end, so that a read never wraps.
    samples: Box<[f32]>,
    length: usize,
    next: usize,
    gain: f32,
    /// The sign with which it takes the input.
    sign: f32,
}

/// The room that all instruments share.
#[derive(Debug)]
pub struct Room {
    sample_rate_hz: f32,
    paths: [Path; PATHS],
    tap_spacing: usize,
    input_gain: f32,
    /// The square root of the decay rate, now and as asked. The input's gain is in proportion.
    root_rate: f32,
    goal_root_rate: f32,
    glide: Settling,
    /// The gain on what enters and what leaves: 1, except around a fade-out.
    opening: Ramp,
    muted_seconds_left: f32,
    /// Working space: what each path gives out, and then takes in.
    waves: Box<Waves>,
}

impl Room {
    /// A silent room.
    pub fn new(sample_rate_hz: f32) -> Self {
        let tap_spacing = (ABSORPTION_SECONDS * sample_rate_hz).round() as usize;
        let path = |index: usize| {
            let place = (index as f32 + 0.4 * scatter(index, 0.618_034)) / (PATHS - 1) as f32;
            let seconds = PATH_SECONDS.0 * (PATH_SECONDS.1 / PATH_SECONDS.0).powf(place);
            let length = (seconds * sample_rate_hz) as usize | 1;
            let samples = resident::zeros(length + CONTROL_FRAMES + 2 * tap_spacing);
            Path {
                samples,
                length,
                next: 0,
                gain: 0.0,
                sign: 1.0_f32.copysign(scatter(index, 0.414_214)),
            }
        };
        Self {
            sample_rate_hz,
            paths: std::array::from_fn(path),
            tap_spacing,
            input_gain: 0.0,
            root_rate: 0.0,
            goal_root_rate: 0.0,
            glide: Settling::default(),
            opening: Ramp::at(1.0),
            muted_seconds_left: 0.0,
            waves: resident::boxed(Waves([[0.0; CONTROL_FRAMES]; PATHS])),
        }
    }

    /// Sets the time that it takes to fall 60 dB, smoothly if it is `audible`. Its loudness stays
    /// the same.
    pub fn set_decay(&mut self, seconds: f32, audible: bool) {
        let goal = seconds.sqrt().recip();
        if std::mem::replace(&mut self.goal_root_rate, goal) != goal {
            self.glide.start(GLIDE_SECONDS);
        }
        if !audible && self.root_rate != goal {
            self.approach_goal(1.0);
        }
    }

    /// Fades the reverberation out and forgets it.
    pub fn fade_out(&mut self) {
        self.opening.aim(0.0, true);
        self.muted_seconds_left = MUTED_SECONDS;
    }

    /// Lets a change of decay time, or a fade-out, run on.
    pub fn glide(&mut self, elapsed_seconds: f32) {
        if let Some(share) = self.glide.advance(elapsed_seconds) {
            self.approach_goal(share);
        }
        self.muted_seconds_left = (self.muted_seconds_left - elapsed_seconds).max(0.0);
        if self.muted_seconds_left == 0.0 && self.opening.is_off() {
            self.empty_paths();
            self.opening.aim(1.0, true);
        }
    }

    fn approach_goal(&mut self, share: f32) {
        self.root_rate =
            self.goal_root_rate + (self.root_rate - self.goal_root_rate) * (1.0 - share);
        let rate_per_frame = NEPERS_IN_60_DB * self.root_rate.powi(2) / self.sample_rate_hz;
        for path in &mut self.paths {
            // The matrix has a gain of 4, and the three taps another.
            path.gain = (-rate_per_frame * path.length as f32).exp() / 16.0;
        }
        self.input_gain = 0.25 * self.root_rate;
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.empty_paths();
        self.opening = Ramp::at(1.0);
    }

    fn empty_paths(&mut self) {
        self.paths
            .iter_mut()
            .for_each(|path| path.samples.fill(0.0));
    }

    /// Adds the reverberation of up to a control period of `sends` to both channels.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, sends: &[Block; 2], output: [&mut [f32]; 2]) {
        let frames = output[0].len().min(CONTROL_FRAMES);
        let mut opening = [0.0; CONTROL_FRAMES];
        (self.opening).add_scaled(&[1.0; CONTROL_FRAMES], &mut opening[..frames]);
        // The matrix is two rounds of butterflies on four paths, which fit in the registers.
        let waves = &mut self.waves.0;
        let quartets = waves.as_chunks_mut::<4>().0.iter_mut();
        for (waves, [a, b, c, d]) in quartets.zip(self.paths.as_chunks::<4>().0) {
            let spacing = self.tap_spacing;
            let taps = [
                a.taps(spacing),
                b.taps(spacing),
                c.taps(spacing),
                d.taps(spacing),
            ];
            for frame in (0..CONTROL_FRAMES).step_by(LANES) {
                let mut heard = [Vector::splat(simd, 0.0); 4];
                for (heard, (gain, [a, b, c])) in heard.iter_mut().zip(taps) {
                    let outer = load(simd, a, frame) + load(simd, c, frame);
                    *heard = load(simd, b, frame).mul_add(2.0, outer) * gain;
                }
                for (wave, mixed) in waves.iter_mut().zip(butterfly(heard)) {
                    mixed.store_slice(&mut wave[frame..][..LANES]);
                }
            }
        }
        if let [a, b, c, d] = waves
            .as_flattened_mut()
            .as_chunks_mut::<{ 4 * CONTROL_FRAMES }>()
            .0
        {
            for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
                [*a, *b, *c, *d] = butterfly([*a, *b, *c, *d]);
            }
        }
        // Two rows of the matrix are two unrelated mixtures of all the paths.
        for (channel, wave) in output.into_iter().zip([&waves[5], &waves[14]]) {
            for ((sample, wave), opening) in channel.iter_mut().zip(wave).zip(&opening) {
                *sample += 4.0 * opening * wave;
            }
        }
        let mut sends = *sends;
        for send in &mut sends {
            (send.iter_mut().zip(&opening)).for_each(|(send, opening)| *send *= opening);
        }
        for (index, (wave, path)) in waves.iter().zip(&mut self.paths).enumerate() {
            let (gain, send) = (self.input_gain * path.sign, &sends[index % 2]);
            let (whole, rest) = path.samples[path.next..][..frames].as_chunks_mut::<LANES>();
            for (frame, samples) in (0..CONTROL_FRAMES).step_by(LANES).zip(&mut *whole) {
                *samples = *fed(simd, wave, send, gain, frame);
            }
            if !rest.is_empty() {
                rest.copy_from_slice(
                    &fed(simd, wave, send, gain, whole.len() * LANES).as_slice()[..rest.len()],
                );
            }
            path.advance(frames);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, samples: &[f32], frame: usize) -> Vector<S> {
    Vector::from_slice(simd, &samples[frame..][..LANES])
}

/// Frames of a wave, with those of a send added.
#[inline(always)]
fn fed<S: Simd>(simd: S, wave: &Block, send: &Block, gain: f32, frame: usize) -> Vector<S> {
    load(simd, send, frame).mul_add(gain, DENORMAL_GUARD) + load(simd, wave, frame)
}

impl Path {
    /// Its gain, and the next control period at each of its three taps.
    #[inline(always)]
    fn taps(&self, spacing: usize) -> (f32, [&[f32]; 3]) {
        let tap = |number: usize| &self.samples[self.next + number * spacing..][..CONTROL_FRAMES];
        (self.gain, [tap(0), tap(1), tap(2)])
    }

    /// Moves on past `frames` that were written from `next` on, perhaps beyond the ring's end.
    #[inline(always)]
    fn advance(&mut self, frames: usize) {
        let (start, end) = (self.next, self.next + frames);
        let repeated = self.samples.len() - self.length;
        self.next = end;
        if end >= self.length {
            self.samples.copy_within(self.length..end, 0);
            self.next -= self.length;
        }
        if start < repeated {
            self.samples.copy_within(..repeated, self.length);
        }
    }
}
