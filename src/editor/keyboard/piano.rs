//! The on-screen piano, and the bar of typing controls above it.

use egui::{
    Align, Align2, Color32, CornerRadius, Id, Layout, Painter, Pos2, Rect, RichText, Role, Sense,
    Stroke, Ui, WidgetInfo, pos2, vec2,
};

use crate::editor::keyboard::typing::Source;
use crate::editor::widgets::labels;
use crate::editor::{Session, theme, widgets};
use crate::event::KEYS;

const LOWEST_KEY: u8 = 21;
const HIGHEST_KEY: u8 = 108;
const WHITE_KEYS: f32 = 52.0;
/// A black key's size, as a fraction of a white one's.
const BLACK_SIZE: egui::Vec2 = vec2(0.64, 0.6);
const SOFTEST_CLICK: f32 = 0.15;
const IVORY: Color32 = Color32::from_rgb(0xee, 0xe4, 0xd2);
const EBONY: Color32 = Color32::from_rgb(0x20, 0x1a, 0x16);
const FELT: Color32 = Color32::from_rgb(0x7a, 0x2e, 0x24);

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// Where a key lies on a piano that fills `piano`.
pub fn key_rect(piano: Rect, key: u8) -> Rect {
    let white = vec2(piano.width() / WHITE_KEYS, piano.height());
    let whites_below = (LOWEST_KEY..key).filter(|&key| !is_black(key)).count();
    let corner = piano.min + vec2(white.x * whites_below as f32, 0.0);
    match is_black(key) {
        true => Rect::from_min_size(
            corner - vec2(white.x * BLACK_SIZE.x / 2.0, 0.0),
            white * BLACK_SIZE,
        ),
        false => Rect::from_min_size(corner, white),
    }
}

/// The keys from the back to the front: the white ones, then the black.
fn keys() -> impl DoubleEndedIterator<Item = u8> {
    let of_color = |black| (LOWEST_KEY..=HIGHEST_KEY).filter(move |&key| is_black(key) == black);
    of_color(false).chain(of_color(true))
}

/// The key at a point, and a velocity that grows toward the player.
fn touch(piano: Rect, point: Pos2) -> Option<(u8, f32)> {
    let key = keys().rfind(|&key| key_rect(piano, key).contains(point))?;
    let depth = (point.y - piano.top()) / key_rect(piano, key).height();
    Some((key, egui::lerp(SOFTEST_CLICK..=1.0, depth)))
}

pub fn show(ui: &Ui, session: &mut Session, rect: Rect) {
    let response = ui.interact(rect, Id::unique("piano"), Sense::drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Keyboard, true, "Piano keys"));
    let is_pressed =
        response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
    let touched =
        (response.interact_pointer_pos().filter(|_| is_pressed)).and_then(|at| touch(rect, at));
    let rings_on = session.stored().settings.let_ring;
    let Session { typing, link, .. } = session;
    match touched {
        Some((key, _)) if typing.key_under(Source::Pointer) == Some(key) => {}
        Some((key, velocity)) => typing.press(Source::Pointer, key, velocity, rings_on, link),
        None => drop(typing.lift(Source::Pointer, link)),
    }
    paint(ui.painter(), session, rect);
}

fn paint(painter: &Painter, session: &Session, piano: Rect) {
    let settings = &session.stored().settings;
    let mut caps = [None; KEYS];
    for (character, key) in settings.typed_keys().filter(|_| settings.typing_plays) {
        caps[usize::from(key)] = Some(session.typing.cap(character));
    }
    let front = CornerRadius {
        sw: 3,
        se: 3,
        ..CornerRadius::ZERO
    };
    for key in keys() {
        let cap = caps[usize::from(key)];
        let is_down =
            session.telemetry().view.keys_down[usize::from(key)] || session.typing.holds(key);
        let rect = key_rect(piano, key).shrink2(vec2(0.5, 0.0));
        let (fill, ink) = match (is_down, is_black(key)) {
            (true, _) => (theme::BRASS, EBONY),
            (false, true) => (EBONY, IVORY),
            (false, false) if cap.is_some() || !settings.typing_plays => (IVORY, EBONY),
            (false, false) => (IVORY.lerp_to_gamma(EBONY, 0.24), EBONY),
        };
        painter.rect(
            rect,
            front,
            fill,
            Stroke::new(0.5, theme::WELL),
            egui::StrokeKind::Outside,
        );
        let foot = rect.center_bottom() - vec2(0.0, 4.0);
        if key % 12 == 0 {
            let ink = EBONY.gamma_multiply(0.72);
            painter.text(
                foot,
                Align2::CENTER_BOTTOM,
                labels::key_name(key),
                theme::regular(9.0),
                ink,
            );
        }
        if let Some(cap) = cap {
            let text = if cap == ' ' {
                '␣'
            } else {
                cap.to_ascii_uppercase()
            };
            let at = foot - vec2(0.0, if is_black(key) { 0.0 } else { 11.0 });
            painter.text(at, Align2::CENTER_BOTTOM, text, theme::strong(11.0), ink);
        }
    }
    painter.rect_filled(piano.with_max_y(piano.top() + 3.0), 0, FELT);
}

/// Who has the computer's keyboard.
#[derive(Debug, Clone, Copy, Default)]
pub struct Focus {
    pub is_focused: bool,
    pub is_embedded: bool,
}

pub fn bar(ui: &mut Ui, session: &mut Session, rect: Rect, focus: Focus) {
    let mut settings = session.stored().settings.clone();
    widgets::within(ui, rect, Layout::left_to_right(Align::Center), |ui| {
        widgets::switch(
            ui,
            &mut settings.typing_plays,
            "Typing plays",
            "Typing plays",
        )
        .on_hover_text("Off, the computer's keyboard belongs to the host again");
        ui.add_space(10.0);
        widgets::switch(ui, &mut settings.let_ring, "Let ring", "Let ring")
            .on_hover_text("Typed and clicked notes ring on after the key is lifted");
        ui.add_space(18.0);
        let octave = format!("{:+}", settings.octave())
            .replace("+0", "0")
            .replace('-', "−");
        let step = widgets::stepper(ui, "Octave", &octave, 30.0);
        settings.step_octave(step);
        ui.add_space(18.0);
        let velocity = format!("{:.0}", settings.velocity() * 127.0);
        let step = widgets::stepper(ui, "Velocity", &velocity, 36.0);
        settings.step_velocity(step);
    });
    if settings != session.stored().settings {
        session.edit(|stored| stored.settings = settings);
    }
    let (text, color) = status(session, focus);
    widgets::within(ui, rect, Layout::right_to_left(Align::Center), |ui| {
        let label = ui.label(RichText::new(text).size(12.5).color(color));
        let lamp = pos2(label.rect.left() - 11.0, label.rect.center().y);
        ui.painter().circle_filled(lamp, 3.5, color);
    });
}

fn status(session: &Session, focus: Focus) -> (String, Color32) {
    if let Some(param) = session.learning {
        let text = format!(
            "Move a controller for {}, or click to cancel",
            param.spec().name
        );
        return (text, theme::VERDIGRIS);
    }
    let (text, color) = match session.stored().settings.typing_plays {
        false if focus.is_embedded => ("The host has the keyboard", theme::FAINT),
        false => ("Typing is off", theme::FAINT),
        true if !focus.is_focused => ("Click this window to play by typing", theme::FAINT),
        true if session.typing.is_damping() => ("Damping", theme::TEXT),
        true => ("Type to play. Shift damps.", theme::BRASS),
    };
    (text.to_owned(), color)
}
