//! Builds for other systems from Linux, and runs their tests there: Windows under Wine, Arm under QEMU.

mod toolchain;
pub mod windows;

use anyhow::{Result, bail, ensure};

use crate::{shell, system};
use toolchain::Toolchain;

const ARM: &str = "aarch64-unknown-linux-gnu";

/// Words after the system's name select tests.
pub fn run(arguments: &[&str]) -> Result<()> {
    ensure!(
        cfg!(target_os = "linux"),
        "this needs Linux, with Wine and QEMU"
    );
    match arguments {
        [] => windows::test(&[]).and(test_arm(&[])),
        ["windows", filters @ ..] => windows::test(filters),
        ["arm", filters @ ..] => test_arm(filters),
        [other, ..] => bail!("`{other}` is not a system; those are `windows` and `arm`"),
    }
}

/// The sound tests, of which one compares NEON with the portable path.
fn test_arm(filters: &[&str]) -> Result<()> {
    system::ensure(&[
        "gcc-aarch64-linux-gnu",
        "libc6-dev-arm64-cross",
        "qemu-user",
    ])?;
    let toolchain = Toolchain::of(ARM)?;
    let mut test = toolchain.cargo("test")?;
    test.env(toolchain.variable("LINKER"), "aarch64-linux-gnu-gcc");
    test.env(
        toolchain.variable("RUNNER"),
        "qemu-aarch64 -L /usr/aarch64-linux-gnu",
    );
    test.args(["--no-default-features", "--test", "sound", "--"]);
    shell::run(test.args(filters))
}
