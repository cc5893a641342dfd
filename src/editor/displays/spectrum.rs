//! The spectrum, on a scale of octaves.

use std::f32::consts::PI;

use egui::{Align2, Painter, Rect, Stroke, pos2};
use realfft::RealFftPlanner;

use super::{across, height_of, shade};
use crate::editor::theme;

const BANDS: usize = 160;
const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 16_000.0;
const FLOOR_DB: f32 = -84.0;
const WINDOW_SECONDS: f32 = 0.08;
const FALL_PER_SECOND: f32 = 0.8;

pub struct Spectrum {
    planner: RealFftPlanner<f32>,
    heights: [f32; BANDS],
}

impl Default for Spectrum {
    fn default() -> Self {
        Self {
            planner: RealFftPlanner::new(),
            heights: [0.0; BANDS],
        }
    }
}

fn frequency_hz(band: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band / (BANDS - 1) as f32)
}

impl Spectrum {
    /// Returns whether any band is above the floor.
    pub fn advance(&mut self, history: &[f32], rate_hz: f32, seconds: f32) -> bool {
        let length = ((rate_hz * WINDOW_SECONDS) as usize).next_power_of_two();
        let length = length.clamp(256, history.len());
        let levels = self.levels(&history[history.len() - length..]);
        let level_at = |bin: usize| levels.get(bin).copied().unwrap_or_default();
        for (band, height) in self.heights.iter_mut().enumerate() {
            let bin_at = |offset: f32| frequency_hz(band as f32 + offset) * length as f32 / rate_hz;
            let (centre, bins) = (
                bin_at(0.0),
                bin_at(-0.5).ceil() as usize..=bin_at(0.5) as usize,
            );
            // Low bands lie between two bins, and high ones span many.
            let below = centre as usize;
            let between = egui::lerp(level_at(below)..=level_at(below + 1), centre.fract());
            let level = bins.map(level_at).fold(between, f32::max);
            *height = (*height - FALL_PER_SECOND * seconds).max(height_of(level, FLOOR_DB));
        }
        self.heights != [0.0; BANDS]
    }

    /// The amplitude in each bin, under a Hann window.
    fn levels(&mut self, samples: &[f32]) -> Vec<f32> {
        let length = samples.len() as f32;
        let windowed = |(index, sample)| (PI * index as f32 / length).sin().powi(2) * sample;
        let mut input: Vec<f32> = samples.iter().enumerate().map(windowed).collect();
        let transform = self.planner.plan_fft_forward(samples.len());
        let mut bins = transform.make_output_vec();
        match transform.process(&mut input, &mut bins) {
            Ok(()) => bins
                .iter()
                .map(|bin| bin.norm_sqr().sqrt() * 4.0 / length)
                .collect(),
            Err(_) => Vec::new(),
        }
    }

    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let plot = rect.with_max_y(rect.bottom() - 13.0);
        for (mark_hz, text) in [(100.0, "100 Hz"), (1_000.0, "1 kHz"), (10_000.0, "10 kHz")] {
            let x = plot.left() + plot.width() * (mark_hz / LOWEST_HZ).log(HIGHEST_HZ / LOWEST_HZ);
            painter.vline(x, plot.y_range(), Stroke::new(1.0, theme::CARD));
            let at = pos2(x, rect.bottom() + 1.0);
            painter.text(
                at,
                Align2::CENTER_BOTTOM,
                text,
                theme::regular(9.5),
                theme::FAINT,
            );
        }
        if self.heights != [0.0; BANDS] {
            let line = across(plot, &self.heights, |height| {
                plot.bottom() - height * plot.height()
            });
            let colors = [0.45, 0.06].map(|opacity| theme::BRASS.gamma_multiply(opacity));
            shade(painter, &line, plot.bottom(), colors);
            painter.line(line, Stroke::new(1.0, theme::BRASS));
        }
        painter.hline(
            plot.x_range(),
            plot.bottom(),
            Stroke::new(1.3, theme::HOVERED),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_peaks_at_its_frequency_and_level() {
        let sine = |index: u16| 0.1 * (2.0 * PI * f32::from(index) / 48.0).sin();
        let mut spectrum = Spectrum::default();
        spectrum.advance(&(0..1 << 14).map(sine).collect::<Vec<_>>(), 48e3, 0.016);
        let bands = spectrum.heights.into_iter().enumerate();
        let (band, height) = bands.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert!((frequency_hz(band as f32) / 1000.0 - 1.0).abs() < 0.03);
        assert!(((1.0 - height) * FLOOR_DB + 20.0).abs() < 1.5);
    }
}
