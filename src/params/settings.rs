//! How the player has set up the editor.

use serde::{Deserialize, Serialize};

/// The editor's part of a project. A field that a saved project lacks takes its default, so fields
/// can be added. They come from a file, so the editor clamps them before use.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The window's width and height in points, once the player has resized it.
    pub window_size: Option<[f32; 2]>,
    /// The name of the typing layout; `None` for the 37 keys.
    pub key_layout: Option<String>,
    /// The keys of the player's own layout, from low to high.
    pub own_keys: String,
    /// The octaves by which typed notes are shifted.
    pub octave: i8,
    /// The velocity of typed notes, 0 to 1.
    pub velocity: f32,
    /// Whether typed notes ring on after the key is lifted.
    pub let_ring: bool,
    /// Whether typing plays notes, or goes to the host.
    pub typing_plays: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window_size: None,
            key_layout: None,
            own_keys: String::new(),
            octave: 0,
            velocity: 0.8,
            let_ring: true,
            typing_plays: true,
        }
    }
}
