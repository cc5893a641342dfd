//! The step grid. It shows the pattern in use, and any change makes that the player's own.

use egui::{Align, Align2, Id, Layout, Popup, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::bars::Bars;
use crate::editor::widgets::notation::NotationField;
use crate::editor::widgets::{Icon, steps};
use crate::editor::{Session, theme, widgets};
use crate::music::{MOST_STEPS, Pattern, Step};
use crate::patch::{Patch, PlayMode};

const STEP_COUNTS: [usize; 9] = [3, 4, 6, 8, 12, 16, 24, 32, MOST_STEPS];
/// Bars stand side by side while their steps number no more than this.
const STEPS_IN_VIEW: usize = 32;
const BAR_GAP: f32 = 10.0;
const STROKES: [Step; 10] = [
    Step::Down,
    Step::Up,
    Step::LightDown,
    Step::LightUp,
    Step::PalmMute,
    Step::Dead,
    Step::Bass,
    Step::AlternateBass,
    Step::LetRing,
    Step::Stop,
];

#[derive(Default)]
pub struct Grid {
    text: NotationField,
    /// Which group of bars is in view, of a pattern too long to show whole.
    view: usize,
}

/// What the steps are drawn against.
struct Scene {
    beats: Option<usize>,
    string_count: u8,
    /// The bar and the step that are playing.
    playing: Option<(usize, usize)>,
}

impl Grid {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, patch: &Patch) {
        if patch.choice::<PlayMode>() != PlayMode::Chords {
            ui.multiply_opacity(theme::DIMMED);
        }
        let (pattern, meter) = patch.pattern().unzip();
        let before = pattern.map_or_else(Bars::silent, Bars::of);
        let mut bars = before.clone();
        let scene = Scene {
            beats: meter.flatten().map(|meter| meter.beats().into()),
            string_count: patch.neck().unwrap_or_default().string_count(),
            playing: (session.telemetry().view.neck.and_then(|neck| neck.step))
                .filter(|_| pattern.is_some()),
        };
        let rect = ui.max_rect();
        let (lane, row) = rect.split_top_bottom_at_y(rect.bottom() - theme::BUTTON_HEIGHT - 2.0);
        self.lane(ui, lane.with_max_y(lane.bottom() - 8.0), &mut bars, &scene);
        let typed = widgets::within(ui, row, Layout::left_to_right(Align::Center), |ui| {
            lengths(ui, &mut bars);
            ui.label(egui::RichText::new("As text").size(12.5));
            self.text.show::<Pattern>(ui, "Pattern as text", pattern)
        });
        if let Some(pattern) = typed.or_else(|| bars.to_pattern().filter(|_| bars != before)) {
            session.change_patch(|patch| patch.set_pattern(pattern));
        }
    }

    pub fn problem(&self) -> Option<String> {
        self.text.problem()
    }

    fn lane(&mut self, ui: &mut Ui, mut rect: Rect, bars: &mut Bars, scene: &Scene) {
        let in_view = (STEPS_IN_VIEW / bars.step_count()).clamp(1, bars.0.len());
        let view_count = bars.0.len().div_ceil(in_view);
        let is_in_use = ui.rect_contains_pointer(ui.max_rect()) || Popup::is_any_open(ui.ctx());
        if let Some((bar, _)) = scene.playing.filter(|_| !is_in_use) {
            self.view = bar / in_view;
        }
        if view_count > 1 {
            let (lane, side) = rect.split_left_right_at_x(rect.right() - 64.0);
            rect = lane;
            widgets::within(ui, side, Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                if widgets::icon_button(ui, Icon::Right, "Later bars").clicked() {
                    self.view += 1;
                }
                if widgets::icon_button(ui, Icon::Left, "Earlier bars").clicked() {
                    self.view += view_count - 1;
                }
            });
        }
        self.view %= view_count;
        let has_several = bars.0.len() > 1;
        let shown = bars.0.iter_mut().enumerate().skip(self.view * in_view);
        for ((bar, steps), rect) in shown.zip(widgets::columns(rect, &vec![1.0; in_view], BAR_GAP))
        {
            let beats = (scene.beats.into_iter().chain([4, 3]))
                .find(|beats| steps.len().is_multiple_of(*beats))
                .unwrap_or(1);
            let steps_per_beat = steps.len() / beats;
            let cells = widgets::columns(rect, &vec![1.0; steps.len()], 2.0);
            for ((index, step), cell) in steps.iter_mut().enumerate().zip(cells) {
                let beat = (index.is_multiple_of(steps_per_beat)).then(|| index / steps_per_beat);
                let count = beat.map(|beat| match has_several && beat == 0 {
                    true => format!("{}.1", bar + 1),
                    false => (beat + 1).to_string(),
                });
                step_cell(ui, cell, (bar, index), step, count, scene);
            }
        }
    }
}

