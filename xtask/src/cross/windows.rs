//! The Windows build from Linux, and its tests under Wine on a private display.

use std::fs;
use std::io::{BufRead as _, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context as _, Result};

use super::toolchain::{self, Toolchain};
use crate::bundle::{self, Built};
use crate::{shell, system};

pub const TARGET: &str = "x86_64-pc-windows-gnu";
const TESTS: [&str; 3] = ["--test=sound", "--test=files", "--test=hosts"];

/// Rust's standard library takes its random numbers from a DLL that Wine 8 lacks.
const RANDOM_NUMBERS: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
";

/// Builds the library, the program and any `more_targets`, and lays out the bundles.
pub fn build(more_targets: &[&str]) -> Result<Built> {
    system::ensure(&["g++-mingw-w64-x86-64-posix"])?;
    let mut cargo = Toolchain::of(TARGET)?.cargo("build")?;
    shell::run(cargo.args(["--lib", "--bin", "catgut"]).args(more_targets))?;
    let release = toolchain::folder()?.join(TARGET).join("release");
    let built = Built::in_folder(release.join("bundled"), release.join("catgut.exe"));
    shell::remove(&built.folder)?;
    for bundled in [
        &built.clap,
        &built.vst3.join("Contents/x86_64-win/Catgut.vst3"),
    ] {
        shell::copy(&release.join("catgut.dll"), bundled)?;
    }
    bundle::check_windows_imports(&built)?;
    Ok(built)
}

pub fn test(filters: &[&str]) -> Result<()> {
    let tools = ["wine", "wine64", "x11-xkb-utils", "xvfb"];
    system::ensure(&[&tools, system::WINDOW].concat())?;
    let (built, toolchain, wine) = (build(&TESTS)?, Toolchain::of(TARGET)?, Wine::start()?);
    let test = |targets: &[&str], filters: &[&str]| -> Result<Command> {
        let mut cargo = wine.prepare(toolchain.cargo("test")?);
        cargo
            .env(toolchain.variable("RUNNER"), "wine")
            .env("CATGUT_BUNDLES", &built.folder);
        cargo
            .args(targets)
            .args(["--no-fail-fast", "--"])
            .args(filters);
        Ok(cargo)
    };
    wine.set_up_desktop("us", 96)?;
    shell::run(wine.command("wine").arg(&built.program).arg("--version"))?;
    let all = shell::run(&mut test(&TESTS, filters)?);

    eprintln!("The editor again, with a German keyboard and a screen scaled to 125%");
    wine.set_up_desktop("de", 120)?;
    let mut editor = test(&["--test=hosts"], &["editor::"])?;
    all.and(shell::run(
        editor.envs([("CATGUT_LAYOUT", "de"), ("CATGUT_SCALE", "1.25")]),
    ))
}

/// A Windows of its own, on a display of its own. Both end with it.
struct Wine {
    prefix: PathBuf,
    display: String,
    server: Child,
}

impl Wine {
    fn start() -> Result<Self> {
        let prefix = toolchain::folder()?.join("wine");
        fs::create_dir_all(&prefix)?;
        let options = "-displayfd 1 -noreset -nolisten tcp -screen 0 1920x1200x24";
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(options.split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut wine = Self {
            server: xvfb.spawn().context("could not start Xvfb")?,
            display: String::new(),
            prefix,
        };
        let said = wine
            .server
            .stdout
            .as_mut()
            .map(|said| BufReader::new(said).lines().next());
        wine.display = format!(":{}", said.flatten().context("Xvfb did not start")??);
        shell::run(wine.command("wine").arg("wineboot"))?;

        let library = wine
            .prefix
            .join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            let source = wine.prefix.join("random.c");
            fs::write(&source, RANDOM_NUMBERS)?;
            let mut compiler = shell::command("x86_64-w64-mingw32-gcc");
            shell::run(
                compiler
                    .arg(source)
                    .args(["-shared", "-ladvapi32", "-o"])
                    .arg(library),
            )?;
        }
        Ok(wine)
    }

    fn prepare(&self, mut command: Command) -> Command {
        command
            .env("WINEPREFIX", &self.prefix)
            .env("DISPLAY", &self.display);
        // Without the first, Wine offers to download Mono and Gecko, and adds to the user's menus.
        let unwanted = "mscoree,mshtml,winemenubuilder.exe=";
        command.envs([("WINEDLLOVERRIDES", unwanted), ("WINEDEBUG", "-all")]);
        command
    }

    fn command(&self, program: &str) -> Command {
        self.prepare(shell::command(program))
    }

    /// Wine reads both as it starts, so this waits until it has ended.
    fn set_up_desktop(&self, layout: &str, dots_per_inch: u32) -> Result<()> {
        shell::run(self.command("setxkbmap").arg(layout))?;
        // Without the second, no program can choose how it is scaled.
        for (name, value) in [("LogPixels", dots_per_inch), ("DpiScalingVer", 0x1000)] {
            let mut registry = self.command("wine");
            registry.args([
                "reg",
                "add",
                r"HKCU\Control Panel\Desktop",
                "/f",
                "/v",
                name,
            ]);
            shell::output(registry.args(["/t", "REG_DWORD", "/d", &value.to_string()]))?;
        }
        shell::run(self.command("wineserver").arg("--wait"))
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // Either may have ended already. An X server that is killed outright leaves its socket behind.
        let _ = self.command("wineserver").arg("--kill").status();
        let end = ["-c", r#"kill "$0""#, &self.server.id().to_string()];
        let _ = Command::new("sh").args(end).status();
        let _ = self.server.wait();
    }
}
