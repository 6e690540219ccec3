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
          rustup toolchain install "$version" --profile minimal --component clippy,rustfmt
          rustup default "$version"
      - run: .ci/run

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
