//! A process for each test. The libraries of X and JACK find their servers through the
//! environment, and do not expect one to go and another to come.

use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::desktop::Process;

const IS_APART: &str = "CATGUT_TEST_IS_APART";
const LONGEST: Duration = Duration::from_secs(150);

/// Starts every test. It runs the test again in a process of its own, and then returns.
macro_rules! in_own_process {
    () => {
        if crate::apart::has_run_apart() {
            return;
        }
    };
}

pub fn has_run_apart() -> bool {
    if std::env::var_os(IS_APART).is_some() {
        return false;
    }
    // One at a time, since typing has to keep up with the sound.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let name = std::thread::current().name().unwrap().to_owned();
    let log = tempfile::NamedTempFile::new().unwrap();
    let output = log.reopen().unwrap();
    let mut test = Process::start(
        Command::new(std::env::current_exe().unwrap())
            .args(["--exact", &name, "--include-ignored", "--nocapture"])
            .env(IS_APART, "yes")
            .stdout(output.try_clone().unwrap())
            .stderr(output),
    );
    let start = Instant::now();
    while test.0.try_wait().unwrap().is_none() && start.elapsed() < LONGEST {
        std::thread::sleep(Duration::from_millis(20));
    }
    let said = std::fs::read_to_string(log.path()).unwrap();
    println!("{said}");
    let status = test.0.try_wait().unwrap();
    assert!(status.is_some_and(|it| it.success()), "{status:?}");
    assert!(said.contains("1 passed"));
    true
}
