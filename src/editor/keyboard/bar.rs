//! The row of typing controls above the piano.

use egui::{Align, Color32, DragValue, Layout, Rect, RichText, Ui, pos2};

use super::zones::Zones;
use crate::editor::{Session, Tempo, theme, widgets};

/// Who has the computer's keyboard.
#[derive(Debug, Clone, Copy, Default)]
pub struct Focus {
    pub is_focused: bool,
    pub is_embedded: bool,
}

pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect, focus: Focus) {
    let plays_chords = Zones::of(session).plays_chords();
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
        ui.scope(|ui| {
            ui.multiply_opacity(if plays_chords { theme::DIMMED } else { 1.0 });
            widgets::switch(ui, &mut settings.let_ring, "Let ring", "Let ring").on_hover_text(
                "Typed and clicked notes ring on after the key is lifted. For chords, use Latch",
            );
        });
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
        if let Some(tempo) = &session.tempo {
            ui.add_space(18.0);
            tempo_field(ui, tempo);
        }
    });
    if settings != session.stored().settings {
        session.edit(|stored| stored.settings = settings);
    }
    let (text, color) = status(session, focus, plays_chords);
    widgets::within(ui, rect, Layout::right_to_left(Align::Center), |ui| {
        let label = ui.label(RichText::new(text).size(12.5).color(color));
        let lamp = pos2(label.rect.left() - 11.0, label.rect.center().y);
        ui.painter().circle_filled(lamp, 3.5, color);
    });
}

fn tempo_field(ui: &mut Ui, tempo: &Tempo) {
    ui.label(RichText::new("Tempo").size(12.5));
    ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::RAISED;
    let mut beats_per_minute = tempo.beats_per_minute();
    let field = DragValue::new(&mut beats_per_minute)
        .range(Tempo::RANGE)
        .speed(0.4);
    ui.add(field.update_while_editing(false))
        .accessible_name("Tempo")
        .on_hover_text(
            "The beats a minute of patterns and synced strums. Drag it, or click and type",
        );
    tempo.set(beats_per_minute);
}

fn status(session: &Session, focus: Focus, plays_chords: bool) -> (String, Color32) {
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
        true if plays_chords => (
            "Type a chord, and strum it with the green keys",
            theme::BRASS,
        ),
        true => ("Type to play. Shift damps.", theme::BRASS),
    };
    (text.to_owned(), color)
}
