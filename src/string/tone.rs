//! What can be asked of a string while it rings, apart from its pitch.

use std::f32::consts::PI;

use super::design::{DISPERSION_STAGES, LOWPASS_SHARE};

/// A string's losses, stiffness and connections. Rates are in nepers per second: a rate of 6.91
/// falls 60 dB in a second.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tone {
    /// The decay rate of the fundamental.
    pub decay_rate: f32,
    /// How the decay rate grows with frequency: its rise from 0 to 1 kHz, growing as the square.
    /// [`Tone::treble_rate_in_effect`] tells how much of it a loop can have.
    pub treble_rate: f32,
    /// A further decay rate for all partials alike, from a damper.
    pub damping_rate: f32,
    /// B in f_k = k f_0 sqrt(1 + B k²), up to 0.01.
    pub inharmonicity: f32,
    /// How hard the string meets a buzzing bridge, 0 to 1.
    pub buzz: f32,
    /// The growth per second that a drive of the same pitch and size gives the string. At
    /// `decay_rate` or less, the string never swings wider than its drive.
    pub coupling_rate: f32,
    /// The gain into the left and the right channel.
    pub gains: [f32; 2],
}

impl Tone {
    /// The `treble_rate` that a string of this pitch really has. It levels off where the lowpass
    /// alone would make the fundamental decay faster than `decay_rate`.
    pub fn treble_rate_in_effect(&self, frequency_hz: f32) -> f32 {
        let most = LOWPASS_SHARE * self.decay_rate * (1000.0 / frequency_hz).powi(2);
        self.treble_rate * most / (self.treble_rate + most)
    }

    /// Half the phase lag, per partial, of one dispersion stage at low frequencies.
    pub(super) fn dispersion(&self, turns: f32) -> f32 {
        // This gives the stages the cubic phase term of the stiff-string law.
        let cubic = (1.5 * PI * turns * self.inharmonicity / DISPERSION_STAGES as f32).cbrt();
        // A fit to the factor that spreads the remaining error evenly over partials 2 to 10.
        cubic * (1.0 + 15.0 * cubic * cubic / (1.0 + 32.0 * cubic * cubic))
    }
}
