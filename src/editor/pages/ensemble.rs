//! Splits and the instrument on each MIDI channel.

use egui::{Align, Rect, Ui, vec2};

use super::Page;
use super::cards::Card;
use crate::editor::state::relevance::Relevance;
use crate::editor::widgets::control;
use crate::editor::{Session, theme, widgets};
use crate::event::CHANNELS;
use crate::patch::Parameter::{self, *};

const LAYOUT: Card = Card(
    "Layout",
    [
        &[Layout, SplitLow, SplitHigh],
        &[LowInstrument, HighInstrument],
    ],
);

pub struct Ensemble;

impl Page for Ensemble {
    fn title(&self) -> &'static str {
        "Ensemble"
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let rects = widgets::columns(ui.max_rect(), &[1.0, 2.2], theme::GAP);
        LAYOUT.show(ui, session, rects[0]);
        widgets::card(ui, rects[1], "MIDI channels", |ui| channels(ui, session));
    }
}

fn channels(ui: &mut Ui, session: &mut Session) {
    const ROWS: u8 = 4;
    let inner = ui.max_rect();
    let has_effect = Relevance::of(session).has_effect(Channel1);
    let step = vec2(
        inner.width() / 4.0,
        (inner.height() - 28.0) / f32::from(ROWS),
    );
    for channel in 0..CHANNELS as u8 {
        let place = vec2(f32::from(channel / ROWS), f32::from(channel % ROWS));
        let corner = inner.min + step * place + vec2(0.0, 4.0);
        let row = Rect::from_min_size(corner, vec2(step.x, theme::BUTTON_HEIGHT));
        let (number, cell) = row.split_left_right_at_x(row.left() + 20.0);
        let ink = (theme::regular(12.0), theme::MUTED);
        widgets::fitted(
            ui.painter(),
            number,
            Align::Max,
            &(channel + 1).to_string(),
            ink,
        );
        let cell = cell.with_min_x(cell.left() + 3.0);
        control::show(ui, session, Parameter::channel(channel), cell, has_effect);
    }
    let hint = match has_effect {
        true => {
            "“Patch” is the sound on the other pages. A program change also picks an instrument."
        }
        false => "Choose the multitimbral layout to give each channel an instrument of its own.",
    };
    let footer = inner
        .with_min_y(inner.bottom() - 22.0)
        .shrink2(vec2(2.0, 0.0));
    widgets::fitted(
        ui.painter(),
        footer,
        Align::Min,
        hint,
        (theme::regular(12.0), theme::MUTED),
    );
}
