//! MusicXML, in order of parts or of time.

mod direction;
mod note;
mod part;

use std::collections::HashMap;

use roxmltree::Node;

use self::part::Part;
use super::model::{Bar, Budget, Notation, Role, STEEL_GUITAR, Track};
use super::repeats::Signs;
use super::tracks;
use super::xml::Element;
use crate::score::ScoreError;

type Xml<'a> = Node<'a, 'a>;

/// General MIDI's programs for the words that name a part which states no program.
const PROGRAMS: [(&str, u8); 8] = [
    ("piano", 0),
    ("contrabass", 32),
    ("electric bass", 33),
    ("bass guitar", 33),
    ("electric", 27),
    ("classical", 24),
    ("banjo", 105),
    ("harp", 46),
];

pub fn read(root: Xml) -> Result<Notation, ScoreError> {
    let listed = root
        .all("part-list")
        .flat_map(|list| list.all("score-part"));
    let listed: HashMap<_, _> = listed.map(|part| (part.attribute("id"), part)).collect();
    let mut budget = Budget::default();
    let (mut bars, mut tracks) = (Vec::new(), Vec::new());
    let mut divisions = 1.0;
    for (id, measures) in parts(root)? {
        let mut part = match listed.get(&id) {
            Some(&listing) => Part::new(track(listing), drum_keys(listing)),
            None => Part::new(track(root), HashMap::new()),
        };
        // Some editors state the divisions only in the first part.
        part.divisions = divisions;
        for (index, measure) in measures.into_iter().enumerate() {
            budget.spend(1)?;
            if index == bars.len() {
                bars.push(Bar::default());
            }
            part.read_measure(measure, &mut bars[index], &mut budget)?;
        }
        divisions = part.divisions;
        tracks.push(part.finish());
    }
    for bar in bars.iter_mut().filter(|bar| bar.quarters <= 0.0) {
        bar.quarters = bar.meter.bar_quarters();
    }
    // Where only the symbol is used, the first of two codas is the place to leave.
    let has = |bar: &Bar, sign| bar.marks.signs.contains(sign);
    if !bars.iter().any(|bar| has(bar, Signs::TO_CODA)) {
        let mut codas = bars.iter_mut().filter(|bar| has(bar, Signs::CODA));
        if let (Some(first), Some(_)) = (codas.next(), codas.next()) {
            first.marks.signs.toggle(Signs::CODA | Signs::TO_CODA);
        }
    }
    let titles = ["work/work-title", "movement-title"].map(|path| root.text_at(path));
    let title = titles.into_iter().find(|title| !title.is_empty());
    let title = title.unwrap_or_default().to_owned();
    Ok(Notation {
        title,
        bars,
        tracks,
    })
}

/// A part's id, and the element that holds its music in each measure.
type Measures<'a> = (Option<&'a str>, Vec<Xml<'a>>);

fn parts(root: Xml<'_>) -> Result<Vec<Measures<'_>>, ScoreError> {
    let mut parts: Vec<Measures> = Vec::new();
    for part in root.all("part") {
        parts.push((part.attribute("id"), part.all("measure").collect()));
        tracks::check_count(parts.len())?;
    }
    for part in root.all("measure").flat_map(|measure| measure.all("part")) {
        let id = part.attribute("id");
        match parts.iter_mut().find(|known| known.0 == id) {
            Some((_, measures)) => measures.push(part),
            None => parts.push((id, vec![part])),
        }
        tracks::check_count(parts.len())?;
    }
    Ok(parts)
}

fn track(listing: Xml) -> Track {
    let name = listing.text_at("part-name");
    let setting = |name| (listing.all("midi-instrument")).find_map(|midi| midi.number_at(name));
    let words = format!(
        "{name} {}",
        listing.text_at("score-instrument/instrument-name")
    );
    let words = words.to_lowercase();
    let named = PROGRAMS.iter().find(|(word, _)| words.contains(word));
    let program = setting("midi-program").map(|program| (program - 1.0).min(127.0) as u8);
    let is_drums = setting("midi-channel") == Some(10.0) || setting("midi-unpitched").is_some();
    Track {
        name: name.to_owned(),
        program: program.unwrap_or(named.map_or(STEEL_GUITAR, |&(_, program)| program)),
        role: if is_drums { Role::Drums } else { Role::Pitches },
        volume: setting("volume").map(|percent| percent as f32 / 100.0),
        pan: setting("pan").map(|degrees| {
            // Behind the listener, the angle comes back to the middle.
            let degrees = degrees.to_radians().sin().asin().to_degrees();
            0.5 + degrees as f32 / 180.0
        }),
        ..Track::default()
    }
}

/// The General MIDI key of each of a part's unpitched instruments, by id.
fn drum_keys(listing: Xml<'_>) -> HashMap<&str, i32> {
    let midis = listing.all("midi-instrument");
    let keys = midis.filter_map(|midi| {
        Some((
            midi.attribute("id")?,
            midi.number_at("midi-unpitched")? as i32 - 1,
        ))
    });
    keys.collect()
}
