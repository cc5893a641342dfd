//! Builds the plugin and lays it out as CLAP and VST3 bundles.

use std::path::PathBuf;

use anyhow::Result;

use crate::{shell, system};

/// What a release build leaves behind.
pub struct Built {
    /// The folder of the bundles.
    pub folder: PathBuf,
    /// The CLAP bundle.
    pub clap: PathBuf,
    /// The VST3 bundle.
    pub vst3: PathBuf,
    /// The `catgut` program.
    pub program: PathBuf,
}

/// The framework's own bundler, for other profiles and targets. It takes any of cargo's options.
pub fn run(arguments: &[&str]) -> Result<()> {
    system::ensure(system::BUILD)?;
    let arguments = arguments.iter().map(|&argument| argument.to_owned());
    nice_plug_xtask::main_with_args("cargo xtask", arguments)
}

/// Builds the library, the program and any `more_targets` for release, and bundles the library.
pub fn build(more_targets: &[&str]) -> Result<Built> {
    system::ensure(system::BUILD)?;
    let build = ["build", "--release", "--lib", "--bin", "catgut"];
    shell::run(shell::cargo(&build).args(more_targets))?;
    let target = shell::target()?;
    let folder = target.join("bundled");
    // Writing over a bundle would crash a host that has it loaded.
    shell::remove(&folder)?;
    // The bundler looks for its settings in the working folder.
    std::env::set_current_dir(shell::root())?;
    nice_plug_xtask::bundle(&target, "catgut", &["--release".to_owned()], false)?;
    Ok(Built {
        clap: folder.join("Catgut.clap"),
        vst3: folder.join("Catgut.vst3"),
        program: target.join(format!("release/catgut{}", std::env::consts::EXE_SUFFIX)),
        folder,
    })
}
