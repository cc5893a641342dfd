//! Notes on the bank of strings: how they are plucked, and how they ring.

mod exciter;
pub mod matched;
pub mod pluck;
pub mod strings;
pub mod sympathy;
