//! The sounding strings, each with the shape that its delay line holds.
//!
//! A note takes one of a few lanes and keeps it while it sounds, so the picture does not jump.

use std::collections::BTreeMap;

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2, vec2};

use super::{across, height_of, shade};
use crate::dsp::peak;
use crate::editor::theme;
use crate::editor::widgets::labels;
use crate::engine::{SHAPE_POINTS, StringView};

const LANES: usize = 8;
/// More than this to a lane would be a tangle, so only the loudest are drawn.
const STRINGS_PER_LANE: usize = 3;
/// The keys that the lowest and the highest lane are meant for.
const LANE_KEYS: std::ops::RangeInclusive<f32> = 40.0..=84.0;
/// A string this quiet is drawn at rest.
const FLOOR_DB: f32 = -66.0;
/// How long the eye holds the blur of a string's swing.
const BLUR_SECONDS: f32 = 0.22;
const FADE_PER_SECOND: f32 = 4.0;
/// The room at each end for a note's name and frequency.
const MARGINS: [f32; 2] = [52.0, 76.0];

struct Trace {
    lane: usize,
    frequency_hz: f32,
    /// How loud it is, 0 to 1.
    glow: f32,
    /// Its shape now and a frame ago, -1 to 1.
    shapes: [[f32; SHAPE_POINTS]; 2],
    /// How far each point has lately swung.
    blur: [f32; SHAPE_POINTS],
    /// Its widest swing of late, on the engine's scale.
    peak: f32,
}

/// The traces, by key.
#[derive(Default)]
pub struct Strings(BTreeMap<u8, Trace>);

impl Strings {
    /// Returns whether any string still shows.
    pub fn advance(&mut self, sounding: &[StringView], seconds: f32) -> bool {
        let kept = (-seconds / BLUR_SECONDS).exp();
        for trace in self.0.values_mut() {
            trace.glow -= FADE_PER_SECOND * seconds.max(1e-4);
            trace.shapes = [[0.0; SHAPE_POINTS], trace.shapes[0]];
            trace.blur = trace.blur.map(|swing| swing * kept);
            trace.peak *= kept.sqrt();
        }
        for string in sounding {
            let glow = height_of(string.level, FLOOR_DB);
            if glow > 0.0 && !self.0.contains_key(&string.key) {
                let trace = Trace::at_rest(self.lane_for(string.key));
                self.0.insert(string.key, trace);
            }
            if let Some(trace) = self.0.get_mut(&string.key) {
                trace.follow(string, glow);
            }
        }
        self.0.retain(|_, trace| trace.glow > 0.0);
        !self.0.is_empty()
    }

    /// The lane that is least in use, keeps the pitches in order and lies nearest the key's place.
    fn lane_for(&self, key: u8) -> usize {
        let place = egui::remap_clamp(key.into(), LANE_KEYS, 0.0..=(LANES - 1) as f32);
        let cost = |lane: usize| {
            let clash = |(&other, trace): (&u8, &Trace)| match lane.cmp(&trace.lane) {
                std::cmp::Ordering::Equal => 12.0 * trace.glow,
                order if order != key.cmp(&other) => 1.5 * trace.glow,
                _ => 0.0,
            };
            (lane as f32 - place).abs() + self.0.iter().map(clash).sum::<f32>()
        };
        let best = (0..LANES).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        best.unwrap_or_default()
    }

    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let span = Rect::from_min_max(
            rect.min + vec2(MARGINS[0], 16.0),
            rect.max - vec2(MARGINS[1], 16.0),
        );
        let spacing = span.height() / LANES as f32;
        for lane in 0..LANES {
            let y = span.bottom() - spacing * (lane as f32 + 0.5);
            let line = Rect::from_x_y_ranges(span.x_range(), y - spacing..=y + spacing);
            let gauge = egui::lerp(2.2..=1.0, lane as f32 / (LANES - 1) as f32);
            let mut traces: Vec<_> = self.0.iter().filter(|(_, it)| it.lane == lane).collect();
            traces.sort_by(|a, b| b.1.glow.total_cmp(&a.1.glow));
            let loudest = traces.first().copied();
            let rest = 1.0 - loudest.map_or(0.0, |(_, trace)| (trace.glow * 4.0).min(1.0));
            let gut = theme::FAINT.gamma_multiply(0.42 * rest);
            painter.line_segment(
                [line.left_center(), line.right_center()],
                Stroke::new(gauge, gut),
            );
            // The blur of more than one string to a lane would only hide the others.
            if let Some((&key, trace)) = loudest {
                trace.paint_blur(painter, line);
                trace.paint_labels(painter, line, key);
            }
            for (_, trace) in traces.iter().take(STRINGS_PER_LANE).rev() {
                trace.paint(painter, line, gauge);
            }
        }
        for x in [span.left() - 2.0, span.right() + 2.0] {
            let bridge = Rect::from_center_size(pos2(x, span.center().y), vec2(5.0, span.height()));
            painter.rect_filled(bridge, 2, theme::HOVERED.lerp_to_gamma(theme::MUTED, 0.3));
        }
    }
}

