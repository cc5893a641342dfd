//! The file chooser's dialog.

use std::path::PathBuf;

use egui::{Align, Context, Layout, RichText, ScrollArea, Ui, vec2};

use super::listing::{self, Listing};
use super::{Mode, Request};
use crate::editor::theme;
use crate::editor::widgets::{self, Icon, button, list_row};
use crate::file;

const NAME: &str = "File name";
const ROW_HEIGHT: f32 = 24.0;

pub enum Outcome {
    Cancelled,
    Chosen(Vec<PathBuf>),
}

pub struct Dialog {
    pub request: Request,
    places: Vec<(String, PathBuf)>,
    folder: PathBuf,
    listing: Listing,
    selected: Vec<PathBuf>,
    /// A name or a path to open or save. While a file is being sought, it also narrows the list.
    typed: String,
    is_new: bool,
    /// A file that saving would replace.
    in_the_way: Option<PathBuf>,
    problem: Option<String>,
    outcome: Option<Outcome>,
}

impl Dialog {
    pub fn new(request: Request, folder: Option<PathBuf>) -> Self {
        let places = listing::places();
        let first_place = || places.first().map(|(_, path)| path.clone());
        let folder = folder.or_else(first_place).unwrap_or_default();
        Self {
            listing: Listing::start(folder.clone(), request.extensions),
            typed: match request.mode {
                Mode::Save(name) => name.to_owned(),
                _ => String::new(),
            },
            selected: Vec::new(),
            is_new: true,
            in_the_way: None,
            problem: None,
            outcome: None,
            request,
            places,
            folder,
        }
    }

