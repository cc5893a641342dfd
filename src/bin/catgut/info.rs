//! `catgut info`.

use std::collections::BTreeSet;

use catgut::score::{Imported, clock};

use crate::console;
use crate::failure::Outcome;
use crate::song::SongOptions;

/// Describe a song: its format, the notes that will sound, and its length
#[derive(clap::Args)]
#[command(after_help = "Examples:
  catgut info song.mid
  catgut info elise.txt --full-range --json")]
pub struct Info {
    #[command(flatten)]
    song: SongOptions,
    /// Print {"format": "midi|tune|keys", "notes": N, "seconds": S}
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Outcome {
        let Imported { score, format, .. } = self.song.read()?;
        let (format, notes, seconds) = (format.name(), score.notes().count(), score.seconds());
        if self.json {
            return console::print(format_args!(
                r#"{{"format": "{format}", "notes": {notes}, "seconds": {seconds:?}}}"#
            ));
        }
        let keys: BTreeSet<_> = score.notes().map(|(_, note)| note.key).collect();
        let range = keys.first().zip(keys.last());
        let channels: BTreeSet<_> = score.notes().map(|(_, note)| note.channel + 1).collect();
        let channels: Vec<_> = channels.iter().map(u8::to_string).collect();
        let rows = [
            ("Title", score.title.clone()),
            ("Format", format.to_owned()),
            ("Length", format!("{} ({seconds:.3} s)", clock(seconds))),
            ("Notes", notes.to_string()),
            (
                "Keys",
                range
                    .map(|(low, high)| format!("{low} to {high}"))
                    .unwrap_or_default(),
            ),
            ("Channels", channels.join(", ")),
        ];
        let mut rows = rows.iter().filter(|(_, value)| !value.is_empty());
        rows.try_for_each(|(name, value)| console::print(format_args!("{name:<9} {value}")))
    }
}
