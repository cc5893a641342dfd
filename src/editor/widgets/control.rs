//! A parameter's control: a knob, a list or a switch, with its caption, tooltip and menu.

use egui::{
    Align, Color32, CursorIcon, Event, Id, Layout, MouseWheelUnit, Popup, Rect, Response, RichText,
    Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, vec2,
};

use crate::editor::widgets::labels;
use crate::editor::widgets::{self, Dial, fitted, list_row};
use crate::editor::{Session, theme};
use crate::patch::{Kind, Parameter};

/// The drag that takes a knob from end to end.
const TRAVEL_POINTS: f32 = 220.0;
const FINE: f32 = 0.1;
/// The travel of one click of a wheel, and the scrolling on a touchpad that equals it.
const WHEEL_STEP: f32 = 0.02;
const WHEEL_STEP_POINTS: f32 = 12.0;
const ENTRY: &str = "Value";

/// The room that a control needs, in the widths of a knob.
pub fn width(param: Parameter) -> f32 {
    match param.spec().kind {
        _ if matches!(param, Parameter::LowInstrument | Parameter::HighInstrument) => 1.8,
        Kind::Choice(_) if !param.spec().is_switch() => 1.6,
        _ => 1.0,
    }
}

/// Fills `cell` with a parameter's control, dimmed unless it `has_effect`. A tall cell gives a
/// large knob, and a cell no taller than a button gives a list without a caption.
pub fn show(ui: &mut Ui, session: &mut Session, param: Parameter, cell: Rect, has_effect: bool) {
    let id = Id::unique(("control", param));
    let ui = &mut ui.new_child(UiBuilder::new().scope_id(id).max_rect(cell));
    ui.multiply_opacity(if has_effect { 1.0 } else { theme::DIMMED });
    let is_large = cell.height() > 120.0;
    let line = if is_large { 24.0 } else { 17.0 };
    let caption = cell.with_max_y(cell.top() + line);
    let readout = cell.with_min_y(cell.bottom() - line);
    let face = Rect::from_x_y_ranges(cell.x_range(), caption.bottom()..=readout.top());
    if cell.height() > theme::BUTTON_HEIGHT {
        let ink = match is_large {
            true => (theme::strong(14.0), theme::TEXT),
            false => (theme::regular(12.0), theme::MUTED),
        };
        fitted(
            ui.painter(),
            caption,
            Align::Center,
            labels::caption(param),
            ink,
        );
    }
    let response = match param.spec().kind {
        _ if param.spec().is_switch() => switch(ui, session, param, face),
        Kind::Choice(_) => list(ui, session, param, &labels::options(param), face),
        _ => {
            value_field(
                ui,
                session,
                param,
                readout,
                if is_large { 19.0 } else { 12.5 },
            );
            knob(ui, session, param, face)
        }
    };
    mark_controller(ui, session, param, cell, response.rect);
    menu(&response, session, param);
    if !response.context_menu_opened() {
        response.on_hover_ui(|ui| tooltip(ui, session, param, has_effect));
    }
}

/// Verdigris where a controller has the say, and `usual` otherwise.
fn color(session: &Session, param: Parameter, usual: Color32) -> Color32 {
    session
        .overridden(param)
        .map_or(usual, |_| theme::VERDIGRIS)
}

fn switch(ui: &mut Ui, session: &mut Session, param: Parameter, face: Rect) -> Response {
    let rect = Rect::from_center_size(face.center(), vec2(34.0, theme::BUTTON_HEIGHT));
    let mut is_on = session.value(param) > 0.0;
    let response = widgets::within(ui, rect, Layout::default(), |ui| {
        widgets::switch(ui, &mut is_on, param.spec().name, "")
    });
    if response.changed() {
        session.set(param, is_on.into());
    }
    response
}

