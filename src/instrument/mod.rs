//! Strings made into instruments.

pub(crate) mod amplifier;
mod body;
mod body_modes;
pub mod drum;
mod exciter;
pub mod flute;
mod flute_pipe;
pub(crate) mod fretboard;
pub(crate) mod matched;
mod outlet;
mod pluck;
mod pool;
pub(crate) mod rig;
pub(crate) mod room;
mod state_variable;
pub mod strings;
pub(crate) mod sympathy;
pub mod textbook;
mod textbook_clock;
pub mod voice;
pub(crate) mod workshop;
