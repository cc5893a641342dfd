//! The XML of Guitar Pro 6 to 8. Bars, voices, beats, notes and rhythms stand in tables, and name
//! one another by id.

mod beat;
mod effects;
mod note;
mod track;

use std::collections::HashMap;

use roxmltree::Node;

use self::beat::Tables;
use self::track::Staff;
use super::{apply_solos, mark_direction, spread_endings};
use crate::music::Meter;
use crate::score::ScoreError;
use crate::score::notation::model::{Bar, Beat, Budget, Notation, Swing, Tempo};
use crate::score::notation::tracks;
use crate::score::notation::xml::{self, Element};

type Xml<'a> = Node<'a, 'a>;

/// The `<Property>` of this name.
fn property<'a>(node: Xml<'a>, name: &str) -> Option<Xml<'a>> {
    let mut properties = node.find("Properties")?.all("Property");
    properties.find(|property| property.attribute("name") == Some(name))
}

/// A property's value, which is its first element's text.
fn value<'a>(node: Xml<'a>, name: &str) -> Option<&'a str> {
    Some(property(node, name)?.first_element_child()?.content())
}

fn number(node: Xml, name: &str) -> Option<f64> {
    xml::number(value(node, name)?)
}

/// The entries of a table such as `<Beats>`.
fn entries<'a>(root: Xml<'a>, table: &'a str) -> impl Iterator<Item = Xml<'a>> {
    let entries = root
        .find(table)
        .into_iter()
        .flat_map(|table| table.children());
    entries.filter(Node::is_element)
}

/// Reads each entry of a table once, however often it is used.
fn table<'a, T>(
    root: Xml<'a>,
    name: &'a str,
    mut read: impl FnMut(Xml<'a>) -> Result<T, ScoreError>,
) -> Result<HashMap<&'a str, T>, ScoreError> {
    let with_id = |entry: Xml<'a>| Ok((entry.attribute("id").unwrap_or_default(), read(entry)?));
    entries(root, name).map(with_id).collect()
}

/// A bar, and a fraction of it.
fn place(automation: Xml) -> (usize, f64) {
    let fraction = automation.number_at("Position").unwrap_or(0.0);
    let bar = automation.parse_at("Bar").unwrap_or(0);
    (bar, fraction.clamp(0.0, 1.0))
}

pub fn read(root: Xml) -> Result<Notation, ScoreError> {
    let mut budget = Budget::default();
    let tables = Tables::read(root, &mut budget)?;
    let mut staves = Vec::new();
    for track in entries(root, "Tracks") {
        for staff in Staff::all_of(track) {
            staves.push(staff);
            tracks::check_count(staves.len())?;
        }
    }
    let mut bars = Vec::new();
    for master in entries(root, "MasterBars") {
        budget.spend(1 + staves.len())?;
        bars.push(read_bar(master));
        let has_fermata = master.has("Fermatas/Fermata");
        let mut ids = master.text_at("Bars").split_whitespace();
        for staff in &mut staves {
            let beats = tables.bar(ids.next().unwrap_or("-1"), staff, &mut budget)?;
            staff.track.bars.push(beats);
            staff
                .track
                .unplayed
                .extend(has_fermata.then_some("fermatas"));
        }
    }
    spread_endings(&mut bars);
    if let Some(first) = bars
        .first_mut()
        .filter(|_| root.has("MasterTrack/Anacrusis"))
    {
        let beats = staves.iter().flat_map(|staff| &staff.track.bars[0]);
        let end = beats
            .map(|beat| beat.start + beat.quarters)
            .fold(0.0, f64::max);
        first.quarters = if end > 0.0 { end } else { first.quarters };
    }
    read_tempos(root, &mut bars);
    for staff in &mut staves {
        budget.spend(staff.changes.len())?;
        for &((index, fraction), change) in staff.changes.iter() {
            if let Some(beats) = staff.track.bars.get_mut(index) {
                beats.push(Beat::of_change(fraction * bars[index].quarters, change));
            }
        }
    }
    let solos: Vec<_> = staves.iter().map(|staff| staff.is_solo).collect();
    let mut tracks: Vec<_> = staves.into_iter().map(|staff| staff.track).collect();
    apply_solos(&mut tracks, &solos);
    let title = root.text_at("Score/Title").to_owned();
    Ok(Notation {
        title,
        bars,
        tracks,
    })
}

fn read_bar(master: Xml) -> Bar {
    let (beats, value) = master.text_at("Time").split_once('/').unwrap_or_default();
    let mut bar = Bar::of(Meter::new(
        beats.parse().unwrap_or(4),
        value.parse().unwrap_or(4),
    ));
    if let Some(repeat) = master.find("Repeat") {
        bar.marks.opens_repeat = repeat.attribute("start") == Some("true");
        if repeat.attribute("end") == Some("true") {
            bar.marks.plays = repeat.attribute_number("count").unwrap_or(2.0) as u32;
        }
    }
    for pass in master.text_at("AlternateEndings").split_whitespace() {
        bar.marks.add_ending(pass);
    }
    for direction in entries(master, "Directions") {
        mark_direction(&mut bar.marks, direction.content());
    }
    let feel = master.text_at("TripletFeel");
    let ratios = [("Triplet", 2.0 / 3.0), ("Dotted", 0.75), ("Scottish", 0.25)];
    let ratio = ratios.iter().find(|(name, _)| feel.starts_with(name));
    bar.swing = ratio.map(|&(_, ratio)| Swing {
        pair_quarters: if feel.ends_with("16th") { 0.5 } else { 1.0 },
        ratio,
    });
    bar
}

fn read_tempos(root: Xml, bars: &mut [Bar]) {
    let automations = entries(root, "MasterTrack/Automations");
    for automation in automations.filter(|automation| automation.text_at("Type") == "Tempo") {
        let mut words = automation.text_at("Value").split_whitespace();
        let count = words.next().and_then(xml::number).unwrap_or(0.0);
        // The note that is counted, from an eighth to a dotted half.
        let quarters = match words.next() {
            Some("1") => 0.5,
            Some("3") => 1.5,
            Some("4") => 2.0,
            Some("5") => 3.0,
            _ => 1.0,
        };
        let (index, fraction) = place(automation);
        if let Some(bar) = bars.get_mut(index) {
            bar.tempos.push(Tempo {
                start: fraction * bar.quarters,
                beats_per_minute: count * quarters,
                is_gradual: automation.text_at("Linear") == "true",
            });
        }
    }
}
