//! Builds, tests and packages Catgut from a checkout.

fn main() -> anyhow::Result<()> {
    nice_plug_xtask::main()
}
