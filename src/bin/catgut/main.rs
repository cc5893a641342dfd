//! The `catgut` program.

fn main() {}
