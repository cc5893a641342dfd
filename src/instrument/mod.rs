//! Strings made into instruments.

pub mod voice;
