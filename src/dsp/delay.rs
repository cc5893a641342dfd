//! A delay of whole or fractional frames.

/// The recent past of one signal.
#[derive(Debug, Clone)]
pub struct Delay {
    samples: Box<[f32]>,
    next: usize,
}

impl Delay {
    /// A silent delay that reaches at least `frames` back.
    pub fn new(frames: usize) -> Self {
        Self {
            samples: super::resident::zeros((frames + 2).next_power_of_two()),
            next: 0,
        }
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Appends a sample.
    pub fn push(&mut self, sample: f32) {
        let mask = self.samples.len() - 1;
        self.samples[self.next & mask] = sample;
        self.next = self.next.wrapping_add(1);
    }

    /// The sample pushed `frames` ago; 1 is the latest.
    pub fn ago(&self, frames: usize) -> f32 {
        self.samples[self.next.wrapping_sub(frames) & (self.samples.len() - 1)]
    }

    /// The signal `frames` ago, by linear interpolation.
    pub fn between(&self, frames: f32) -> f32 {
        let whole = frames as usize;
        let newer = self.ago(whole);
        newer + (frames - whole as f32) * (self.ago(whole + 1) - newer)
    }
}
