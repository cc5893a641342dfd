//! Delay lines, filters, smoothing and vector helpers. Nothing here knows of music.

/// The frames between two updates of slowly changing values. The grid is counted from the
/// engine's first sample, so the audio does not depend on a host's block size.
pub const CONTROL_FRAMES: usize = 64;

/// The natural logarithm of 1000: an amplitude that falls 60 dB has decayed by this many nepers.
pub const NEPERS_IN_60_DB: f32 = 6.907_755;
