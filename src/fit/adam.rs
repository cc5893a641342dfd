//! Going down a slope by Adam (Kingma and Ba), which gives faint and strong partials steps of the
//! same size.

/// How much of the mean slope, and of its mean square, is kept from one step to the next.
const KEPT: [f32; 2] = [0.8, 0.95];

/// What is remembered of one value's slopes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Adam {
    moments: [f32; 2],
    /// What the moments would be of a slope that is always 1.
    filled: [f32; 2],
}

impl Adam {
    /// Takes in a slope, and returns the way down: about 1 in size if the slopes agree.
    pub fn downhill(&mut self, slope: f32) -> f32 {
        let [mean, square] = [0, 1].map(|index| {
            let (moment, filled) = (&mut self.moments[index], &mut self.filled[index]);
            *moment += (1.0 - KEPT[index]) * ([slope, slope * slope][index] - *moment);
            *filled += (1.0 - KEPT[index]) * (1.0 - *filled);
            *moment / *filled
        });
        -mean / (square.sqrt() + 1e-6)
    }
}

/// A value that is held near zero by a prior.
#[derive(Debug, Clone, Copy)]
pub struct Unknown {
    pub value: f32,
    /// The standard deviation of the prior.
    spread: f32,
    adam: Adam,
}

impl Unknown {
    pub fn new(spread: f32) -> Self {
        Self {
            value: 0.0,
            spread,
            adam: Adam::default(),
        }
    }

    /// Takes a step of up to `pace` spreads. `slope` is of the negative log likelihood.
    pub fn step(&mut self, slope: f32, pace: f32) {
        let slope = slope + self.value / (self.spread * self.spread);
        self.value += pace * self.spread * self.adam.downhill(slope);
    }
}
