//! The oscilloscope. It locks to the phase of one string's fundamental, so a steady note holds still.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Rect, Stroke};

use super::{across, shade};
use crate::editor::theme;
use crate::engine::StringView;

const POINTS: usize = 192;
const PERIODS: f32 = 3.0;
/// What it locks to when no string sounds, as in a room's tail.
const RESTING_HZ: f32 = 220.0;
/// Quieter sounds are magnified no further.
const LEAST_PEAK: f32 = 0.02;

pub struct Scope {
    trace: [f32; POINTS],
    peak: f32,
}

impl Default for Scope {
    fn default() -> Self {
        Self {
            trace: [0.0; POINTS],
            peak: LEAST_PEAK,
        }
    }
}

impl Scope {
    pub fn advance(&mut self, history: &[f32], strings: &[StringView], rate_hz: f32, seconds: f32) {
        // The lowest string that still counts in the mix sets the time base.
        let loudest = strings
            .iter()
            .map(|string| string.level)
            .fold(0.0, f32::max);
        let strong = strings
            .iter()
            .filter(|string| string.level >= loudest / 4.0);
        let lowest_hz = strong.map(|string| string.frequency_hz).reduce(f32::min);
        let longest = (history.len() - 2) as f32 / (PERIODS + 1.0);
        let period = (rate_hz / lowest_hz.unwrap_or(RESTING_HZ))
            .max(2.0)
            .min(longest);
        let recent = &history[history.len() - (period * (PERIODS + 1.0)) as usize - 2..];
        let start = rising_crossing(recent, period);
        self.trace = std::array::from_fn(|point| {
            let at = start + period * PERIODS * point as f32 / POINTS as f32;
            let sample = |index: usize| recent.get(index).copied().unwrap_or_default();
            egui::lerp(sample(at as usize)..=sample(at as usize + 1), at.fract())
        });
        let fallen = (self.peak * (-seconds).exp()).max(LEAST_PEAK);
        self.peak = (self.trace.iter()).fold(fallen, |peak, sample| peak.max(sample.abs()));
    }

    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let middle = rect.center().y;
        painter.hline(rect.x_range(), middle, Stroke::new(1.0, theme::LINE));
        let scale = 0.47 * rect.height() / self.peak;
        let line = across(rect, &self.trace, |sample| middle - sample * scale);
        shade(
            painter,
            &line,
            middle,
            [theme::BRASS.gamma_multiply(0.2), Color32::TRANSPARENT],
        );
        let is_flat = self.trace == [0.0; POINTS];
        painter.line(
            line,
            Stroke::new(
                1.3,
                if is_flat {
                    theme::HOVERED
                } else {
                    theme::BRASS
                },
            ),
        );
    }
}

/// The first time, in samples, at which the partial of this period rises through zero.
fn rising_crossing(samples: &[f32], period: f32) -> f32 {
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (index, sample) in samples.iter().enumerate() {
        let window = (PI * index as f32 / samples.len() as f32).sin().powi(2);
        let (sin, cos) = (TAU * index as f32 / period).sin_cos();
        sine += sample * window * sin;
        cosine += sample * window * cos;
    }
    (-f32::atan2(cosine, sine)).rem_euclid(TAU) / TAU * period
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::EngineView;

    #[test]
    fn a_steady_note_holds_still_wherever_the_frames_fall() {
        for frequency_hz in [41.2, 110.0, 440.0, 1318.5] {
            let string = StringView {
                frequency_hz,
                level: 0.5,
                ..EngineView::default().strings[0]
            };
            // The second partial is the stronger, which defeats a plain zero-crossing trigger.
            let wave = |index: usize| {
                let phase = (index as f64 * f64::from(frequency_hz) / 48e3).fract() as f32 * TAU;
                0.2 * phase.sin() + 0.3 * (2.0 * phase + 1.0).sin()
            };
            let traces = [0, 801, 1733, 9_999].map(|start| {
                let history: Vec<f32> = (start..start + (1 << 14)).map(wave).collect();
                let mut scope = Scope::default();
                scope.advance(&history, &[string], 48e3, 0.016);
                scope.trace
            });
            assert!(traces[0].iter().any(|&sample| sample > 0.3));
            for (a, b) in traces[1..]
                .iter()
                .flat_map(|trace| trace.iter().zip(traces[0]))
            {
                assert!((a - b).abs() < 0.01, "{frequency_hz} Hz moved by {}", a - b);
            }
        }
    }
}
