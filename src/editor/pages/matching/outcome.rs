//! A finished match, as the page lists it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::comparison::Pair;
use crate::editor::Session;
use crate::editor::state::job::Progress;
use crate::editor::widgets::labels;
use crate::fit::{self, Audition, MatchError, NoteMatch, PassedOver, READING_SHARE, Recordings};
use crate::text;

/// With "Matched ", this fits in a preset's name.
const MAX_STEM_CHARS: usize = 40;

pub struct Outcome {
    pub name: String,
    /// Its notes are from low to high, and then from soft to hard.
    pub found: fit::Match,
    pub passed_over: Vec<PassedOver>,
}

impl Outcome {
    /// The match of files and folders, with the pair of its first note.
    pub fn of(paths: &[PathBuf], progress: &Progress) -> Result<(Self, Pair), MatchError> {
        let report = |done| match progress.report(done) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let recordings = Recordings::read(paths, &|done| report(READING_SHARE * done))?;
        let passed_over = recordings.passed_over.clone();
        let mut found =
            recordings.fit(&|done| report(READING_SHARE + (1.0 - READING_SHARE) * done))?;
        (found.notes).sort_by_key(|note| (note.report.key, note.velocity));
        let source = match paths {
            [only] => only,
            _ => &found.notes[0].recorded.file,
        };
        let stem: String = stem(source).chars().take(MAX_STEM_CHARS).collect();
        let outcome = Self {
            name: format!("Matched {stem}"),
            found,
            passed_over,
        };
        let pair = outcome.pair(0);
        Ok((outcome, pair))
    }

    /// Renders a note beside its recording, which is too slow for the window's thread.
    pub fn pair(&self, index: usize) -> Pair {
        Pair::of(self.found.pair(&self.found.notes[index], &Audition::new()))
    }

    pub fn is_in_use(&self, session: &Session) -> bool {
        let address = |matched: &Option<Arc<_>>| matched.as_ref().map(Arc::as_ptr);
        address(&session.stored().matched) == address(&self.found.preset.patch.matched)
    }

    pub fn summary(&self) -> String {
        let matched = &self.found.preset.description;
        match &*self.passed_over {
            [] => format!("{matched}. Play it on any key."),
            [only] => format!("{matched}. Passed over {}.", without_folder(only)),
            all => format!(
                "{matched}. The list names {} that were passed over.",
                text::count(all.len(), "part")
            ),
        }
    }
}

fn stem(path: &Path) -> String {
    (path.file_stem().unwrap_or_default().to_string_lossy()).into_owned()
}

/// A note's row in the list: its file, or its key and time in a file of several.
pub fn label(note: &NoteMatch) -> String {
    match note.recorded.is_one_of_several {
        true => format!(
            "{} at {:.1} s",
            labels::key_name(note.report.key),
            note.recorded.seconds
        ),
        false => stem(&note.recorded.file),
    }
}

pub fn without_folder(passed_over: &PassedOver) -> PassedOver {
    let name = passed_over.file.file_name();
    PassedOver {
        file: name.map_or_else(|| passed_over.file.clone(), PathBuf::from),
        ..passed_over.clone()
    }
}
