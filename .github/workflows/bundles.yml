name: Bundles

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A plugin built on an older Linux loads on newer ones too.
          - os: ubuntu-latest
            container: rust:1-bookworm
          # There the bundles and the program are universal, and signed ad hoc.
          - os: macos-latest
          - os: windows-latest
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      RUSTUP_TOOLCHAIN: stable
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - run: cargo xtask package
      - uses: actions/upload-artifact@v6
        with:
          name: catgut-${{ runner.os }}
          path: target/dist/catgut-*
          if-no-files-found: error
