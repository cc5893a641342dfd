//! Runs the tests, in the release profile, against freshly built bundles.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::bundle::{self, Built};
use crate::{shell, system};

const SCRIPTS: &str = "tests/hosts/python";
const REQUIREMENTS: &str = "tests/hosts/python/requirements.txt";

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
    let vst3 = run_python(&python, "vst3.py", &built, &[]);
    ensure!(
        rust.is_ok() || vst3.is_ok(),
        "the Rust tests and the VST3 tests failed"
    );
    rust.and(vst3)
}

/// Plays the bundles in Ardour and Qtractor. The `arguments` go to Python's unittest.
pub fn run_in_daws(arguments: &[&str]) -> Result<()> {
    ensure!(
        cfg!(target_os = "linux"),
        "the DAWs come from Debian's packages, so this needs Linux"
    );
    let python = set_up()?;
    system::ensure(&["ardour", "imagemagick", "qtractor", "wmctrl"])?;
    run_python(&python, "daws.py", &bundle::build(&[])?, arguments)
}

fn run_python(python: &Path, script: &str, built: &Built, arguments: &[&str]) -> Result<()> {
    let mut python = shell::command(python);
    python
        .arg(Path::new(SCRIPTS).join(script))
        .arg("--verbose")
        .args(arguments);
    shell::run(python.env("CATGUT_BUNDLES", &built.folder))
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
