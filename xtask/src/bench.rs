//! Builds the peers, and runs the benchmarks beside them.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::{shell, system};

const PEERS: &[&str] = &[
    "faust",
    "fluidsynth",
    "libstk-dev",
    "time",
    "timgm6mb-soundfont",
];
const EDITOR_MILLISECONDS: f64 = 4.0;

/// Runs the named `sections`, or all if there are none.
pub fn run(sections: &[&str]) -> Result<()> {
    const SECTIONS: [&str; 6] = [
        "strings", "playing", "presets", "memory", "programs", "editor",
    ];
    ensure!(
        cfg!(target_os = "linux"),
        "the peers come from Debian's packages, so this needs Linux"
    );
    ensure!(
        sections.iter().all(|section| SECTIONS.contains(section)),
        "the sections are {}",
        SECTIONS.join(", ")
    );
    system::ensure(&[system::BUILD, PEERS].concat())?;
    let mut engine = shell::cargo(&["bench", "--bench", "engine", "--"]);
    shell::run(engine.args(sections).env("CATGUT_PEERS", build_peers()?))?;

    if sections.is_empty() || sections.contains(&"editor") {
        let mut editor = shell::cargo(&["bench", "--quiet", "--bench", "editor"]);
        let milliseconds: f64 = shell::output(&mut editor)?.trim().parse()?;
        let is_met = milliseconds <= EDITOR_MILLISECONDS;
        println!(
            "\n## The editor\n\nA frame's own work with 64 voices: {milliseconds:.2} ms, at most \
             {EDITOR_MILLISECONDS}: {}",
            if is_met { "met" } else { "MISSED" }
        );
    }
    Ok(())
}

fn build_peers() -> Result<PathBuf> {
    let folder = shell::target()?.join("peers");
    fs::create_dir_all(&folder)?;
    let faust = ["-cn", "Ks", "benches/peers/ks.dsp", "-o"];
    shell::run(shell::command("faust").args(faust).arg(folder.join("ks.h")))?;
    let program = folder.join("peers");
    let mut compiler = shell::command("g++");
    compiler.args(["-O3", "-march=native", "benches/peers/peers.cpp", "-lstk"]);
    shell::run(compiler.arg("-I").arg(&folder).arg("-o").arg(&program))?;
    Ok(program)
}
