//! Builds the plugin and lays it out as CLAP and VST3 bundles.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::{shell, system};

pub const MACOS_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
/// How the names of the compilers' runtime DLLs begin. A fresh Windows has none of them.
const RUNTIMES: [&str; 3] = ["lib", "msvcp", "vcruntime"];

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

impl Built {
    pub fn in_folder(folder: PathBuf, program: PathBuf) -> Self {
        Self {
            clap: folder.join("Catgut.clap"),
            vst3: folder.join("Catgut.vst3"),
            folder,
            program,
        }
    }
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
    let program = format!("release/catgut{}", std::env::consts::EXE_SUFFIX);
    Ok(Built::in_folder(
        lay_out(false)?,
        shell::target()?.join(program),
    ))
}

/// On macOS, builds for both of its processors, and signs each part ad hoc.
pub fn build_universal() -> Result<Built> {
    shell::run(
        shell::command("rustup")
            .args(["target", "add"])
            .args(MACOS_TARGETS),
    )?;
    let mut build = shell::cargo(&["build", "--release", "--lib", "--bin", "catgut"]);
    shell::run(build.args(MACOS_TARGETS.map(|name| format!("--target={name}"))))?;
    let (target, folder) = (shell::target()?, lay_out(true)?);
    let program = folder.join("catgut");
    let programs = MACOS_TARGETS.map(|name| target.join(name).join("release/catgut"));
    shell::run(
        shell::command("lipo")
            .args(programs)
            .args(["-create", "-output"])
            .arg(&program),
    )?;
    let built = Built::in_folder(folder, program);
    // The bundler signs too, but does not say if that fails.
    for part in [&built.clap, &built.vst3, &built.program] {
        shell::run(
            shell::command("codesign")
                .args(["--force", "--sign", "-"])
                .arg(part),
        )?;
    }
    Ok(built)
}

/// Bundles the library that has been built, and returns the bundles' folder.
fn lay_out(is_universal: bool) -> Result<PathBuf> {
    let target = shell::target()?;
    let folder = target.join("bundled");
    // Writing over a bundle would crash a host that has it loaded.
    shell::remove(&folder)?;
    // The bundler looks for its settings in the working folder.
    std::env::set_current_dir(shell::root())?;
    nice_plug_xtask::bundle(&target, "catgut", &["--release".to_owned()], is_universal)?;
    Ok(folder)
}

/// Fails if a Windows build needs a compiler's runtime DLL. Both bundles hold the same library.
pub fn check_windows_imports(built: &Built) -> Result<()> {
    for file in [&built.clap, &built.program] {
        for import in goblin::pe::PE::parse(&fs::read(file)?)?.libraries {
            let is_runtime = RUNTIMES
                .iter()
                .any(|start| import.to_lowercase().starts_with(start));
            ensure!(
                !is_runtime,
                "{} needs {import}, which a fresh Windows lacks",
                file.display()
            );
        }
    }
    Ok(())
}
