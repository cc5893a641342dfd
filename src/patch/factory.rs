//! The factory presets. Each is an ordinary preset file in `factory/`.

use std::sync::LazyLock;

use super::Preset;

/// The preset that the plugin and the standalone open on.
pub const OPENING: &str = "steel";
/// The preset that lets each MIDI channel choose its own instrument.
pub const GENERAL_MIDI: &str = "band";

macro_rules! files {
    ($($name:literal)+) => { [$(($name, include_str!(concat!("factory/", $name, ".toml")))),+] };
}

static PRESETS: LazyLock<Vec<(&str, Preset)>> = LazyLock::new(|| {
    let files = files! {
        "init" "nylon" "steel" "strummed-steel" "twelve-string" "electric" "jazz-guitar"
        "muted-guitar" "harmonics" "overdrive" "feedback-lead" "bass" "picked-bass" "upright-bass"
        "harp" "banjo" "mandolin" "ukulele" "sitar" "koto" "dulcimer" "pizzicato" "harpsichord"
        "clavinet" "piano" "bells" "drums" "tuned-drum" "flute" "ensemble" "band" "textbook"
        "textbook-harp" "textbook-drum" "textbook-stretched"
    };
    let parse = |(name, text): (&'static str, &str)| match Preset::from_toml(text) {
        Ok(preset) => (name, preset),
        Err(error) => unreachable!("the built-in preset {name} is tested to load: {error}"),
    };
    files.into_iter().map(parse).collect()
});

/// Every factory preset with its name, in the browser's order. The first call allocates.
pub fn all() -> &'static [(&'static str, Preset)] {
    &PRESETS
}

/// The factory preset of this name.
pub fn named(name: &str) -> Option<&'static Preset> {
    all()
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|(_, preset)| preset)
}
