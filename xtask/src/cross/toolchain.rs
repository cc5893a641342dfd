//! Rust's standard library for another system, and cargo set up to use it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context as _, Result};

use crate::shell;

pub struct Toolchain {
    target: &'static str,
    /// The standard library's source, where it has to be built.
    source: Option<PathBuf>,
}

/// Where the tools and the builds for other systems are kept.
pub fn folder() -> Result<PathBuf> {
    Ok(shell::target()?.join("cross"))
}

impl Toolchain {
    /// Takes the standard library that is installed. Failing that it takes conda-forge's source of it
    /// where there is micromamba, which needs no rustup, and otherwise asks rustup.
    pub fn of(target: &'static str) -> Result<Self> {
        let libraries = ["--print", "target-libdir", "--target", target];
        let libraries = shell::output(shell::command("rustc").args(libraries))?;
        let has_micromamba = || Command::new("micromamba").arg("--version").output().is_ok();
        let source = if Path::new(libraries.trim()).is_dir() {
            None
        } else if has_micromamba() {
            Some(library_source()?)
        } else {
            shell::run(shell::command("rustup").args(["target", "add", target]))?;
            None
        };
        let toolchain = Self { target, source };
        toolchain.build_startup_objects()?;
        Ok(toolchain)
    }

    /// The name of one of cargo's settings for the target.
    pub fn variable(&self, setting: &str) -> String {
        let target = self.target.replace('-', "_").to_uppercase();
        format!("CARGO_TARGET_{target}_{setting}")
    }

    /// A cargo command that builds Catgut for the target.
    pub fn cargo(&self, command: &str) -> Result<Command> {
        let options = ["--release", "--package", "catgut", "--target", self.target];
        let mut cargo = shell::cargo(&[command]);
        // Build scripts watch `RUSTC_BOOTSTRAP`, so in a shared folder each build would undo the last.
        cargo.args(options).arg("--target-dir").arg(folder()?);
        if let Some(source) = &self.source {
            cargo.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
            cargo.env("__CARGO_TESTS_ONLY_SRC_ROOT", source);
        }
        if let Some((_, objects)) = self.startup_objects() {
            cargo.env(
                self.variable("RUSTFLAGS"),
                format!("-L{}", objects.display()),
            );
        }
        Ok(cargo)
    }

    /// The source and the folder of the objects that start a Windows program, which cargo does not build.
    fn startup_objects(&self) -> Option<(PathBuf, PathBuf)> {
        let source = self
            .source
            .as_ref()
            .filter(|_| self.target.ends_with("windows-gnu"))?;
        Some((source.join("rtstartup"), folder().ok()?.join("windows")))
    }

    fn build_startup_objects(&self) -> Result<()> {
        let Some((source, objects)) = self.startup_objects() else {
            return Ok(());
        };
        fs::create_dir_all(&objects)?;
        for name in ["rsbegin.rs", "rsend.rs"] {
            let mut rustc = shell::command("rustc");
            rustc.env("RUSTC_BOOTSTRAP", "1").arg(source.join(name));
            rustc.args(["--emit=obj", "--target", self.target, "--out-dir"]);
            shell::run(rustc.arg(&objects))?;
        }
        Ok(())
    }
}

fn library_source() -> Result<PathBuf> {
    let version = shell::output(shell::command("rustc").arg("--version"))?;
    let version = version.split_whitespace().nth(1).context("no version")?;
    let prefix = folder()?.join(format!("rust-src-{version}"));
    let source = prefix.join("lib/rustlib/src/rust/library");
    if !source.is_dir() {
        let mut micromamba = shell::command("micromamba");
        micromamba.args([
            "create",
            "--quiet",
            "--yes",
            "--no-deps",
            "--override-channels",
        ]);
        micromamba
            .args(["--channel", "conda-forge", "--prefix"])
            .arg(&prefix);
        shell::run(micromamba.arg(format!("rust-src={version}")))?;
    }
    Ok(source)
}
