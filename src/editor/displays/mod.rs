//! The pictures of the sound. Each settles when the sound stops, so that painting can stop too.

mod meter;
mod neck;
mod scope;
mod spectrum;
mod strings;

use egui::{Color32, Mesh, Painter, Pos2, Rect, Ui, pos2, vec2};

use super::{Session, theme, widgets};
use meter::Meter;
use neck::NeckDisplay;
use scope::Scope;
use spectrum::Spectrum;
use strings::Strings;

/// Enough for the scope to show a few periods of a low note at a high sample rate.
const HISTORY_SAMPLES: usize = 1 << 14;
/// With no frames for this long, the engine is silent or the host has stopped it.
const STALE_SECONDS: f32 = 0.25;

pub struct Displays {
    /// The latest output as mono, oldest first.
    history: Vec<f32>,
    stale_seconds: f32,
    strings: Strings,
    neck: NeckDisplay,
    scope: Scope,
    spectrum: Spectrum,
    pub meter: Meter,
}

impl Default for Displays {
    fn default() -> Self {
        Self {
            history: vec![0.0; HISTORY_SAMPLES],
            stale_seconds: STALE_SECONDS,
            strings: Strings::default(),
            neck: NeckDisplay::default(),
            scope: Scope::default(),
            spectrum: Spectrum::default(),
            meter: Meter::default(),
        }
    }
}

impl Displays {
    /// Takes in the sound since the last frame. Returns whether anything still moves.
    pub fn advance(&mut self, session: &mut Session, seconds: f32) -> bool {
        let mut peaks = [0.0_f32; 2];
        for frame in session.link.frames() {
            peaks = [0, 1].map(|side| peaks[side].max(frame[side].abs()));
            self.history.push((frame[0] + frame[1]) / 2.0);
        }
        let arrived = self.history.len() - HISTORY_SAMPLES;
        self.history.drain(..arrived);
        self.stale_seconds = if arrived > 0 {
            0.0
        } else {
            self.stale_seconds + seconds
        };
        let is_live = self.stale_seconds < STALE_SECONDS;
        if !is_live {
            self.history.fill(0.0);
        }
        let snapshot = session.telemetry();
        let count = if is_live {
            snapshot.view.string_count
        } else {
            0
        };
        let (strings, rate_hz) = (&snapshot.view.strings[..count], snapshot.sample_rate_hz);
        self.scope.advance(&self.history, strings, rate_hz, seconds);
        self.strings.advance(strings, seconds)
            | self.neck.advance(session, is_live, seconds)
            | self.spectrum.advance(&self.history, rate_hz, seconds)
            | self.meter.advance(peaks, seconds)
            | is_live
    }

    /// Draws the neck in `strings` if the sound has one, and otherwise whatever strings sound.
    pub fn show(&self, ui: &Ui, session: &mut Session, strings: Rect, signal: Rect) {
        let painter = ui.painter();
        if let Some(neck) = session.patch().neck() {
            self.neck.show(ui, session, neck, strings);
        } else {
            session.typing.lift_neck(&mut session.link);
            widgets::well(painter, strings);
            (self.strings).paint(&painter.with_clip_rect(strings.shrink(1.0)), strings);
        }
        let half = (signal.height() - theme::GAP) / 2.0;
        let scope = titled(painter, signal.with_max_y(signal.top() + half), "Wave");
        self.scope.paint(painter, scope);
        let spectrum = titled(
            painter,
            signal.with_min_y(signal.bottom() - half),
            "Spectrum",
        );
        self.spectrum.paint(painter, spectrum);
    }
}

/// Paints a display's ground and title, and returns the room for its plot.
fn titled(painter: &Painter, rect: Rect, title: &str) -> Rect {
    widgets::well(painter, rect);
    widgets::heading(painter, rect.min + vec2(11.0, 8.0), title, theme::FAINT);
    Rect::from_min_max(rect.min + vec2(11.0, 25.0), rect.max - vec2(11.0, 7.0))
}

/// Spreads `values` across `rect`, each at the height that `y` gives it.
fn across(rect: Rect, values: &[f32], y: impl Fn(f32) -> f32) -> Vec<Pos2> {
    let step = rect.width() / (values.len() - 1) as f32;
    let point = |(index, &value)| pos2(rect.left() + step * index as f32, y(value));
    values.iter().enumerate().map(point).collect()
}

/// Fills the space between a line and the height `base`, shading from one colour to the other.
fn shade(painter: &Painter, line: &[Pos2], base: f32, [at_line, at_base]: [Color32; 2]) {
    let mut mesh = Mesh::default();
    for (index, &point) in (0_u32..).step_by(2).zip(line) {
        mesh.colored_vertex(point, at_line);
        mesh.colored_vertex(pos2(point.x, base), at_base);
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(mesh);
}

/// Where a level lies between `floor_db` and full scale, from 0 to 1.
fn height_of(level: f32, floor_db: f32) -> f32 {
    (1.0 - 20.0 * level.max(1e-9).log10() / floor_db).clamp(0.0, 1.0)
}
