//! A track's instrument, tuning and mix in GPIF.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Xml, entries, number, place, property};
use crate::score::notation::model::{Change, Role, STEEL_GUITAR, Track};
use crate::score::notation::xml::{self, Element};

const MOST_STRINGS: usize = 16;
/// The places of pan and volume among the settings of a channel strip.
const PAN_SETTING: usize = 11;
const VOLUME_SETTING: usize = 12;

/// One staff of a track, which is played as a track of its own.
pub struct Staff {
    pub track: Track,
    pub is_solo: bool,
    /// The General MIDI key of each of a kit's articulations.
    pub drum_keys: Rc<[i32]>,
    /// Changes of instrument, at a bar and a fraction of it.
    pub changes: Rc<[((usize, f64), Change)]>,
}

impl Staff {
    pub fn all_of(node: Xml) -> impl Iterator<Item = Self> {
        let sounds = || entries(node, "Sounds");
        let program = |sound: Xml| sound.parse_at::<u8>("MIDI/Program");
        let name = |sound: Xml| {
            ["Path", "Name", "Role"]
                .map(|part| sound.text_at(part))
                .join(";")
        };
        let programs: HashMap<_, _> = sounds()
            .map(|sound| (name(sound), program(sound)))
            .collect();
        let change = |automation: Xml| {
            let program = programs.get(automation.text_at("Value")).copied()??;
            Some((place(automation), Change::Program(program)))
        };
        let changes: Rc<[_]> = entries(node, "Automations").filter_map(change).collect();

        let is_drums = node.text_at("InstrumentSet/Type") == "drumKit"
            || [
                "GeneralMidi/PrimaryChannel",
                "MidiConnection/PrimaryChannel",
            ]
            .iter()
            .any(|path| node.text_at(path) == "9");
        let drum_keys: Rc<[i32]> = entries(node, "InstrumentSet/Elements")
            .flat_map(|element| entries(element, "Articulations"))
            .map(|articulation| {
                articulation
                    .parse_at::<u8>("OutputMidiNumber")
                    .map_or(-1, i32::from)
            })
            .collect();
        let setting = |index| {
            let mut settings = node
                .text_at("RSE/ChannelStrip/Parameters")
                .split_whitespace();
            Some(xml::number(settings.nth(index)?)? as f32)
        };
        let state = node.text_at("PlaybackState");
        let track = Track {
            name: crate::text::excerpt(node.text_at("Name")),
            program: (sounds().find_map(program))
                .or(node.parse_at("GeneralMidi/Program"))
                .unwrap_or(STEEL_GUITAR),
            role: if is_drums { Role::Drums } else { Role::Pitches },
            is_muted: state == "Mute",
            volume: setting(VOLUME_SETTING),
            pan: setting(PAN_SETTING),
            ..Track::default()
        };

        // Version 6 keeps the tuning in the track itself, and tells two staves by the instrument.
        let mut staves: Vec<_> = entries(node, "Staves").collect();
        if staves.is_empty() {
            let instrument = node
                .find("Instrument")
                .and_then(|kind| kind.attribute("ref"));
            let is_grand = |name: &str| name.ends_with("-gs") || name.ends_with("GrandStaff");
            staves = vec![node; 1 + usize::from(instrument.is_some_and(is_grand))];
        }
        staves.into_iter().map(move |staff| {
            let pitches = property(staff, "Tuning").map_or("", |tuning| tuning.text_at("Pitches"));
            let keys = pitches.split_whitespace().rev().take(MOST_STRINGS);
            Self {
                track: Track {
                    open_keys: keys.map(|key| key.parse().unwrap_or(0)).collect(),
                    capo: number(staff, "CapoFret").unwrap_or(0.0).min(24.0) as u8,
                    ..track.clone()
                },
                is_solo: state == "Solo",
                drum_keys: Rc::clone(&drum_keys),
                changes: Rc::clone(&changes),
            }
        })
    }
}
