//! The other strings, which `cargo xtask bench` builds from `benches/peers`.

use std::process::Command;

/// STK's two strings and Faust's.
pub const PLUCKED: &str = "Plucked";
pub const STIF_KARP: &str = "StifKarp";
pub const FAUST: &str = "pm.ks";

fn run(name: &str, task: &str, keys: &[u8]) -> Vec<u8> {
    let program = std::env::var_os("CATGUT_PEERS").expect("start this with `cargo xtask bench`");
    let output = Command::new(program)
        .args([name, task])
        .args(keys.iter().map(u8::to_string))
        .output()
        .expect("the peers' program should start");
    assert!(output.status.success(), "{name} failed: {}", output.status);
    output.stdout
}

/// The CPU time of one second of these keys.
pub fn seconds(name: &str, keys: &[u8]) -> f64 {
    let printed = run(name, "time", keys);
    let text = String::from_utf8_lossy(&printed);
    text.trim().parse().expect("a number of seconds")
}

/// The same for the faster of the two plain strings.
pub fn fastest_seconds(keys: &[u8]) -> f64 {
    seconds(PLUCKED, keys).min(seconds(FAUST, keys))
}

/// One second of one key.
pub fn note(name: &str, key: u8) -> Vec<f32> {
    let bytes = run(name, "note", &[key]);
    let samples = bytes.as_chunks().0.iter();
    samples.map(|bytes| f32::from_ne_bytes(*bytes)).collect()
}
