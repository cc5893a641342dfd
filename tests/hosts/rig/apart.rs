//! Runs the present test again in a process of its own.

use std::fs;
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
    // Not a pipe: under Wine, the desktop that a first window starts would hold that open.
    let log = tempfile::NamedTempFile::new().unwrap();
    let file = || log.as_file().try_clone().unwrap();
    test.envs([(IS_APART, "yes"), ("RUST_BACKTRACE", "0")]);
    let status = test.stdout(file()).stderr(file()).status().unwrap();
    let said = String::from_utf8_lossy(&fs::read(log.path()).unwrap()).into_owned();
    assert!(said.contains("running 1 test"), "{said}");
    (status.success(), said)
}

/// False in the test's own process. Elsewhere it runs the test there, where it must pass.
pub fn has_passed_apart() -> bool {
    if !is_apart() {
        let (has_passed, said) = run();
        assert!(has_passed, "{said}");
    }
    !is_apart()
}
