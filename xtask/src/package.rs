//! Makes the archive that a release is.

use std::env::consts::{ARCH, OS};
use std::fs;

use anyhow::{Context as _, Result};

use crate::{bundle, licences, shell};

pub fn run() -> Result<()> {
    let built = bundle::build(&[])?;
    let version = shell::output(shell::command(&built.program).arg("--version"))?;
    let version = version.split_whitespace().last().context("no version")?;
    let name = format!("catgut-{version}-{OS}-{ARCH}");
    let releases = shell::target()?.join("dist");
    let folder = releases.join(&name);

    shell::remove(&folder)?;
    let manual = ["README.md", "LICENSE", "docs"].map(|name| shell::root().join(name));
    for part in [built.clap, built.vst3, built.program]
        .iter()
        .chain(&manual)
    {
        shell::copy(
            part,
            &folder.join(part.file_name().context("a part has a name")?),
        )?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), licences::gather()?)?;

    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    // Windows' own tar writes zip files; the one that Git puts on the path does not.
    let tar = match std::env::var("SystemRoot") {
        Ok(windows) if cfg!(windows) => format!(r"{windows}\System32\tar.exe"),
        _ => "tar".to_owned(),
    };
    let mut tar = shell::command(tar);
    shell::run(
        tar.current_dir(&releases)
            .args(["-a", "-c", "-f", &archive, &name]),
    )?;
    shell::remove(&folder)?;
    println!("{}", releases.join(archive).display());
    Ok(())
}