fn lengths(ui: &mut Ui, bars: &mut Bars) {
    let added = widgets::stepper(ui, "Bars", &bars.0.len().to_string(), 20.0);
    bars.set_bar_count(bars.0.len().saturating_add_signed(added.into()));
    ui.add_space(10.0);
    let now = bars.step_count();
    let count = match widgets::stepper(ui, "Steps", &now.to_string(), 24.0) {
        0 => None,
        1.. => STEP_COUNTS.into_iter().find(|&count| count > now),
        _ => STEP_COUNTS.into_iter().rfind(|&count| count < now),
    };
    if let Some(count) = count {
        bars.set_step_count(count);
    }
    ui.add_space(10.0);
}

/// One step, with the `count` of its beat if it starts one.
fn step_cell(
    ui: &Ui,
    rect: Rect,
    place: (usize, usize),
    step: &mut Step,
    count: Option<String>,
    scene: &Scene,
) {
    let response = ui.interact(rect, Id::unique(("step", place)), Sense::click());
    let is_playing = scene.playing == Some(place);
    response.widget_info(|| {
        let name = format!("Bar {}, step {}", place.0 + 1, place.1 + 1);
        WidgetInfo {
            current_text_value: Some(steps::name(*step)),
            selected: Some(is_playing),
            ..WidgetInfo::labeled(Role::Button, true, name)
        }
    });
    let (fill, ink) = match *step {
        _ if is_playing => (theme::BRASS, theme::WELL),
        _ if response.hovered() => (theme::HOVERED, theme::TEXT),
        Step::LetRing => (theme::WELL, theme::FAINT),
        Step::LightDown | Step::LightUp | Step::Stop => (theme::RAISED, theme::MUTED),
        _ => (theme::RAISED, theme::BRASS),
    };
    let font = match *step {
        Step::Down | Step::Up => theme::strong(rect.width().min(22.0)),
        Step::Stop => theme::regular(9.0),
        _ => theme::strong(rect.width().min(14.0)),
    };
    let painter = ui.painter();
    painter.rect_filled(rect, 3, fill);
    let centre = rect.center() + vec2(0.0, 3.0);
    painter.text(centre, Align2::CENTER_CENTER, steps::sign(*step), font, ink);
    if let Some(count) = count {
        let color = if is_playing { ink } else { theme::FAINT };
        let corner = rect.min + vec2(3.0, 2.0);
        painter.text(corner, Align2::LEFT_TOP, count, theme::regular(9.0), color);
    }
    if response.secondary_clicked() {
        *step = Step::LetRing;
    }
    let menu = Popup::menu(&response).gap(4.0).accessible_name("Steps");
    menu.show(|ui| {
        ui.set_width(250.0);
        ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
        let strings: Vec<_> = (1..=scene.string_count).map(Step::String).collect();
        ui.columns(2, |columns| {
            for (column, options) in columns.iter_mut().zip([&STROKES[..], &strings]) {
                for &option in options {
                    if widgets::list_row(column, &steps::name(option), option == *step).clicked() {
                        *step = option;
                    }
                }
            }
        });
    });
    response.on_hover_text(format!("{}. Right-click to clear", steps::name(*step)));
}
