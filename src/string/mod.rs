//! The tuned bank of strings: loop design, excitation and the vector kernel.
//!
//! A string is one lane of a vector. Its loop is a delay line, a second-order allpass for the
//! fraction of a frame, a one-pole lowpass for the losses, and, where asked for, allpasses for
//! stiffness and for a buzzing bridge.

mod bank;
mod burst;
mod design;
mod filters;
mod group;
mod kernel;
mod lines;
mod motion;
mod panning;
mod tone;

pub use bank::{Bank, Build, Bus, StringId};
pub use burst::{Burst, MAX_HARMONICS};
pub use tone::Tone;

/// The lowest pitch. A string asked for less stays here.
pub const LOWEST_HZ: f32 = 8.0;
/// Just under a piano's lowest key. Memory for lower notes is reserved, but is taken up only when one
/// is played.
pub(crate) const LOWEST_ORDINARY_HZ: f32 = 25.0;
/// The highest pitch, as a fraction of the sample rate. A string asked for more stays here.
pub const HIGHEST_CYCLES_PER_FRAME: f32 = 0.3;
