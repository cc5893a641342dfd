//! Strings made into instruments.

pub mod drum;
mod outlet;
mod state_variable;
pub mod textbook;
mod textbook_clock;
pub mod voice;
