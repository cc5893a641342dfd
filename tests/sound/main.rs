//! The engine, measured on its audio. Run with `--nocapture` to see the figures.

#[path = "../common/mod.rs"]
mod common;

mod pitch_and_decay;