fn list(
    ui: &mut Ui,
    session: &mut Session,
    param: Parameter,
    options: &[&str],
    face: Rect,
) -> Response {
    let size = vec2(face.width() - 8.0, theme::BUTTON_HEIGHT);
    let rect = Rect::from_center_size(face.center(), size);
    // A spare place in a list acts as its first option.
    let chosen = Some(session.value(param) as usize).filter(|&place| place < options.len());
    let shown = (
        chosen.unwrap_or_default(),
        color(session, param, theme::TEXT),
    );
    let (response, picked) = widgets::within(ui, rect, Layout::default(), |ui| {
        widgets::dropdown(ui, param.spec().name, options, shown)
    });
    if let Some(index) = picked {
        session.set(param, index as f32);
    }
    response
}

fn knob(ui: &mut Ui, session: &mut Session, param: Parameter, face: Rect) -> Response {
    let spec = param.spec();
    let rect = Rect::from_center_size(face.center(), egui::Vec2::splat(face.size().min_elem()));
    let response = ui.interact(rect, ui.scope_id().with("knob"), Sense::click_and_drag());
    drag(&response, session, param);
    if response.double_clicked() {
        session.reset(param);
    } else if response.hovered() && !response.dragged() {
        scroll(&response, session, param);
    }
    let value = session.value(param);
    response.widget_info(|| WidgetInfo::slider(true, value.into(), spec.name));
    let is_centred = spec.range().0 < 0.0 && param != Parameter::Gain
        || matches!(param, Parameter::Tuning | Parameter::BodySize);
    let dial = Dial {
        position: spec.position(value),
        origin: if is_centred {
            spec.position(spec.default)
        } else {
            0.0
        },
        color: color(session, param, theme::BRASS),
        is_lit: response.hovered() || response.dragged(),
    };
    dial.paint(
        ui.painter(),
        rect.center() + vec2(0.0, 2.0),
        rect.width() / 2.0 - 3.5,
    );
    response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical)
}

fn speed(response: &Response) -> f32 {
    let is_fine = response.ctx.input(|input| input.modifiers.any());
    if is_fine { FINE } else { 1.0 }
}

/// The knob's position is kept apart from its value, so that a stepped one turns evenly.
fn drag(response: &Response, session: &mut Session, param: Parameter) {
    let (spec, button) = (param.spec(), egui::PointerButton::Primary);
    if response.drag_started_by(button) {
        let start = (spec.position(session.value(param)), egui::Vec2::ZERO);
        response
            .ctx
            .data_mut(|data| data.insert_temp(response.id, start));
        session.typing.lift_keys(&mut session.link);
        session.begin_gesture(param);
    }
    if response.dragged_by(button)
        && let Some(total) = response.total_drag_delta()
        && let Some((position, before)) =
            (response.ctx).data(|data| data.get_temp::<(f32, egui::Vec2)>(response.id))
        && total != before
    {
        let moved = total - before;
        let turn = (moved.x - moved.y) / TRAVEL_POINTS * speed(response);
        let position = (position + turn).clamp(0.0, 1.0);
        (response.ctx).data_mut(|data| data.insert_temp(response.id, (position, total)));
        session.continue_gesture(spec.value_at(position));
    }
    if response.drag_stopped() {
        session.end_gesture();
    }
}

fn scroll(response: &Response, session: &mut Session, param: Parameter) {
    let clicks_of = |event: &Event| match *event {
        Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            ..
        } => (delta.x + delta.y) / WHEEL_STEP_POINTS,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let mut clicks: f32 = (response.ctx).input(|input| input.events.iter().map(clicks_of).sum());
    let (spec, value) = (param.spec(), session.value(param));
    let wanted = if let Kind::Whole { .. } = spec.kind {
        // A touchpad sends fractions of a click, which must add up to a step.
        response.ctx.data_mut(|data| {
            let left_over = data.get_temp_mut_or_default::<f32>(response.id);
            clicks += *left_over;
            *left_over = clicks.fract();
        });
        clicks = clicks.trunc();
        spec.clamp(value + clicks)
    } else {
        spec.value_at(spec.position(value) + clicks * WHEEL_STEP * speed(response))
    };
    if clicks != 0.0 && wanted != value {
        session.set(param, wanted);
        session.history.merge_scrolling();
    }
}

