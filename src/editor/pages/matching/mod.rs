//! Match: fits the sound to the player's own recordings.

mod comparison;
mod report;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align, Layout, RichText, ScrollArea, Ui};

use self::comparison::{Comparison, Pair};
use super::Page;
use crate::editor::state::job::{Job, Progress};
use crate::editor::state::session::PresetRequest;
use crate::editor::{Request, Session, theme, widgets};
use crate::fit::{self, FitError, Report};
use crate::patch::{Patch, Preset};
use crate::text;

const RECORDINGS: Request = Request::file("Choose recorded notes", &fit::EXTENSIONS).several();
/// With "Matched ", this fits in a preset's name.
const MAX_STEM_CHARS: usize = 40;

#[derive(Default)]
pub struct Matching {
    job: Option<Job<Result<Outcome, FitError>>>,
    /// How many recordings the job has.
    recording_count: usize,
    outcome: Option<Outcome>,
    /// The note whose report and pictures are shown.
    chosen: usize,
    comparison: Comparison,
    /// The sound that the match took the place of, and its name.
    earlier: Option<(String, Patch)>,
}

struct Outcome {
    name: String,
    preset: Preset,
    /// From low to high.
    notes: Vec<Note>,
}

struct Note {
    name: String,
    report: Report,
    remarks: Vec<String>,
    pair: Pair,
}

impl Outcome {
    fn of(paths: &[PathBuf], progress: &Progress) -> Result<Self, FitError> {
        let fit = fit::from_files(paths, &|done| match progress.report(done) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        })?;
        let note = |(fitted, path): (&fit::FittedNote, &PathBuf)| Note {
            name: (path.file_stem().unwrap_or_default().to_string_lossy()).into_owned(),
            report: fitted.report,
            remarks: (fitted.recording.remarks.iter().map(ToString::to_string)).collect(),
            pair: Pair::of(fitted),
        };
        let mut notes: Vec<_> = fit.notes.iter().zip(paths).map(note).collect();
        notes.sort_by(|a, b| a.report.pitch_hz.total_cmp(&b.report.pitch_hz));
        let stem: String = notes[0].name.chars().take(MAX_STEM_CHARS).collect();
        Ok(Self {
            name: format!("Matched {stem}"),
            preset: fit.preset,
            notes,
        })
    }

    fn is_in_use(&self, session: &Session) -> bool {
        let address = |matched: &Option<Arc<_>>| matched.as_ref().map(Arc::as_ptr);
        address(&session.stored().matched) == address(&self.preset.patch.matched)
    }
}

impl Page for Matching {
    fn title(&self) -> &'static str {
        "Match"
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if let Some(paths) = session.chooser.take(RECORDINGS) {
            self.open(&paths, session);
        }
        let rects = widgets::columns(ui.max_rect(), &[1.0, 2.0, 1.15], theme::GAP);
        widgets::card(ui, rects[0], "Recordings", |ui| {
            self.recordings(ui, session)
        });
        let note = self.outcome.as_ref().map(|it| &it.notes[self.chosen]);
        widgets::card(ui, rects[1], "Compare", |ui| {
            (self.comparison).show(ui, session, note.map(|note| &note.pair));
        });
        let actions = widgets::card(ui, rects[2], "Report", |ui| {
            report::show(ui, note);
            ui.max_rect()
        });
        let actions = actions.with_min_y(actions.bottom() - theme::BUTTON_HEIGHT - 4.0);
        widgets::within(ui, actions, Layout::left_to_right(Align::Min), |ui| {
            self.actions(ui, session);
        });
    }

    fn poll(&mut self, session: &mut Session) -> bool {
        let is_wanted = self.job.as_ref().map(|job| !job.is_cancelled());
        let unchanged = |cause: &dyn std::fmt::Display| format!("{cause}. The sound is unchanged.");
        match Job::finished(&mut self.job) {
            _ if is_wanted != Some(true) || self.job.is_some() => {}
            Some(Ok(outcome)) => {
                let notes = text::count(outcome.notes.len(), "recorded note");
                (session.messages).info(format!("Matched to {notes}. Play it on any key."));
                self.outcome = Some(outcome);
                self.choose(0, session);
                self.take_on(session);
            }
            Some(Err(error)) => session.messages.error(unchanged(&error)),
            None => session.messages.error(unchanged(&"The match broke off")),
        }
        self.comparison.poll(session) || is_wanted.is_some()
    }

    fn close(&mut self, session: &mut Session) {
        self.comparison.clear(session);
    }

    fn extensions(&self) -> &'static [&'static str] {
        &fit::EXTENSIONS
    }

    fn open(&mut self, paths: &[PathBuf], _: &mut Session) {
        let paths = paths.to_vec();
        self.recording_count = paths.len();
        self.job = Some(Job::start(move |progress| Outcome::of(&paths, progress)));
    }
}

impl Matching {
    fn recordings(&mut self, ui: &mut Ui, session: &mut Session) {
        if let Some(job) = self.job.as_ref().filter(|job| !job.is_cancelled()) {
            if widgets::button(ui, "Cancel").clicked() {
                job.cancel();
            }
            let notes = text::count(self.recording_count, "note");
            let status = format!("Matching {notes}: {:.0} %", 100.0 * job.fraction());
            ui.label(RichText::new(status).size(12.5).color(theme::TEXT));
            widgets::progress_bar(ui, job.fraction());
            widgets::note(ui, "You can go on playing meanwhile.");
            return;
        }
        let button = match self.outcome {
            Some(_) => widgets::button,
            None => widgets::primary_button,
        };
        if button(ui, "Choose recordings…").clicked() {
            session.chooser.ask(RECORDINGS);
        }
        let Some(outcome) = &self.outcome else {
            widgets::note(
                ui,
                "Record one pluck of your own instrument, or a few across the neck: one note to \
                 a file, left to ring.",
            );
            widgets::note(
                ui,
                "WAV, FLAC, AIFF, MP3 or Ogg files can also be dropped on the window.",
            );
            return;
        };
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (index, note) in outcome.notes.iter().enumerate() {
                let row = widgets::list_row(ui, &note.name, index == self.chosen);
                if !note.remarks.is_empty() {
                    let mark = row.rect.right_center() - egui::vec2(10.0, 0.0);
                    ui.painter().circle_filled(mark, 3.0, theme::ALERT);
                }
                clicked = row.clicked().then_some(index).or(clicked);
            }
        });
        if let Some(index) = clicked {
            self.choose(index, session);
        }
    }

    fn choose(&mut self, index: usize, session: &mut Session) {
        self.chosen = index;
        self.comparison.clear(session);
    }

    fn take_on(&mut self, session: &mut Session) {
        if let Some(Outcome { name, preset, .. }) = &self.outcome {
            self.earlier = Some((session.stored().preset_name.clone(), session.patch()));
            session.preset_request =
                Some(PresetRequest::Load(name.clone(), Box::new(preset.clone())));
        }
    }

    fn actions(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(outcome) = &self.outcome else {
            return;
        };
        ui.spacing_mut().item_spacing.x = 4.0;
        if !outcome.is_in_use(session) {
            if widgets::primary_button(ui, "Use this match").clicked() {
                self.take_on(session);
            }
            return;
        }
        if widgets::primary_button(ui, "Save as preset…").clicked() {
            session.preset_request = Some(PresetRequest::Save);
        }
        if let Some((name, patch)) = &self.earlier
            && widgets::button(ui, "Undo match")
                .on_hover_text("Brings back the sound that you had before")
                .clicked()
        {
            session.load(name, patch, false);
        }
    }
}
