//! Plays a recording beside the instrument, so that the two can be compared.
//!
//! As with songs, the audio thread only borrows the samples, and the editor's thread frees them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The fade that ends a clip when another takes its place.
const FADE_SECONDS: f32 = 0.005;

/// Mono audio to play once.
#[derive(Clone)]
pub struct Clip {
    /// Its samples.
    pub samples: Arc<[f32]>,
    /// Their rate.
    pub rate_hz: f32,
    /// The factor by which they are played.
    pub gain: f32,
}

/// A clip or silence, and how many were asked for before it.
type Request = (u32, Option<Clip>);

/// The controls of the clip player.
pub struct Clips {
    requests: triple_buffer::Input<Request>,
    request: Request,
    /// The number of the request being played in the upper half, and its sample in the lower.
    place: Arc<AtomicU64>,
}

pub(crate) struct ClipPlayer {
    requests: triple_buffer::Output<Request>,
    place: Arc<AtomicU64>,
    position: f64,
    fade: f32,
}

pub(super) fn pair() -> (Clips, ClipPlayer) {
    let (input, output) = triple_buffer::triple_buffer(&(0, None));
    let place = Arc::<AtomicU64>::default();
    let player = ClipPlayer {
        requests: output,
        place: Arc::clone(&place),
        position: 0.0,
        fade: 1.0,
    };
    let clips = Clips {
        requests: input,
        request: (0, None),
        place,
    };
    (clips, player)
}

impl Clips {
    /// Ends the clip that is playing, and starts `clip` if there is one.
    pub fn play(&mut self, clip: Option<Clip>) {
        self.request = (self.request.0.wrapping_add(1), clip);
        self.requests.write(self.request.clone());
    }

    /// How far the clip has got, until it ends.
    pub fn seconds(&self) -> Option<f32> {
        let (clip, place) = (self.request.1.as_ref()?, self.place.load(Ordering::Relaxed));
        let has_started = (place >> 32) as u32 == self.request.0;
        let sample = if has_started { place as u32 } else { 0 };
        ((sample as usize) < clip.samples.len()).then(|| sample as f32 / clip.rate_hz)
    }
}

impl ClipPlayer {
    pub fn is_playing(&self) -> bool {
        let clip = self.requests.output_buffer().1.as_ref();
        clip.is_some_and(|clip| self.position < clip.samples.len() as f64)
    }

    /// Adds the clip to both channels.
    pub fn mix(&mut self, left: &mut [f32], right: &mut [f32], rate_hz: f32) {
        if (self.fade == 0.0 || !self.is_playing()) && self.requests.update() {
            (self.position, self.fade) = (0.0, 1.0);
        }
        let (true, (number, Some(clip))) = (self.is_playing(), self.requests.output_buffer())
        else {
            return;
        };
        let fall = f32::from(self.requests.updated()) / (FADE_SECONDS * rate_hz);
        for (left, right) in left.iter_mut().zip(right) {
            self.fade = (self.fade - fall).max(0.0);
            let sample = self.fade * clip.gain * between(&clip.samples, self.position);
            for side in [left, right] {
                *side = (*side + sample).clamp(-1.0, 1.0);
            }
            self.position += f64::from(clip.rate_hz / rate_hz);
        }
        let place = u64::from(*number) << 32 | u64::from(self.position as u32);
        self.place.store(place, Ordering::Relaxed);
    }
}

/// Catmull-Rom interpolation, with silence on either side of the samples.
fn between(samples: &[f32], position: f64) -> f32 {
    let at = |offset| samples.get((position as usize).wrapping_add_signed(offset));
    let [a, b, c, d] = [-1, 0, 1, 2].map(|offset| at(offset).copied().unwrap_or_default());
    let t = position.fract() as f32;
    let cubic = 3.0 * (b - c) + d - a;
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * cubic))
}
