//! How the player has set up the editor.

use serde::{Deserialize, Serialize};

use crate::textbook::Keyboard;
use crate::tuning::A4_KEY;

const MAX_OCTAVES: i8 = 3;
const VELOCITY_STEP: f32 = 0.1;

/// Which keys of the computer's keyboard play.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum KeyLayout {
    /// [`Keyboard::THIRTY_SEVEN`]
    #[default]
    ThirtySeven,
    /// [`Keyboard::TWENTY`]
    Twenty,
    /// [`Keyboard::LITE`]
    Two,
    /// [`EditorSettings::own_keys`]
    Own,
}

/// The editor's part of a project. A field that a saved project lacks takes its default, so fields
/// can be added. They come from a file, so the editor clamps them before use.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct EditorSettings {
    /// The window's width and height in points, once it has been open.
    pub window_size: Option<[f32; 2]>,
    /// The typing layout.
    pub key_layout: KeyLayout,
    /// The keys of the player's own layout, from low to high and a semitone apart.
    pub own_keys: String,
    /// The MIDI key that the first of them plays.
    pub own_lowest_key: u8,
    /// The octaves by which typed notes are shifted.
    pub octave: i8,
    /// The velocity of typed notes, 0 to 1.
    pub velocity: f32,
    /// Whether typed notes ring on after the key is lifted.
    pub let_ring: bool,
    /// Whether typing plays notes, or goes to the host.
    pub typing_plays: bool,
    /// Whether a preset also brings its tuning, its MIDI set-up and its gain.
    pub presets_load_setup: bool,
}

impl Default for EditorSettings {
    fn default() -> Self {
        Self {
            window_size: None,
            key_layout: KeyLayout::default(),
            own_keys: "awsedftgyhujkolp;'".to_owned(),
            own_lowest_key: 60,
            octave: 0,
            velocity: 0.8,
            let_ring: true,
            typing_plays: true,
            presets_load_setup: false,
        }
    }
}

impl EditorSettings {
    /// A number too large for its type reads as infinite, which could not be saved again.
    pub(super) fn with_finite_numbers(self) -> Self {
        Self {
            window_size: (self.window_size).filter(|size| size.iter().all(|side| side.is_finite())),
            velocity: self.velocity(),
            ..self
        }
    }

    /// The layout in use. A player's own that has a key twice gives way to the 37 keys.
    pub fn keyboard(&self) -> Keyboard {
        let lowest_pitch = i32::from(self.own_lowest_key) - i32::from(A4_KEY);
        match self.key_layout {
            KeyLayout::ThirtySeven => Keyboard::THIRTY_SEVEN,
            KeyLayout::Twenty => Keyboard::TWENTY,
            KeyLayout::Two => Keyboard::LITE,
            KeyLayout::Own => {
                Keyboard::new(&self.own_keys, lowest_pitch).unwrap_or(Keyboard::THIRTY_SEVEN)
            }
        }
    }

    /// Each character that plays, with its MIDI key in the present octave.
    pub fn typed_keys(&self) -> impl Iterator<Item = (char, u8)> {
        let a4 = i32::from(A4_KEY) + 12 * i32::from(self.octave());
        let keys: Vec<_> = self.keyboard().iter().collect();
        keys.into_iter().filter_map(move |(character, pitch)| {
            let key = u8::try_from(a4 + pitch).ok().filter(u8::is_ascii)?;
            Some((character, key))
        })
    }

    /// The octave shift, within its range.
    pub fn octave(&self) -> i8 {
        self.octave.clamp(-MAX_OCTAVES, MAX_OCTAVES)
    }

    /// The velocity, within its range.
    pub fn velocity(&self) -> f32 {
        self.velocity.clamp(VELOCITY_STEP, 1.0)
    }

    /// Shifts typed notes by some octaves, as far as the range allows.
    pub fn step_octave(&mut self, steps: i8) {
        self.octave = self.octave().saturating_add(steps);
        self.octave = self.octave();
    }

    /// Makes typed notes louder or softer by some tenths, as far as the range allows.
    pub fn step_velocity(&mut self, steps: i8) {
        let tenths = (self.velocity() / VELOCITY_STEP).round() + f32::from(steps);
        self.velocity = (tenths / 10.0).clamp(VELOCITY_STEP, 1.0);
    }
}
