//! Makes the archive that a release is.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context as _, Result, ensure};

use crate::bundle::{self, Built};
use crate::cross::windows;
use crate::{licences, shell, system};

/// For this system. On macOS that is for both of its processors.
pub fn run() -> Result<()> {
    if cfg!(target_os = "macos") {
        let licences = licences::gather(&bundle::MACOS_TARGETS)?;
        return pack("macos-universal", &bundle::build_universal()?, &licences);
    }
    let (licences, built) = (licences::gather(&["host-tuple"])?, bundle::build(&[])?);
    if cfg!(windows) {
        bundle::check_windows_imports(&built)?;
    }
    pack(&format!("{OS}-{ARCH}"), &built, &licences)
}

pub fn run_for_windows() -> Result<()> {
    if cfg!(windows) {
        return run();
    }
    ensure!(cfg!(target_os = "linux"), "this needs Linux or Windows");
    system::ensure(&["zip"])?;
    let (licences, built) = (licences::gather(&[windows::TARGET])?, windows::build(&[])?);
    pack(
        "windows-x86_64",
        &built,
        &(licences + &licences::of_mingw()?),
    )
}

fn pack(system: &str, built: &Built, licences: &str) -> Result<()> {
    let package = shell::output(&mut shell::cargo(&["pkgid", "--package=catgut"]))?;
    let version = package
        .trim()
        .rsplit(['@', '#'])
        .next()
        .context("no version")?;
    let name = format!("catgut-{version}-{system}");
    let releases = shell::target()?.join("dist");
    let folder = releases.join(&name);

    shell::remove(&folder)?;
    let manual = ["README.md", "LICENSE", "docs"].map(|name| shell::root().join(name));
    for part in [&built.clap, &built.vst3, &built.program]
        .into_iter()
        .chain(&manual)
    {
        shell::copy(
            part,
            &folder.join(part.file_name().context("a part has a name")?),
        )?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), licences)?;

    let extension = if system.starts_with("windows") {
        "zip"
    } else {
        "tar.gz"
    };
    let archive = releases.join(format!("{name}.{extension}"));
    shell::remove(&archive)?;
    shell::run(
        archiver(extension)
            .current_dir(&releases)
            .arg(&archive)
            .arg(&name),
    )?;
    shell::remove(&folder)?;
    println!("{}", archive.display());
    Ok(())
}

/// A command that takes the archive's path, and then what goes into it.
fn archiver(extension: &str) -> Command {
    let (program, options) = match std::env::var_os("SystemRoot") {
        // Windows' own tar writes zip files; the one that Git puts on the path does not.
        Some(windows) if cfg!(windows) => (Path::new(&windows).join(r"System32\tar.exe"), "-acf"),
        _ if extension == "zip" => ("zip".into(), "-qr"),
        _ => ("tar".into(), "-acf"),
    };
    let mut archiver = shell::command(program);
    archiver.arg(options);
    archiver
}
