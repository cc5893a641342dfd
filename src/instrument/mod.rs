//! Strings made into instruments.

mod outlet;
pub mod textbook;
mod textbook_clock;
pub mod voice;
