//! The pages under the tabs. To add one, implement [`Page`] and list it in [`all`].

mod cards;
mod controllers;
mod ensemble;
mod guitarist;
mod matching;
mod offsets;
mod setup;
mod songs;
mod tuning;

use std::path::PathBuf;

use egui::Ui;

use super::Session;

/// What one tab shows. A page lives as long as the instrument, whether or not a window is open.
pub trait Page: Send {
    /// The word on its tab.
    fn title(&self) -> &'static str;

    /// Fills `ui.max_rect()`, which is at least 1052 by 224 points.
    fn show(&mut self, ui: &mut Ui, session: &mut Session);

    /// Called about 60 times a second while the window is open, whichever page is shown. Returns
    /// whether there is something new to draw.
    fn poll(&mut self, _session: &mut Session) -> bool {
        false
    }

    /// Called when the window closes.
    fn close(&mut self, _session: &mut Session) {}

    /// The lower-case extensions of the files that it takes when they are dropped on the window.
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// Takes dropped files.
    fn open(&mut self, _paths: &[PathBuf], _session: &mut Session) {}
}

/// Every page, in the order of the tabs.
pub(super) fn all() -> Vec<Box<dyn Page>> {
    vec![
        Box::new(cards::SOUND),
        Box::new(cards::BODY),
        Box::new(guitarist::Guitarist::default()),
        Box::new(cards::PLAYING),
        Box::new(tuning::Tuning::default()),
        Box::new(ensemble::Ensemble),
        Box::new(songs::Songs::default()),
        Box::new(matching::Matching::default()),
        Box::new(setup::Setup::default()),
    ]
}
