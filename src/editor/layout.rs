//! Where everything goes, and the parts of the window that are always in view.

use egui::{
    Align, CursorIcon, Id, Layout, Rect, Sense, Stroke, Ui, Vec2, ViewportCommand, pos2, vec2,
};

use crate::editor::help;
use crate::editor::keyboard::{bar, piano};
use crate::editor::state::relevance::Relevance;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::control;
use crate::editor::{App, widgets};
use crate::event::Event;
use crate::patch::Parameter;
use crate::text;

/// The least room, in points, that the editor is laid out in. A window of another size scales it.
pub const DESIGN_SIZE: Vec2 = vec2(1080.0, 700.0);

const MARGIN: f32 = 14.0;
const HEADER_HEIGHT: f32 = 52.0;
const TABS_HEIGHT: f32 = 42.0;
const PAGE_HEIGHT: f32 = 224.0;
const BAR_HEIGHT: f32 = 40.0;
const PIANO_HEIGHT: f32 = 94.0;
const KNOBS_WIDTH: f32 = 262.0;

impl App {
    pub(super) fn lay_out(&mut self, ui: &mut Ui) {
        let window = ui.max_rect();
        let mut overview = window
            .shrink(MARGIN)
            .with_min_y(window.top() + HEADER_HEIGHT);
        let header = overview.with_min_y(window.top()).with_max_y(overview.top());
        let [keys, bar, page, tabs] =
            [PIANO_HEIGHT, BAR_HEIGHT, PAGE_HEIGHT, TABS_HEIGHT].map(|height| {
                let (above, strip) = overview.split_top_bottom_at_y(overview.bottom() - height);
                overview = above;
                strip
            });
        self.header(ui, header);
        self.overview(ui, overview);
        self.tabs(ui, tabs.shrink2(vec2(4.0, 0.0)));
        let shown = &mut self.pages[self.page];
        let builder = egui::UiBuilder::new()
            .scope_id(Id::unique(shown.title()))
            .max_rect(page);
        shown.show(&mut ui.new_child(builder), &mut self.session);
        bar::show(
            ui,
            &mut self.session,
            bar.shrink2(vec2(2.0, 0.0)),
            self.focus,
        );
        piano::show(ui, &mut self.session, keys);
        resize_grip(ui, window);
        self.shows_help = self.shows_help && help::show(ui.ctx(), &self.session);
        self.session.chooser.show(ui.ctx());
        (self.session.messages).show(ui.ctx(), overview.center_top() + vec2(0.0, GAP));
    }

    fn header(&mut self, ui: &mut Ui, rect: Rect) {
        wordmark(ui, rect);
        let presets = rect.with_min_x(rect.center().x - 270.0);
        widgets::within(ui, presets, Layout::left_to_right(Align::Center), |ui| {
            self.presets.bar(ui, &mut self.session);
        });
        widgets::within(ui, rect, Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            self.shows_help |= widgets::button(ui, "Help").clicked();
            let panic = widgets::button(ui, "Panic");
            if panic
                .on_hover_text("Stops every note, and lifts the pedals")
                .clicked()
            {
                self.session.typing.lift_all(&mut self.session.link);
                self.session.link.play(Event::Panic);
            }
            ui.add_space(4.0);
            let (meter, response) = ui.allocate_exact_size(vec2(75.0, 14.0), Sense::hover());
            self.displays
                .meter
                .paint(ui.painter(), meter.translate(vec2(0.0, 1.0)));
            response.on_hover_text("The output's peak level, from −60 dB to full scale");
            let voices = text::count(self.session.telemetry().view.voice_count, "voice");
            ui.label(egui::RichText::new(voices).size(12.0));
        });
    }

    fn overview(&mut self, ui: &mut Ui, rect: Rect) {
        let (knobs, rest) = rect.split_left_right_at_x(rect.left() + KNOBS_WIDTH);
        let displays = widgets::columns(rest.with_min_x(rest.left() + GAP), &[2.6, 1.0], GAP);
        self.displays
            .show(ui, &mut self.session, displays[0], displays[1]);

        ui.painter()
            .rect_filled(knobs, theme::CARD_RADIUS, theme::CARD);
        let inner = Rect::from_center_size(knobs.center(), vec2(KNOBS_WIDTH - 20.0, 212.0));
        let relevance = Relevance::of(&self.session);
        let cells = widgets::columns(inner.with_max_y(inner.top() + 164.0), &[1.0; 2], 2.0);
        for (param, cell) in [Parameter::Decay, Parameter::Tuning].into_iter().zip(cells) {
            control::show(
                ui,
                &mut self.session,
                param,
                cell,
                relevance.has_effect(param),
            );
        }
        let row = inner
            .with_min_y(inner.bottom() - theme::BUTTON_HEIGHT)
            .shrink2(vec2(4.0, 0.0));
        let rule = row.x_range().shrink(4.0);
        ui.painter()
            .hline(rule, row.top() - 11.0, Stroke::new(1.0, theme::LINE));
        let (label, list) = row.split_left_right_at_x(row.left() + 56.0);
        let ink = (theme::regular(12.5), theme::MUTED);
        widgets::fitted(ui.painter(), label.shrink(4.0), Align::Min, "Model", ink);
        control::show(ui, &mut self.session, Parameter::Model, list, true);
    }

    fn tabs(&mut self, ui: &mut Ui, rect: Rect) {
        widgets::within(ui, rect, Layout::left_to_right(Align::Center), |ui| {
            for (index, page) in self.pages.iter().enumerate() {
                if widgets::tab(ui, page.title(), index == self.page).clicked() {
                    self.page = index;
                }
            }
        });
    }
}

/// The name, after a string drawn aside for a pluck.
fn wordmark(ui: &Ui, rect: Rect) {
    let painter = ui.painter();
    let centre = rect.left_center() + vec2(18.0, 0.0);
    for (swing, opacity) in [(-9.0, 1.0), (-3.0, 0.55), (3.0, 0.4), (9.0, 0.28)] {
        let point = |step: u8| {
            let along = f32::from(step) / 16.0;
            centre
                + vec2(
                    30.0 * (along - 0.5),
                    swing * (along * std::f32::consts::PI).sin(),
                )
        };
        let stroke = Stroke::new(1.5, theme::BRASS.gamma_multiply(opacity));
        painter.line((0..=16).map(point).collect(), stroke);
    }
    let name = widgets::spaced(painter, "Catgut", theme::strong(18.0), 4.5);
    painter.galley(centre + vec2(27.0, -name.size().y / 2.0), name, theme::TEXT);
}

/// Many hosts give a plugin's window no frame to drag.
fn resize_grip(ui: &Ui, window: Rect) {
    let rect = Rect::from_min_max(window.max - Vec2::splat(MARGIN), window.max);
    let response = ui.interact(rect, Id::unique("resize"), Sense::drag());
    for inset in [6.0, 10.0] {
        let ends = [vec2(inset, 2.0), vec2(2.0, inset)].map(|offset| window.max - offset);
        ui.painter()
            .line_segment(ends, Stroke::new(1.0, theme::FAINT));
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.drag_delta() != Vec2::ZERO)
    {
        let size = pointer - pos2(-MARGIN / 2.0, -MARGIN / 2.0);
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}