    pub fn show(&mut self, context: &Context) -> Option<Outcome> {
        if std::mem::take(&mut self.is_new) {
            widgets::focus_field(context, NAME);
        }
        let is_dismissed = widgets::dialog(context, self.request.title, 640.0, |ui| {
            self.path_row(ui);
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 13.0 * ROW_HEIGHT));
            let (places, items) = rect.split_left_right_at_x(rect.left() + 130.0);
            widgets::within(ui, places, Layout::top_down(Align::Min), |ui| {
                self.places(ui)
            });
            let items = items.with_min_x(items.left() + theme::GAP);
            widgets::well(ui.painter(), items);
            widgets::within(ui, items.shrink(6.0), Layout::top_down(Align::Min), |ui| {
                self.items(ui)
            });
            if let Some(problem) = &self.problem {
                ui.label(RichText::new(problem).color(theme::ALERT));
            }
            widgets::right_row(ui, |ui| self.last_row(ui));
        });
        self.outcome
            .take()
            .or(is_dismissed.then_some(Outcome::Cancelled))
    }

    fn is_saving(&self) -> bool {
        matches!(self.request.mode, Mode::Save(_))
    }

    fn go_to(&mut self, folder: PathBuf) {
        self.listing = Listing::start(folder.clone(), self.request.extensions);
        (self.folder, self.in_the_way, self.problem) = (folder, None, None);
        self.selected.clear();
        if !self.is_saving() {
            self.typed.clear();
        }
    }

    fn path_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if widgets::icon_button(ui, Icon::Up, "Parent folder").clicked()
                && let Some(parent) = self.folder.parent()
            {
                self.go_to(parent.to_owned());
            }
            let path = RichText::new(self.folder.to_string_lossy()).color(theme::TEXT);
            ui.add(egui::Label::new(path).truncate());
        });
    }

    fn places(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (name, path) in self.places.clone().into_iter().take(13) {
            if list_row(ui, &name, path == self.folder).clicked() {
                self.go_to(path);
            }
        }
    }

    fn items(&mut self, ui: &mut Ui) {
        let filter = if self.is_saving() {
            String::new()
        } else {
            self.typed.to_lowercase()
        };
        let items: Vec<_> = match self.listing.poll() {
            None => return ui.ctx().request_repaint_after_secs(0.03),
            Some(Err(error)) => return drop(ui.colored_label(theme::ALERT, error.to_string())),
            Some(Ok(items)) => (items.iter())
                .filter(|item| filter.is_empty() || item.name.to_lowercase().contains(&filter))
                .collect(),
        };
        if items.is_empty() {
            let kinds = self.request.extensions.join(", .");
            let kinds = kinds.trim_end_matches(", .");
            ui.centered_and_justified(|ui| ui.weak(format!("No .{kinds} files here")));
            return;
        }
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        let scroll = ScrollArea::vertical()
            .id_salt(&self.folder)
            .auto_shrink(false);
        scroll.show_rows(ui, ROW_HEIGHT, items.len(), |ui, rows| {
            for item in &items[rows] {
                let row = list_row(ui, &item.name, self.selected.contains(&item.path));
                if item.is_folder {
                    Icon::Right.paint(
                        ui.painter(),
                        row.rect.right_center() - vec2(12.0, 0.0),
                        theme::FAINT,
                    );
                }
                // The second click of a double click on a folder lands on what the first showed.
                let is_double = row.double_clicked() || row.triple_clicked();
                if row.clicked()
                    && (!is_double || self.selected.contains(&item.path) || !item.is_folder)
                {
                    clicked = Some((item.path.clone(), item.is_folder, is_double));
                }
            }
        });
        match clicked {
            Some((folder, true, _)) => self.go_to(folder),
            Some((file, false, is_double)) => self.click_file(file, is_double),
            None => {}
        }
    }

    fn click_file(&mut self, path: PathBuf, is_double: bool) {
        let known = self.selected.iter().position(|other| *other == path);
        match (self.request.mode, known) {
            (Mode::Folder, _) => {}
            (Mode::Save(_), _) => {
                self.typed = path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into();
                (self.in_the_way, self.problem) = (None, None);
            }
            (_, Some(_)) if is_double => self.confirm(),
            (Mode::Files, Some(index)) => drop(self.selected.remove(index)),
            (Mode::Files, None) => self.selected.push(path),
            (Mode::File, _) => self.selected = vec![path],
        }
    }

    fn last_row(&mut self, ui: &mut Ui) {
        let verb = match self.request.mode {
            Mode::File | Mode::Files => "Open",
            Mode::Folder => "Choose this folder",
            Mode::Save(_) => "Save",
        };
        if let Some(path) = &self.in_the_way {
            if button(ui, "Replace it").clicked() {
                self.outcome = Some(Outcome::Chosen(vec![path.clone()]));
            }
        } else if widgets::primary_button(ui, verb).clicked() {
            self.confirm();
        }
        if button(ui, "Cancel").clicked() {
            self.outcome = Some(Outcome::Cancelled);
        }
        let field = widgets::text_field(ui, NAME, &mut self.typed, ui.available_width() - 150.0);
        ui.label(if self.is_saving() {
            "Name"
        } else {
            "Search, or type a path"
        });
        if field.changed() {
            (self.in_the_way, self.problem) = (None, None);
            self.selected.clear();
        }
        if widgets::was_entered(&field) {
            self.confirm();
            self.is_new = true;
        }
    }

    fn confirm(&mut self) {
        let typed = self.typed.trim().trim_matches('"');
        let (path, is_blank) = (self.folder.join(typed), typed.is_empty());
        let chosen = match self.request.mode {
            _ if !self.selected.is_empty() => self.selected.clone(),
            Mode::Folder if path.is_dir() => vec![path.components().collect()],
            _ if is_blank => return,
            _ if path.is_dir() => {
                self.typed.clear();
                return self.go_to(path.components().collect());
            }
            Mode::Save(_) => return self.save_as(path),
            Mode::File | Mode::Files if path.is_file() => vec![path],
            _ => return self.problem = Some(format!("{} was not found.", path.display())),
        };
        self.outcome = Some(Outcome::Chosen(chosen));
    }

    fn save_as(&mut self, mut path: PathBuf) {
        let extensions = self.request.extensions;
        if let Some(first) = extensions
            .first()
            .filter(|_| !extensions.contains(&&*file::extension(&path)))
        {
            path.add_extension(first);
        }
        if path.symlink_metadata().is_ok() {
            self.problem = Some(format!("{} already exists.", path.display()));
            self.in_the_way = Some(path);
        } else {
            self.outcome = Some(Outcome::Chosen(vec![path]));
        }
    }
}
