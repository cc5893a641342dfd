//! Installs the system packages that a task needs, by their Debian names.

use std::io::IsTerminal as _;
use std::process::Command;

use anyhow::{Context as _, Result};

use crate::shell;

/// What building needs. Of names joined by `|` any will do, and the first is installed.
pub const BUILD: &[&str] = &[
    "g++",
    "pkg-config|pkgconf",
    "libasound2-dev",
    "libjack-jackd2-dev|libjack-dev",
];

/// What the window loads when it opens.
pub const WINDOW: &[&str] = &[
    "libgl1",
    "libgl1-mesa-dri",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
];

/// A private display and sound servers, and the tools that type into them.
pub const TEST_RIG: &[&str] = &[
    "jackd2|jackd1",
    "libasound2-plugins",
    "openbox",
    "pipewire",
    "pipewire-pulse",
    "pulseaudio",
    "pulseaudio-utils",
    "wireplumber",
    "x11-xkb-utils",
    "x11-xserver-utils",
    "xdotool",
    "xvfb",
];

/// Names the packages that are missing, then installs them. Without apt it only names them.
pub fn ensure(packages: &[&str]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let missing: Vec<&str> = (packages.iter())
        .filter(|names| !names.split('|').any(is_installed))
        .filter_map(|names| names.split('|').next())
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    if Command::new("apt-get").arg("--version").output().is_err() {
        eprintln!("If a step fails, install your system's equivalents of Debian's {names}");
        return Ok(());
    }
    eprintln!("Installing missing system packages: {names}");
    // One unreachable source fails the update, and the packages may well be in another.
    if let Err(error) = shell::run(apt_get().arg("update")) {
        eprintln!("warning: {error}");
    }
    let install = ["install", "--yes", "--no-install-recommends", "--no-remove"];
    shell::run(apt_get().args(install).args(&missing))
        .with_context(|| format!("install these packages, then try again: {names}"))
}

fn is_installed(package: &str) -> bool {
    let query = ["--show", "--showformat=${db:Status-Status}\n", package];
    let output = Command::new("dpkg-query").args(query).output();
    output.is_ok_and(|output| {
        let statuses = String::from_utf8_lossy(&output.stdout);
        statuses.lines().any(|status| status == "installed")
    })
}

fn apt_get() -> Command {
    let user = Command::new("id").arg("-u").output();
    let is_root = user.is_ok_and(|user| user.stdout.trim_ascii() == b"0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    if !is_root {
        // With nobody there to type a password, fail rather than wait.
        command.args((!std::io::stdin().is_terminal()).then_some("--non-interactive"));
        command.arg("env");
    }
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    command.args(["-o", "DPkg::Lock::Timeout=300"]);
    command
}
