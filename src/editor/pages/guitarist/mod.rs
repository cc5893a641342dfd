//! The guitarist: what a key means, the neck, and the rhythm of chords.

mod bars;
mod grid;

use egui::{Align, Layout, Rect, RichText, Ui, vec2};

use super::Page;
use crate::editor::state::relevance::Relevance;
use crate::editor::widgets::notation::NotationField;
use crate::editor::widgets::{control, labels};
use crate::editor::{Session, theme, widgets};
use crate::patch::{Parameter, PlayMode};
use grid::Grid;

const ROW_HEIGHT: f32 = 34.0;
const LABEL_WIDTH: f32 = 86.0;
const KNOB_SIZE: egui::Vec2 = vec2(80.0, 87.0);
const RHYTHM: [(Parameter, f32); 6] = [
    (Parameter::Pattern, 2.0),
    (Parameter::Swing, 1.0),
    (Parameter::Humanise, 1.0),
    (Parameter::ChordLatch, 1.0),
    (Parameter::AutoStrum, 1.0),
    (Parameter::StrokeKeys, 1.0),
];

#[derive(Default)]
pub struct Guitarist {
    strings: NotationField,
    grid: Grid,
}

impl Page for Guitarist {
    fn title(&self) -> &'static str {
        "Guitarist"
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let rects = widgets::columns(ui.max_rect(), &[1.0, 1.62], theme::GAP);
        let relevance = Relevance::of(session);
        widgets::card(ui, rects[0], "Guitar", |ui| {
            self.guitar(ui, session, &relevance);
        });
        widgets::card(ui, rects[1], "Rhythm of chords", |ui| {
            self.rhythm(ui, session, &relevance);
        });
    }
}

impl Guitarist {
    fn guitar(&mut self, ui: &mut Ui, session: &mut Session, relevance: &Relevance) {
        let inner = ui.max_rect();
        let (form, knobs) = inner.split_left_right_at_x(inner.right() - KNOB_SIZE.x);
        for (param, top) in [
            (Parameter::Capo, knobs.top()),
            (Parameter::NeckPosition, knobs.center().y + 5.0),
        ] {
            let cell = Rect::from_min_size([knobs.left(), top].into(), KNOB_SIZE);
            control::show(ui, session, param, cell, relevance.has_effect(param));
        }
        let mut rest = form.shrink2(vec2(2.0, 2.0));
        for param in [Parameter::PlayMode, Parameter::Fretboard, Parameter::Neck] {
            let cell = form_row(ui, &mut rest, labels::caption(param));
            control::show(ui, session, param, cell, relevance.has_effect(param));
        }
        let cell = form_row(ui, &mut rest, "Open strings").shrink2(vec2(4.0, 0.0));
        let neck = relevance.patch.neck().map(|neck| neck.with_capo(0));
        let typed = widgets::within(ui, cell, Layout::default(), |ui| {
            self.strings.show(ui, "Open strings", neck.as_ref())
        });
        if let Some(strings) = typed {
            session.change_patch(|patch| patch.set_strings(strings));
        }
        let (text, color) = match self.strings.problem() {
            Some(problem) => (problem, theme::ALERT),
            None => (
                "Type 4 to 8 notes from the lowest string, such as D2 A2 D3 G3 B3 E4, for a \
                 tuning of your own."
                    .to_owned(),
                theme::FAINT,
            ),
        };
        widgets::within(ui, rest, Layout::default(), |ui| {
            ui.label(RichText::new(text).size(11.5).color(color));
        });
    }

    fn rhythm(&mut self, ui: &mut Ui, session: &mut Session, relevance: &Relevance) {
        let inner = ui.max_rect();
        let (row, rest) = inner.split_top_bottom_at_y(inner.top() + KNOB_SIZE.y);
        let cells = widgets::columns(row, &RHYTHM.map(|(_, weight)| weight), 0.0);
        for ((param, _), cell) in RHYTHM.into_iter().zip(cells) {
            control::show(ui, session, param, cell, relevance.has_effect(param));
        }
        let grid = rest.with_min_y(rest.top() + 6.0).shrink2(vec2(4.0, 0.0));
        widgets::within(ui, grid, Layout::default(), |ui| {
            self.grid.show(ui, session, &relevance.patch);
        });

        let hint = match (relevance.patch.choice(), relevance.patch.pattern()) {
            (PlayMode::Chords, Some(_)) => "Hold a chord. Click a step to change it.",
            (PlayMode::Chords, None) => "Hold a chord, and strum it with the stroke keys.",
            _ => "Set Play mode to Chords to strum from held keys.",
        };
        let (text, color) = match self.grid.problem() {
            Some(problem) => (problem, theme::ALERT),
            None => (hint.to_owned(), theme::FAINT),
        };
        let heading = Rect::from_min_max(inner.min + vec2(150.0, -24.0), row.right_top());
        let heading = heading.shrink2(vec2(4.0, 0.0)).translate(vec2(0.0, -2.0));
        widgets::within(ui, heading, Layout::right_to_left(Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(text).size(11.5).color(color)).truncate());
        });
    }
}

/// Takes a row from the top of `rest`, labels it, and returns the room for its control.
fn form_row(ui: &Ui, rest: &mut Rect, label: &str) -> Rect {
    let row = rest.with_max_y(rest.top() + theme::BUTTON_HEIGHT);
    rest.min.y += ROW_HEIGHT;
    let (left, cell) = row.split_left_right_at_x(row.left() + LABEL_WIDTH);
    let ink = (theme::regular(12.0), theme::MUTED);
    widgets::fitted(ui.painter(), left, Align::Min, label, ink);
    cell.with_max_x(cell.right() - 6.0)
}
