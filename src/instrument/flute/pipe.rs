//! The flute's air: a jet that sustains a wave in a pipe.
//!
//! The wave goes round a delay, losing a little at the open end. The jet answers only near the
//! note's own frequency, as a player's lips make it do, so the pipe never jumps a register. It
//! pushes in step with the wave, and saturates, which sets the level and makes the harmonics.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use crate::dsp::DENORMAL_GUARD;
use crate::dsp::delay::Delay;
use crate::dsp::state_variable::{StateVariable, warp};
use crate::instrument::voice::outlet::Glide;

/// The share of the fundamental that the pipe alone keeps on each pass.
const REFLECTION: f32 = 0.88;
/// The harmonic above which the open end lets the wave out.
const CUTOFF_HARMONIC: f32 = 9.0;
/// 1 / Q of the jet's response.
const JET_WIDTH: f32 = 0.3;
/// How far the jet aims from the edge. That is what makes even harmonics.
const JET_OFFSET: f32 = 0.55;
/// How much further a strong wave bends it, per unit of the wave's mean size.
const JET_LEAN: f32 = 0.33;
/// The shortest period, in frames, that leaves room for the interpolator and the filters.
pub(super) const SHORTEST_PERIOD: f32 = 3.4;

/// The pipe's coefficients for one pitch and one strength of blowing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fingering {
    delay_frames: f32,
    smoothing: f32,
    warped: f32,
    jet_gain: f32,
    /// About where the fundamental's amplitude settles.
    amplitude: f32,
}

impl Fingering {
    /// `overdrive` is the jet's gain over the least that sustains a note.
    pub fn new(period_frames: f32, overdrive: f32) -> Self {
        let angle = TAU / period_frames;
        let smoothing = 1.0 - (-CUTOFF_HARMONIC * angle).exp();
        let open_end = smoothing / (1.0 - (1.0 - smoothing) * Complex32::cis(-angle));
        // The jet's two-point average delays by half a frame.
        let wanted = period_frames - 0.5 + open_end.arg() / angle;
        let error = interpolation_error(wanted, angle);
        let passed = open_end.norm() * error.norm() * (PI / period_frames).cos();
        let slope = (1.0 + JET_OFFSET * JET_OFFSET).powf(-1.5);
        Self {
            delay_frames: (wanted + error.arg() / angle).max(2.0),
            smoothing,
            warped: warp(period_frames.recip()),
            jet_gain: overdrive * (passed.recip() - REFLECTION) / slope,
            amplitude: 1.6 * (overdrive * overdrive - 1.0).sqrt(),
        }
    }

    fn values(self) -> [f32; 5] {
        let output_gain = self.amplitude.recip();
        [
            self.delay_frames,
            self.smoothing,
            self.warped,
            self.jet_gain,
            output_gain,
        ]
    }
}

/// The weights of four samples for the point a `fraction` past the second: Lagrange's cubic.
#[inline]
fn cubic_weights(fraction: f32) -> [f32; 4] {
    let [a, b, c, d] = [fraction + 1.0, fraction, fraction - 1.0, fraction - 2.0];
    [
        b * c * d * (-1.0 / 6.0),
        a * c * d * 0.5,
        a * b * d * -0.5,
        a * b * c * (1.0 / 6.0),
    ]
}

/// The cubic's response over that of an exact delay.
fn interpolation_error(delay_frames: f32, angle: f32) -> Complex32 {
    let (fraction, step) = (delay_frames.fract(), Complex32::cis(-angle));
    let weights = cubic_weights(fraction).into_iter().rev();
    let response = weights.fold(Complex32::ZERO, |sum, weight| sum * step + weight);
    response * Complex32::cis(angle * (1.0 + fraction))
}

/// The state of the air.
#[derive(Debug, Clone)]
pub(super) struct Pipe {
    bore: Delay,
    coefficients: [Glide; 5],
    air: Air,
}

#[derive(Debug, Clone, Copy, Default)]
struct Air {
    returned: f32,
    open_end: f32,
    jet: StateVariable,
    swing: f32,
    deflection: f32,
    radiation: StateVariable,
}

impl Pipe {
    pub fn new(longest_period_frames: f32) -> Self {
        Self {
            bore: Delay::new(longest_period_frames as usize + 2),
            coefficients: Default::default(),
            air: Air::default(),
        }
    }

    /// Begins with the tongue's puff, one period of a sine, so that every note speaks at once.
    pub fn tongue(&mut self, fingering: Fingering, strength: f32) {
        self.coefficients = fingering.values().map(Glide::at);
        self.air = Air::default();
        self.bore.clear();
        let frames = fingering.delay_frames.ceil();
        for frame in 0..frames as u32 {
            let sine = (TAU * frame as f32 / frames).sin();
            self.bore.push(strength * fingering.amplitude * sine);
        }
    }

    pub fn slide_to(&mut self, fingering: Fingering) {
        for (glide, value) in self.coefficients.iter_mut().zip(fingering.values()) {
            glide.aim(value);
        }
    }

    /// The next frame, near 1 in amplitude when `breath` is 1. `turbulence` disturbs the jet.
    #[inline]
    pub fn next(&mut self, breath: f32, turbulence: f32) -> f32 {
        let [delay_frames, smoothing, warped, jet_gain, output_gain] =
            self.coefficients.each_mut().map(Glide::advance);
        let returned = self.read(delay_frames);
        let air = &mut self.air;
        let sway = air.jet.process(returned, warped, JET_WIDTH).band;
        let deflection = sway + JET_OFFSET + JET_LEAN * air.swing;
        // A mean over about five periods.
        air.swing += 0.06 * warped * (sway.abs() - air.swing);
        // The flow is x / sqrt(1 + x^2). Its mean since the last frame aliases less than it does.
        let reach = |x: f32| (1.0 + x * x).sqrt();
        let flow = (deflection + air.deflection) / (reach(deflection) + reach(air.deflection));
        // The jet is noisiest while it flows into the pipe.
        let push = flow - JET_OFFSET / reach(JET_OFFSET) + turbulence * (1.0 + 0.5 * flow);
        let wave = REFLECTION * 0.5 * (returned + air.returned) + breath * jet_gain * push;
        air.open_end += smoothing * (wave + DENORMAL_GUARD - air.open_end);
        (air.returned, air.deflection) = (returned, deflection);
        self.bore.push(air.open_end);
        // An open end radiates no steady flow, and less of the fundamental than of its harmonics.
        output_gain * air.radiation.process(air.open_end, warped, 1.4).high * 1.4
    }

    /// The wave a `share` of the way along the pipe, on the scale of the output.
    pub fn at(&self, share: f32) -> f32 {
        let [delay_frames, .., output_gain] = self.coefficients.map(|glide| glide.value());
        let wave = |share: f32| self.bore.between(1.0 + share * delay_frames);
        0.5 * output_gain * (wave(0.5 * share) - wave(1.0 - 0.5 * share))
    }

    #[inline]
    fn read(&self, delay_frames: f32) -> f32 {
        let whole = delay_frames as i32;
        let weights = cubic_weights(delay_frames - whole as f32);
        let newest = (whole - 1).max(1) as usize;
        let [a, b, c, d] = std::array::from_fn(|tap| weights[tap] * self.bore.ago(newest + tap));
        (a + b) + (c + d)
    }
}
