//! From a recording's channels to one.

use super::decode::Frame;
use super::spectrum::Transform;
use super::statistics::{dot, greatest};

/// The start of a sound on which its channels are compared.
const JUDGED_SECONDS: f32 = 0.5;
/// A partial cancels in the mix if the side has this many times its power there.
const CANCELLED_RATIO: f32 = 3.0;
/// The share of the sum of magnitudes that may cancel.
const MOST_CANCELLED: f32 = 0.06;
/// Bins this far (40 dB) under the strongest are the room's, and have no part in that.
const FAINT_POWER: f32 = 1e-4;

/// The mix of the channels, without its constant offset and at their mean power. Spaced or
/// inverted microphones cancel some partials in a mix; then it is the louder channel alone.
pub(super) fn mono(frames: &[Frame], rate_hz: u32) -> Vec<f32> {
    let centred = |part: fn(&Frame) -> f32| -> Vec<f32> {
        let sum: f64 = frames.iter().map(|frame| f64::from(part(frame))).sum();
        let offset = (sum / frames.len() as f64) as f32;
        frames.iter().map(|frame| part(frame) - offset).collect()
    };
    let (mut mid, side) = (centred(|frame| frame.mid), centred(|frame| frame.side));
    let side_energy = dot(&side, &side);
    if side_energy == 0.0 {
        return mid;
    }
    let energy = dot(&mid, &mid) + side_energy;
    if cancels([&mid, &side], (JUDGED_SECONDS * rate_hz as f32) as usize) {
        let louder = 1.0_f32.copysign(dot(&mid, &side));
        (mid.iter_mut().zip(side)).for_each(|(mid, side)| *mid += louder * side);
    }
    let gain = (energy / dot(&mid, &mid).max(f32::MIN_POSITIVE)).sqrt();
    mid.iter().map(|sample| sample * gain).collect()
}

fn cancels(mid_and_side: [&[f32]; 2], length: usize) -> bool {
    let mut transform = Transform::new(length, 0);
    let [mid, side] = mid_and_side.map(|part| transform.power(part, length / 2).to_vec());
    let bins = || mid.iter().zip(&side);
    let faint = FAINT_POWER * greatest(bins().map(|(mid, side)| mid + side));
    let [mut cancelled, mut whole] = [0.0; 2];
    for (mid, side) in bins().filter(|(mid, side)| *mid + *side > faint) {
        let magnitude = (mid + side).sqrt();
        whole += magnitude;
        cancelled += magnitude * f32::from(*side > CANCELLED_RATIO * mid);
    }
    cancelled > MOST_CANCELLED * whole
}

/// Whether a channel runs into a ceiling, at any level: it has several flat tops at its extreme,
/// each entered at a slope that a smooth crest does not have.
pub(super) fn is_clipped(frames: &[Frame]) -> bool {
    [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
        .iter()
        .any(|[polarity, side]| {
            let sample = |frame: &Frame| polarity * (frame.mid + side * frame.side);
            let ceiling = greatest(frames.iter().map(sample));
            let is_flat = |frame: &Frame| sample(frame) > 0.9998 * ceiling;
            let tops = frames.windows(5).filter(|run| {
                sample(&run[0]) < 0.997 * ceiling
                    && !is_flat(&run[1])
                    && run[2..].iter().all(is_flat)
            });
            // Coarse steps make flat tops of their own in a very quiet file.
            ceiling > 0.02 && tops.count() >= 3
        })
}
