//! The player's own set-up: MIDI, controller assignments and the typing layout.

use egui::{RichText, Ui, vec2};

use super::cards::Card;
use super::{Page, controllers};
use crate::editor::keyboard::typing;
use crate::editor::widgets;
use crate::editor::widgets::labels;
use crate::editor::{Session, theme};
use crate::params::KeyLayout;
use crate::patch::Parameter::{BendRange, KeySwitches, Mpe, Polyphony};
use crate::text;
use crate::textbook::Keyboard;

const MIDI: Card = Card("MIDI", [&[BendRange, Polyphony], &[Mpe, KeySwitches]]);
const LAYOUTS: [(KeyLayout, &str); 4] = [
    (KeyLayout::ThirtySeven, "37 keys"),
    (KeyLayout::Twenty, "20 keys"),
    (KeyLayout::Two, "2 keys"),
    (KeyLayout::Own, "your own"),
];

#[derive(Default)]
pub struct Setup {
    /// The player's own keys while they are being typed or are faulty.
    draft: Option<String>,
}

impl Page for Setup {
    fn title(&self) -> &'static str {
        "Set-up"
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let rects = widgets::columns(ui.max_rect(), &[1.0, 2.55, 1.95], theme::GAP);
        MIDI.show(ui, session, rects[0]);
        widgets::card(ui, rects[1], "Controllers", |ui| {
            controllers::show(ui, session)
        });
        widgets::card(ui, rects[2], "Typing keys", |ui| self.typing(ui, session));
    }
}

impl Setup {
    fn typing(&mut self, ui: &mut Ui, session: &mut Session) {
        let layout = session.stored().settings.key_layout;
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            ui.label("Layout");
            let chosen = LAYOUTS.iter().position(|&(known, _)| known == layout);
            let shown = (chosen.unwrap_or_default(), theme::TEXT);
            let list = ui.allocate_ui(vec2(96.0, theme::BUTTON_HEIGHT), |ui| {
                widgets::dropdown(ui, "Typing layout", &LAYOUTS.map(|(_, name)| name), shown).1
            });
            if let Some(index) = list.inner {
                session.edit(|stored| stored.settings.key_layout = LAYOUTS[index].0);
            }
            if layout == KeyLayout::Own {
                ui.spacing_mut().item_spacing.x = 4.0;
                lowest_key(ui, session);
            }
        });
        if layout == KeyLayout::Own {
            self.own_keys(ui, session);
        } else {
            let keys = session
                .stored()
                .settings
                .keyboard()
                .keys()
                .replace(' ', "␣");
            let (rect, _) = ui.allocate_exact_size(
                vec2(ui.available_width(), theme::BUTTON_HEIGHT),
                egui::Sense::hover(),
            );
            let galley = widgets::spaced(ui.painter(), &keys, theme::regular(12.0), 1.8);
            ui.painter()
                .galley(rect.min + vec2(0.0, 6.0), galley, theme::TEXT);
        }
        ui.add_space(2.0);
        widgets::note(
            ui,
            "Keys count by their place on a US keyboard, whatever yours prints.",
        );
        widgets::note(ui, "← and → shift the octave. ↑ and ↓ change the velocity.");
        widgets::note(ui, "Hold Shift to damp the ringing strings.");
    }

    fn own_keys(&mut self, ui: &mut Ui, session: &mut Session) {
        let saved = &session.stored().settings.own_keys;
        let mut draft = self.draft.take().unwrap_or_else(|| saved.clone());
        let field = widgets::text_field(ui, "Keys, low to high", &mut draft, ui.available_width());
        match checked(&draft) {
            Ok(keys) => {
                if field.changed() {
                    session.edit(|stored| stored.settings.own_keys = keys);
                }
                self.draft = field.has_focus().then_some(draft);
            }
            Err(cause) => {
                ui.label(RichText::new(cause).size(12.0).color(theme::ALERT));
                self.draft = Some(draft);
            }
        }
    }
}

fn checked(typed: &str) -> Result<String, String> {
    let keys = text::plain(typed).to_lowercase();
    if let Some(unknown) = keys.chars().find(|&key| typing::position_of(key).is_none()) {
        let unknown = text::excerpt(&unknown.to_string());
        return Err(format!(
            "No key of a US keyboard prints “{unknown}” without Shift."
        ));
    }
    match Keyboard::new(&keys, 0) {
        Ok(_) => Ok(keys),
        Err(error) => Err(format!("Not applied: {error}.")),
    }
}

fn lowest_key(ui: &mut Ui, session: &mut Session) {
    let key = session.stored().settings.own_lowest_key.min(127);
    let step = widgets::stepper(ui, "Lowest note", &labels::key_name(key), 40.0);
    if step != 0 {
        let key = key.saturating_add_signed(step).min(127);
        session.edit(|stored| stored.settings.own_lowest_key = key);
    }
}
