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
        # A plugin built on an older Linux loads on newer ones too.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - run: cargo +stable xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: catgut-${{ runner.os }}
          path: target/dist/catgut-*
          if-no-files-found: error