impl Trace {
    fn at_rest(lane: usize) -> Self {
        Self {
            lane,
            frequency_hz: 0.0,
            glow: 0.0,
            shapes: [[0.0; SHAPE_POINTS]; 2],
            blur: [0.0; SHAPE_POINTS],
            peak: 0.0,
        }
    }

    /// The swing is drawn on a scale of decibels, as it is heard.
    fn follow(&mut self, string: &StringView, glow: f32) {
        self.frequency_hz = string.frequency_hz;
        self.glow = self.glow.max(glow);
        self.peak = peak(&string.shape).max(self.peak).max(0.1 * string.level);
        let scale = glow * glow.sqrt() / self.peak.max(f32::MIN_POSITIVE);
        for (index, point) in string.shape.iter().enumerate() {
            // The ends are fixed, whatever the model.
            let from_end = index.min(SHAPE_POINTS - 1 - index) as f32;
            let swing = point * scale * (from_end / 3.0).min(1.0);
            self.shapes[0][index] = swing;
            self.blur[index] = self.blur[index].max(swing.abs());
        }
    }

    fn curve(line: Rect, shape: &[f32], sign: f32) -> Vec<Pos2> {
        let reach = 0.62 * line.height() * sign;
        rounded(&across(line, shape, |swing| {
            line.center().y - swing * reach
        }))
    }

    fn paint_blur(&self, painter: &Painter, line: Rect) {
        let colors = [0.05, 0.3].map(|opacity| theme::BRASS.gamma_multiply(opacity * self.glow));
        for sign in [-1.0, 1.0] {
            shade(
                painter,
                &Self::curve(line, &self.blur, sign),
                line.center().y,
                colors,
            );
        }
        let before = Stroke::new(1.0, theme::BRASS.gamma_multiply(0.35 * self.glow));
        painter.line(Self::curve(line, &self.shapes[1], 1.0), before);
    }

    fn paint(&self, painter: &Painter, line: Rect, gauge: f32) {
        let color = theme::BRASS.lerp_to_gamma(theme::TEXT, self.glow.powi(4));
        let stroke = Stroke::new(gauge + 0.2, self.fading(color));
        painter.line(Self::curve(line, &self.shapes[0], 1.0), stroke);
    }

    fn paint_labels(&self, painter: &Painter, line: Rect, key: u8) {
        let (left, right) = (
            line.left_center() - vec2(13.0, 0.0),
            line.right_center() + vec2(13.0, 0.0),
        );
        let name = labels::key_name(key);
        painter.text(
            left,
            Align2::RIGHT_CENTER,
            name,
            theme::strong(12.0),
            self.fading(theme::TEXT),
        );
        let decimals = usize::from(self.frequency_hz < 999.95);
        let frequency = format!("{:.decimals$} Hz", self.frequency_hz);
        painter.text(
            right,
            Align2::LEFT_CENTER,
            frequency,
            theme::regular(11.0),
            self.fading(theme::MUTED),
        );
    }

    fn fading(&self, color: Color32) -> Color32 {
        color.gamma_multiply((self.glow * 2.5).min(1.0))
    }
}

/// A line with its corners cut, which makes a curve of it.
fn rounded(points: &[Pos2]) -> Vec<Pos2> {
    let cut = |pair: &[Pos2]| [0.25, 0.75].map(|part| pair[0].lerp(pair[1], part));
    let inner = points.windows(2).flat_map(cut);
    (points
        .first()
        .copied()
        .into_iter()
        .chain(inner)
        .chain(points.last().copied()))
    .collect()
}
