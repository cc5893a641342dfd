//! Songs, presets, tunings, the composer and the textbook, through the library.

mod checks;
#[path = "../common/mod.rs"]
mod common;
#[path = "../common/decode.rs"]
mod decode;
mod support;
mod table;

mod audio_files;
mod composer;
mod conversion;
mod general_midi;
mod keys;
mod midi;
mod mutation;
mod presets;
mod scala;
mod shapes;
mod tabs;
mod textbook_library;
mod textbook_model;
mod tunes;
mod tuning;
mod tuning_messages;
