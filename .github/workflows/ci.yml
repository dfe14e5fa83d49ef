# Runs the project's checks on each push and pull request.
name: ci

on:
  push:
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Install Rust
        id: rust
        run: |
          rustup toolchain install stable --profile minimal --component clippy,rustfmt
          rustup default stable
          echo "version=$(rustc --version | cut -d' ' -f2)" >> "$GITHUB_OUTPUT"
      # Cargo does not notice a change to the files in .cargo/, so a cache made with other ones is never restored.
      - uses: actions/cache@v6
        with:
          path: |
            ~/.cache/pmedian/target
            ~/.cargo/registry
          key: ${{ runner.os }}-${{ steps.rust.outputs.version }}-${{ hashFiles('.cargo/config.toml', '.cargo/highs.cmake') }}-${{ hashFiles('Cargo.lock', '**/Cargo.toml') }}
          restore-keys: ${{ runner.os }}-${{ steps.rust.outputs.version }}-${{ hashFiles('.cargo/config.toml', '.cargo/highs.cmake') }}-
      - run: .ci/run

  # A dependency can need a newer Rust than its manifest says, so only a build with the oldest one shows that it is enough.
  oldest-rust:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Check every crate with the version that Cargo.toml names
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal
          make tools
          cargo "+$version" check --release --locked --workspace
