//! Fitting patches to notes. Run with `--nocapture` to see the figures.

#[path = "../common/mod.rs"]
mod common;
mod strings;
mod support;

mod bad_input;
mod formats;
mod known_patches;
mod layers;
mod performances;
mod playing;
mod recordings;
mod rooms;
