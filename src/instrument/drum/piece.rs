//! The description of one percussion instrument.

/// A resonance: its frequency as a ratio to the piece's pitch, its amplitude, and the seconds it
/// takes to fall 60 dB.
pub(super) type Mode = (f32, f32, f32);

/// A band of the loop's sound.
#[derive(Debug, Clone, Copy)]
pub(super) struct Band {
    pub centre_hz: f32,
    pub quality: f32,
    /// The root-mean-square level at the stroke.
    pub level: f32,
    pub decay_seconds: f32,
}

/// What sounds when one key is struck: up to four modes, and two bands of the random-sign loop.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub pitch_hz: f32,
    pub modes: [Mode; 4],
    pub bands: [Band; 2],
    /// The share by which a hard stroke starts sharp, and the time constant of its settling.
    pub bend: (f32, f32),
    /// The length of the loop. A shorter one has fewer partials.
    pub loop_seconds: f32,
    /// How long those partials last before random signs turn them to noise; 0 is noise at once.
    pub coherence_seconds: f32,
    /// The time constant with which the bands swell.
    pub swell_seconds: f32,
    /// The number of strokes, the seconds between them, and each one's strength over the last's.
    pub strokes: (u8, f32, f32),
}

impl Piece {
    /// A piece with no parts.
    pub const SILENT: Self = Self {
        pitch_hz: 100.0,
        modes: [(1.0, 0.0, 0.01); 4],
        bands: [Band {
            centre_hz: 1000.0,
            quality: 1.0,
            level: 0.0,
            decay_seconds: 0.01,
        }; 2],
        bend: (0.0, 1.0),
        loop_seconds: 0.005,
        coherence_seconds: 0.0,
        swell_seconds: 0.0,
        strokes: (1, 0.0, 1.0),
    };

    pub fn with_modes(pitch_hz: f32, modes: &[Mode]) -> Self {
        let mut piece = Self {
            pitch_hz,
            ..Self::SILENT
        };
        for (slot, mode) in piece.modes.iter_mut().zip(modes) {
            *slot = *mode;
        }
        piece
    }

    /// Fills the next free band.
    pub fn band(mut self, centre_hz: f32, quality: f32, level: f32, decay_seconds: f32) -> Self {
        self.bands[usize::from(self.bands[0].level > 0.0)] = Band {
            centre_hz,
            quality,
            level,
            decay_seconds,
        };
        self
    }

    pub fn bend(self, share: f32, seconds: f32) -> Self {
        Self {
            bend: (share, seconds),
            ..self
        }
    }

    pub fn metal(self, loop_seconds: f32, coherence_seconds: f32) -> Self {
        Self {
            loop_seconds,
            coherence_seconds,
            ..self
        }
    }

    pub fn swell(self, swell_seconds: f32) -> Self {
        Self {
            swell_seconds,
            ..self
        }
    }

    pub fn strokes(self, count: u8, apart_seconds: f32, ratio: f32) -> Self {
        Self {
            strokes: (count, apart_seconds, ratio),
            ..self
        }
    }
}
