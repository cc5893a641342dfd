//! The tests of the real window that run only on request.

use std::fs;

use anyhow::{Context as _, Result, ensure};

use crate::{shell, system};

const VIRTUAL_MACHINE: &[&str] = &[
    "alsa-utils",
    "busybox|busybox-static",
    "cpio",
    "kmod",
    "qemu-system-x86",
];

/// Makes docs/editor.png anew.
pub fn screenshot() -> Result<()> {
    set_up(&[])?;
    shell::run(&mut ignored_test("screenshot::"))
}

/// Plays the standalone in Debian's kernel, which is unpacked and never installed.
pub fn kernel() -> Result<()> {
    ensure!(cfg!(target_arch = "x86_64"), "the kernel is one for x86-64");
    set_up(VIRTUAL_MACHINE)?;
    let folder = shell::target()?.join("kernel");
    let unpacked = folder.join("unpacked");
    if !unpacked.exists() {
        let latest = ["depends", "linux-image-amd64"];
        let depends = shell::output(shell::command("apt-cache").args(latest))?;
        let package = (depends.lines())
            .find_map(|line| line.trim().strip_prefix("Depends: "))
            .context("apt knows of no Debian kernel; run `apt-get update`")?;
        shell::remove(&folder)?;
        fs::create_dir_all(&folder)?;
        shell::run(
            shell::command("apt-get")
                .args(["download", package])
                .current_dir(&folder),
        )?;
        let archive = fs::read_dir(&folder)?
            .next()
            .context("apt fetched nothing")??;
        let partial = folder.join("partial");
        shell::run(
            shell::command("dpkg-deb")
                .arg("--extract")
                .args([&archive.path(), &partial]),
        )?;
        fs::rename(partial, &unpacked)?;
    }
    shell::run(ignored_test("kernel::").env("CATGUT_KERNEL", unpacked))
}

fn set_up(packages: &[&str]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the test rig needs Linux");
    system::ensure(&[system::BUILD, system::WINDOW, system::TEST_RIG, packages].concat())
}

fn ignored_test(filter: &str) -> std::process::Command {
    let mut cargo = shell::cargo(&["test", "--release", "--test", "window", filter]);
    cargo.args(["--", "--ignored", "--nocapture"]);
    cargo
}
