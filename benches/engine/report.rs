//! The lines that the benchmark prints.

/// What a figure should be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub fn heading(text: &str) {
    println!("\n## {text}\n");
}

/// Prints a figure, its target, and whether that is met.
pub fn figure(what: &str, value: f64, unit: &str, target: Target) {
    let (bound, limit, is_met) = match target {
        Target::AtLeast(limit) => ("at least", limit, value >= limit),
        Target::AtMost(limit) => ("at most", limit, value <= limit),
    };
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("{what:<58} {value:>7.2} {unit:<5} {bound} {limit}: {verdict}");
}
