//! `catgut info`.

use std::collections::BTreeSet;

use catgut::score::{Imported, TrackInfo, clock};

use crate::console;
use crate::failure::Outcome;
use crate::song::SongOptions;

/// Describe a song: its format, the notes that will sound, its length and its tracks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  catgut info song.mid
  catgut info song.gp5
  catgut info elise.txt --full-range --json")]
pub struct Info {
    #[command(flatten)]
    song: SongOptions,
    /// Print {"format": F, "notes": N, "seconds": S}, and for a tab its "tracks"
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Outcome {
        let Imported {
            score,
            format,
            tracks,
            ..
        } = self.song.read()?;
        let (format, notes, seconds) = (format.name(), score.notes().count(), score.seconds());
        if self.json {
            let listed: Vec<_> = (1..).zip(&tracks).map(track_json).collect();
            let tracks = match listed.is_empty() {
                true => String::new(),
                false => format!(r#", "tracks": {}"#, serde_json::Value::from(listed)),
            };
            return console::print(format_args!(
                r#"{{"format": "{format}", "notes": {notes}, "seconds": {seconds:?}{tracks}}}"#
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
        let rows = rows
            .map(|(name, value)| (name.to_owned(), value))
            .into_iter();
        let tracks = (1..)
            .zip(&tracks)
            .map(|(number, track)| (format!("Track {number}"), describe(track)));
        let mut rows = rows.chain(tracks).filter(|(_, value)| !value.is_empty());
        rows.try_for_each(|(name, value)| console::print(format_args!("{name:<9} {value}")))
    }
}

fn describe(track: &TrackInfo) -> String {
    let capo = track.neck.map(|neck| neck.capo()).filter(|&fret| fret > 0);
    let parts = [
        Some(track.name.clone()).filter(|name| !name.is_empty()),
        track.is_drums.then(|| "drums".to_owned()),
        track.neck.map(|neck| neck.to_string()),
        capo.map(|fret| format!("capo {fret}")),
        (!track.is_played).then(|| "not played".to_owned()),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(", ")
}

fn track_json((number, track): (usize, &TrackInfo)) -> serde_json::Value {
    serde_json::json!({
        "number": number,
        "name": track.name,
        "strings": track.neck.map(|neck| neck.to_string()),
        "capo": track.neck.map_or(0, |neck| neck.capo()),
        "drums": track.is_drums,
        "played": track.is_played,
    })
}
