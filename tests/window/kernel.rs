//! Real MIDI and sound devices, in a Linux kernel under QEMU. `kernel/` has what runs inside.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::peak_db;
use crate::tape::{RATE_HZ, cents_from_key, onsets};

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/window/kernel");

/// Checks that a recording holds one note, of this key and in tune, and that it has ended.
fn assert_one_note(path: &Path, key: u8) {
    let bytes = std::fs::read(path).unwrap();
    let samples = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes);
    let left: Vec<f32> = samples.step_by(2).collect();
    let start = *onsets(&left).first().expect("a note");
    let cents = cents_from_key(&left[start + 1000..][..7200], key);
    println!("{}: {cents:+.2} cents", path.display());
    assert!(cents.abs() < 0.5);
    assert!(peak_db(&left[left.len() - RATE_HZ as usize / 2..]) < -80.0);
}

#[test]
#[ignore = "it boots a kernel, which takes minutes; run `cargo xtask kernel`"]
fn controllers_programs_and_an_interface_come_and_go() {
    let kernel = std::env::var_os("CATGUT_KERNEL").expect("the folder of an unpacked kernel");
    let work = tempfile::tempdir().unwrap();
    let file = |name: &str| work.path().join(name);
    std::fs::copy(env!("CARGO_BIN_EXE_catgut"), file("catgut")).unwrap();
    let mut boot = Command::new("sh");
    boot.arg(PathBuf::from(SCRIPTS).join("boot.sh"));
    let has_ended = boot
        .arg(kernel)
        .arg(work.path())
        .status()
        .unwrap()
        .success();
    let text = |name| std::fs::read_to_string(file(name)).unwrap_or_default();
    let said = text("said.txt");
    println!("{}\n{said}\n{}", text("devices.txt"), text("ports.txt"));
    assert!(has_ended);
    assert_eq!(text("status.txt").trim(), "0");

    assert_eq!(text("devices.txt").matches("Loopback PCM").count(), 1);
    assert!(!text("devices.txt").contains("Discard"));
    let ports = text("ports.txt");
    assert!(ports.contains("Virtual RawMIDI") && ports.contains("0 'Catgut "));
    assert!(
        !ports.contains("Connect"),
        "another program was connected unasked"
    );
    assert_one_note(&file("program.raw"), 57);
    assert_one_note(&file("controller.raw"), 64);
    assert_one_note(&file("replugged.raw"), 69);
}