/// The value under a knob, which a click turns into a text field.
fn value_field(ui: &mut Ui, session: &mut Session, param: Parameter, rect: Rect, size: f32) {
    if let Some((_, mut text)) = session.entry.take_if(|(open, _)| *open == param) {
        let size = vec2(rect.width().min(96.0), theme::BUTTON_HEIGHT);
        let rect = Rect::from_center_size(rect.center(), size);
        let field = widgets::within(ui, rect, Layout::default(), |ui| {
            widgets::text_field(ui, ENTRY, &mut text, size.x)
        });
        let is_cancelled = ui.input(|input| input.key_pressed(egui::Key::Escape));
        if field.has_focus() || widgets::awaits_focus(&field) {
            session.entry = Some((param, text));
        } else if !is_cancelled && text != labels::value(param, session.value(param)) {
            match labels::parse(param, &text) {
                Ok(value) => session.set(param, value),
                Err(message) => session.messages.error(message),
            }
        }
        return;
    }
    let text = labels::value(param, session.value(param));
    let response = ui.interact(rect, ui.scope_id().with("value"), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::labeled(Role::Button, true, format!("{} value", param.spec().name))
    });
    let ink = (theme::regular(size), color(session, param, theme::TEXT));
    fitted(ui.painter(), rect, Align::Center, &text, ink);
    if response.on_hover_cursor(CursorIcon::Text).clicked() {
        begin_entry(ui, session, param);
    }
}

fn begin_entry(ui: &Ui, session: &mut Session, param: Parameter) {
    session.entry = Some((param, labels::value(param, session.value(param))));
    widgets::focus_field(ui.ctx(), ENTRY);
}

fn controller(session: &Session, param: Parameter) -> Option<u8> {
    let mut assignments = session.stored().controllers.iter();
    assignments.find_map(|(number, moved)| (moved == param).then_some(number))
}

/// A frame while the control waits for a controller, and a dot once it has one.
fn mark_controller(ui: &Ui, session: &Session, param: Parameter, cell: Rect, control: Rect) {
    if session.learning == Some(param) {
        let stroke = Stroke::new(1.5, theme::VERDIGRIS);
        (ui.painter()).rect_stroke(cell, theme::BUTTON_RADIUS, stroke, StrokeKind::Outside);
    } else if controller(session, param).is_some() {
        let corner = control.right_top() + vec2(-1.0, 1.0) * control.height() * 0.07;
        ui.painter().circle_filled(corner, 2.5, theme::VERDIGRIS);
    }
}

fn menu(response: &Response, session: &mut Session, param: Parameter) {
    let menu = Popup::context_menu(response).accessible_name("Control menu");
    menu.show(|ui| {
        ui.set_width(170.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        if list_row(ui, "Learn MIDI controller", false).clicked() {
            session.link.take_controller();
            session.learning = Some(param);
        }
        if let Some(number) = controller(session, param)
            && list_row(ui, &format!("Forget CC {number}"), false).clicked()
        {
            session.edit(|stored| stored.controllers.forget(param));
        }
        if !matches!(param.spec().kind, Kind::Choice(_))
            && list_row(ui, "Type a value", false).clicked()
        {
            begin_entry(ui, session, param);
        }
        if list_row(ui, "Reset", false).clicked() {
            session.reset(param);
        }
    });
}

fn tooltip(ui: &mut Ui, session: &Session, param: Parameter, has_effect: bool) {
    let spec = param.spec();
    ui.label(
        RichText::new(spec.name)
            .font(theme::strong(13.0))
            .color(theme::TEXT),
    );
    widgets::note(ui, format!("{}.", spec.help));
    if param.is_setup() {
        ui.label(RichText::new("It is yours: choosing a preset leaves it as it is.").small());
    }
    if !has_effect {
        ui.label(RichText::new(labels::without_effect(param)).small());
    }
    if let Some(number) = controller(session, param) {
        let text = RichText::new(format!("CC {number} moves it.")).small();
        ui.label(text.color(theme::VERDIGRIS));
    }
    let hint = match spec.kind {
        Kind::Choice(_) => "Right-click for MIDI learn.",
        _ => {
            "Ctrl-drag for fine steps. Double-click for the preset's value. Right-click for MIDI learn."
        }
    };
    ui.label(RichText::new(hint).small().color(theme::FAINT));
}
