//! The resonances of each kind of body.

use crate::dsp::scatter;
use crate::patch::choice::Body;

/// The resonances in a body.
pub const MODES: usize = 32;

/// One resonance.
#[derive(Debug, Clone, Copy)]
pub struct Mode {
    pub frequency_hz: f32,
    pub quality: f32,
    /// The gain at its peak.
    pub gain: f32,
}

/// The few low resonances that give a body its voice, and the crowd above them.
struct Family {
    /// Frequency, quality and gain.
    signature: &'static [(f32, f32, f32)],
    top_hz: f32,
    quality: f32,
    /// The gain of the crowd at its bottom and at its top.
    gains: (f32, f32),
}

fn family(body: Body) -> Family {
    let family = |signature, top_hz, quality, gains| Family {
        signature,
        top_hz,
        quality,
        gains,
    };
    match body {
        // The air in the sound hole, then the top plate with and against the back.
        Body::Guitar | Body::None => family(
            &[
                (102.0, 16.0, 2.4),
                (196.0, 18.0, 2.6),
                (240.0, 22.0, 1.3),
                (385.0, 22.0, 1.9),
            ],
            6000.0,
            28.0,
            (1.3, 1.7),
        ),
        Body::Classical => family(
            &[
                (96.0, 15.0, 2.2),
                (188.0, 16.0, 3.0),
                (228.0, 20.0, 1.7),
                (410.0, 18.0, 2.2),
            ],
            4200.0,
            24.0,
            (1.7, 0.7),
        ),
        Body::Harp => family(
            &[(150.0, 12.0, 1.8), (205.0, 14.0, 2.2), (275.0, 14.0, 2.0)],
            3600.0,
            18.0,
            (1.7, 0.6),
        ),
        // A drum head radiates so well that its resonances are broad, and it has no bass.
        Body::Banjo => family(
            &[(290.0, 9.0, 2.2), (470.0, 11.0, 2.4), (640.0, 12.0, 2.6)],
            5500.0,
            16.0,
            (2.0, 1.7),
        ),
        Body::Gourd => family(
            &[(135.0, 12.0, 1.0), (260.0, 15.0, 1.5), (370.0, 18.0, 1.7)],
            7000.0,
            22.0,
            (1.2, 2.2),
        ),
        Body::Box => family(
            &[(175.0, 14.0, 2.0), (300.0, 20.0, 2.4), (355.0, 22.0, 1.8)],
            4800.0,
            30.0,
            (2.0, 1.3),
        ),
        Body::Soundboard => family(
            &[(62.0, 10.0, 1.0), (90.0, 12.0, 1.4), (128.0, 14.0, 1.6)],
            4500.0,
            17.0,
            (1.6, 1.0),
        ),
    }
}

/// One resonance of a body of ordinary size, counting from the lowest.
pub fn mode(body: Body, index: usize) -> Mode {
    let Family {
        signature,
        top_hz,
        quality,
        gains,
    } = family(body);
    if let Some(&(frequency_hz, quality, gain)) = signature.get(index) {
        return Mode {
            frequency_hz,
            quality,
            gain,
        };
    }
    let bottom_hz = signature.last().map_or(100.0, |mode| mode.0);
    let place = (index + 1 - signature.len()) as f32 + 0.35 * scatter(index, 0.618_034);
    let height = place / (MODES - signature.len()) as f32;
    Mode {
        frequency_hz: bottom_hz * (top_hz / bottom_hz).powf(height),
        quality,
        gain: (gains.0 + (gains.1 - gains.0) * height) * (1.0 + 0.5 * scatter(index, 0.414_214)),
    }
}
