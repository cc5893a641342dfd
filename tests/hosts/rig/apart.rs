//! Runs the present test again in a process of its own.

use std::process::Command;

const IS_APART: &str = "CATGUT_TEST_IS_APART";

pub fn is_apart() -> bool {
    std::env::var_os(IS_APART).is_some()
}

/// Whether it passed there, and what it said.
pub fn run() -> (bool, String) {
    let name = std::thread::current().name().unwrap().to_owned();
    let mut test = Command::new(std::env::current_exe().unwrap());
    test.args(["--exact", &name, "--nocapture"]);
    let output = test
        .envs([(IS_APART, "yes"), ("RUST_BACKTRACE", "0")])
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(said.contains("running 1 test"), "{said}");
    (output.status.success(), said)
}
