name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    name: Checks, tests and the regression gate
    runs-on: ubuntu-24.04
    # Instruction counts include the C library's, so this is the baseline's Debian.
    container: rust:bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Install the compiler that the gate's baseline was counted with
        run: |
          version=$(grep --only-matching --perl-regexp '"rustc \K\S+' benches/baseline.json)
          rustup toolchain install "$version" --profile minimal --component clippy,rustfmt \
            --target aarch64-unknown-linux-gnu
          rustup default "$version"
      - run: .ci/run

  platforms:
    name: Tests on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        # macOS runs on ARM too.
        os: [ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - name: Keep Git from changing the line ends of test data
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo xtask test
      # Lints the code that only this platform compiles.
      - run: cargo xtask ci features

  packages:
    name: Each crate's tests from its package alone, and the peers' round trips
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo xtask package --tests
      - run: cargo xtask ci peers

  semver:
    name: The public API is kept
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - name: Find the latest release's tag, or else the commit before this change
        id: baseline
        env:
          BEFORE: ${{ github.event.pull_request.base.sha || github.event.before }}
        run: |
          revision=$(git describe --tags --abbrev=0 --match 'v*' ||
            git rev-parse --quiet --verify "$BEFORE^{commit}" || git rev-parse HEAD)
          echo "revision=$revision" >>"$GITHUB_OUTPUT"
      - uses: obi1kenobi/cargo-semver-checks-action@v2
        with:
          baseline-rev: ${{ steps.baseline.outputs.revision }}
          feature-group: all-features

  oldest-compiler:
    name: The oldest supported compiler
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - name: Check the published crates with the manifest's rust-version
        run: |
          version=$(cargo metadata --no-deps --format-version 1 | jq --raw-output '.packages[0].rust_version')
          rustup toolchain install "$version" --profile minimal
          cargo "+$version" check --locked --workspace --all-features --exclude hc-benches --exclude xtask
