//! The preset bar, and the browser that drops from it.

use egui::{
    Align, Popup, PopupCloseBehavior, RectAlign, Response, RichText, Role, ScrollArea, Sense, Ui,
    WidgetInfo, vec2,
};

use super::{Entry, Naming, Presets};
use crate::editor::widgets::{self, Icon, button, fitted, icon_button};
use crate::editor::{Request, Session, theme};

const OPEN: Request = Request::file("Open a preset", &["toml"]);
const SEARCH: &str = "Search";
const FACTORY_COLUMNS: usize = 3;
const ROWS: usize = 12;
const ROW_HEIGHT: f32 = 24.0;

impl Presets {
    /// Shows the preset's name and buttons in a row.
    pub fn bar(&mut self, ui: &mut Ui, session: &mut Session) {
        self.follow(session);
        if let Some(request) = session.preset_request.take() {
            self.serve(request, session, ui.ctx());
        }
        for path in session.chooser.take(OPEN).unwrap_or_default() {
            self.open(&path, session);
        }
        ui.spacing_mut().item_spacing.x = 4.0;
        if icon_button(ui, Icon::Left, "Previous preset").clicked() {
            self.step(-1, session);
        }
        let title = self.title(ui, session);
        if icon_button(ui, Icon::Right, "Next preset").clicked() {
            self.step(1, session);
        }
        ui.add_space(8.0);
        if button(ui, "Save…").clicked() {
            self.naming = Some(Naming::save(self, session, ui.ctx()));
        }
        ui.add_space(8.0);
        let can = [session.history.undo.len(), session.history.redo.len()].map(|steps| steps > 0);
        if ui
            .add_enabled(can[0], |ui: &mut Ui| button(ui, "Undo"))
            .clicked()
        {
            self.undo(session);
        }
        if ui
            .add_enabled(can[1], |ui: &mut Ui| button(ui, "Redo"))
            .clicked()
        {
            Self::redo(session);
        }
        if title.clicked() {
            self.names = self.library.names();
            self.search.clear();
        }
        Popup::menu(&title)
            .align(RectAlign::BOTTOM)
            .gap(8.0)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .accessible_name("Preset browser")
            .style(ui.style().as_ref().clone())
            .show(|ui| self.browser(ui, session));
        self.name_dialog(ui.ctx(), session);
    }

    fn title(&self, ui: &mut Ui, session: &Session) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(246.0, 32.0), Sense::click());
        let mut text = match &self.current {
            Some((entry, _)) => entry.title(),
            None if session.stored().preset_name.is_empty() => "Untitled".to_owned(),
            None => session.stored().preset_name.clone(),
        };
        if self.is_edited(session) {
            text.push_str(" *");
        }
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text.clone()),
            ..WidgetInfo::labeled(Role::ComboBox, true, "Preset")
        });
        let painter = ui.painter();
        widgets::well(painter, rect);
        let ink = (theme::strong(14.0), theme::TEXT);
        fitted(
            painter,
            rect.shrink2(vec2(28.0, 0.0)),
            Align::Center,
            &text,
            ink,
        );
        let color = if response.hovered() {
            theme::BRASS
        } else {
            theme::MUTED
        };
        Icon::Down.paint(painter, rect.right_center() - vec2(16.0, 0.0), color);
        response
    }

    fn browser(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.set_width(700.0);
        ui.spacing_mut().item_spacing = vec2(8.0, 8.0);
        ui.horizontal(|ui| {
            ui.add_space(8.0);
            ui.label(SEARCH);
            widgets::text_field(ui, SEARCH, &mut self.search, 220.0);
            widgets::right_row(ui, |ui| {
                let mut with_setup = session.stored().settings.presets_load_setup;
                let text = "Load tuning and set-up too";
                let switch = widgets::switch(ui, &mut with_setup, text, text);
                if switch
                    .on_hover_text("Off, your tuning, MIDI set-up and gain stay as they are")
                    .changed()
                {
                    session.edit(|stored| stored.settings.presets_load_setup = with_setup);
                }
            });
        });
        let search = self.search.trim().to_lowercase();
        let is_found = |entry: &Entry| {
            entry.title().to_lowercase().contains(&search) || entry.name.contains(&search)
        };
        let (factory, own): (Vec<_>, Vec<_>) =
            (self.entries().filter(is_found)).partition(|entry| entry.is_factory);
        ui.columns(FACTORY_COLUMNS + 1, |columns| {
            let rows = factory.len().div_ceil(FACTORY_COLUMNS).max(ROWS);
            let mut chunks = factory.chunks(rows);
            for (index, column) in columns[..FACTORY_COLUMNS].iter_mut().enumerate() {
                let heading = if index == 0 { "Factory" } else { "" };
                self.list(
                    column,
                    (heading, index),
                    chunks.next().unwrap_or_default(),
                    session,
                );
            }
            self.list(
                &mut columns[FACTORY_COLUMNS],
                ("Yours", FACTORY_COLUMNS),
                &own,
                session,
            );
        });
        ui.separator();
        self.footer(ui, session);
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        (heading, column): (&str, usize),
        entries: &[Entry],
        session: &mut Session,
    ) {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (_, rect) = ui.allocate_space(vec2(0.0, 24.0));
        widgets::heading(
            ui.painter(),
            rect.min + vec2(8.0, 5.0),
            heading,
            theme::BRASS,
        );
        let height = ROW_HEIGHT * ROWS as f32;
        let scroll = ScrollArea::vertical().id_salt(column).auto_shrink(false);
        let scroll = scroll.max_height(height).min_scrolled_height(height);
        scroll.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
            for entry in &entries[rows] {
                let is_current = self
                    .current
                    .as_ref()
                    .is_some_and(|(current, _)| current == entry);
                let row = widgets::list_row(ui, &entry.title(), is_current);
                if row.double_clicked() && is_current {
                    ui.close();
                } else if row.clicked() {
                    self.choose(entry.clone(), session);
                }
            }
            if column == FACTORY_COLUMNS && self.names.is_empty() {
                egui::Frame::NONE
                    .inner_margin(vec2(8.0, 4.0))
                    .show(ui, |ui| {
                        ui.label(RichText::new("None saved yet").color(theme::FAINT));
                    });
            }
        });
    }

    fn footer(&mut self, ui: &mut Ui, session: &mut Session) {
        // A damaged preset never becomes the current one, and must still be open to deletion.
        let chosen = (self.unreadable.as_ref()).or(self.current.as_ref().map(|(entry, _)| entry));
        let own = chosen.filter(|entry| !entry.is_factory && self.names.contains(&entry.name));
        let own = own.map(|entry| entry.name.clone());
        widgets::right_row(ui, |ui| {
            let mut own_button =
                |text| ui.add_enabled(own.is_some(), |ui: &mut Ui| button(ui, text));
            let (delete, rename) = (own_button("Delete"), own_button("Rename…"));
            if let Some(name) = &own {
                if delete.on_hover_text(format!("Delete “{name}”")).clicked() {
                    self.delete(name, session);
                } else if rename.clicked() {
                    self.naming = Some(Naming::rename(name, ui.ctx()));
                    ui.close();
                }
            }
            if button(ui, "Open file…").clicked() {
                session.chooser.ask(OPEN);
                ui.close();
            }
            let description = self.current.as_ref().map_or("", |(_, it)| &it.description);
            let rect = ui.available_rect_before_wrap().shrink2(vec2(8.0, 0.0));
            fitted(
                ui.painter(),
                rect,
                Align::Min,
                description,
                (theme::regular(12.5), theme::MUTED),
            );
        });
    }
}
