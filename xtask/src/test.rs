//! Runs every test, in the release profile, against freshly built bundles.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::{bundle, shell, system};

const REQUIREMENTS: &str = "tests/hosts/requirements.txt";

pub fn run(arguments: &[&str]) -> Result<()> {
    let python = set_up()?;
    // Built together with the tests, the plugin shares their build of every dependency.
    let built = bundle::build(if arguments.is_empty() {
        &["--tests"]
    } else {
        &[]
    })?;

    let mut rust = shell::cargo(&["test", "--release", "--no-fail-fast"]);
    let rust = shell::run(rust.args(arguments).env("CATGUT_BUNDLES", &built.folder));
    if !arguments.is_empty() {
        return rust;
    }
    let mut vst3 = shell::command(python);
    vst3.args(["tests/hosts/vst3.py", "--verbose"]);
    let vst3 = shell::run(vst3.env("CATGUT_BUNDLES", &built.folder));
    ensure!(
        rust.is_ok() || vst3.is_ok(),
        "the Rust tests and the VST3 tests failed"
    );
    rust.and(vst3)
}

/// Installs what the tests need, and returns the Python that runs those written in it.
pub fn set_up() -> Result<PathBuf> {
    system::ensure(&[system::BUILD, system::WINDOW, system::TEST_RIG].concat())?;
    python()
}

/// The Python of a virtual environment that holds the test host, made on first use.
fn python() -> Result<PathBuf> {
    let folder = shell::target()?.join("venv");
    let (system_python, python) = if cfg!(windows) {
        ("python", folder.join("Scripts/python.exe"))
    } else {
        ("python3", folder.join("bin/python"))
    };
    let wanted = fs::read(shell::root().join(REQUIREMENTS))?;
    let installed = folder.join("requirements.txt");
    if !python.exists() || fs::read(&installed).ok().as_ref() != Some(&wanted) {
        system::ensure(&["python3-venv", "libatomic1"])?;
        eprintln!("Installing {REQUIREMENTS} into {}", folder.display());
        shell::run(
            shell::command(system_python)
                .args(["-m", "venv", "--clear"])
                .arg(&folder),
        )?;
        let pip = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "-r",
        ];
        shell::run(shell::command(&python).args(pip).arg(REQUIREMENTS))?;
        fs::write(installed, wanted)?;
    }
    Ok(python)
}
