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
      - uses: actions/checkout@v6
        with:
          # The promises and the gate build earlier commits.
          fetch-depth: 0
      - name: Let the container's root use the runner's checkout
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: .ci/install-pinned-rust --target aarch64-unknown-linux-gnu,wasm32-unknown-unknown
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
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/install-pinned-rust
        shell: bash
      - run: cargo xtask test
      - name: Lint the code that only this platform compiles
        run: cargo clippy --workspace --all-targets -- -D warnings

  wheels:
    name: The wheel for ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      # The module uses the stable ABI, so one wheel serves this Python and every later one with a GIL.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - name: Install it, and run its main job
        shell: bash
        run: |
          python -m pip install dist/*.whl
          cd "$RUNNER_TEMP"
          python -c "import hc_codec as hc; hc.save('a.hc', range(9999)); assert hc.open_array('a.hc')[777] == 777"
          python -m pip install h5py
          python -c "import h5py, hc_codec as hc; x = h5py.File('a.h5', 'w').create_dataset('x', data=range(9999), **hc.hdf5.Hc()); x.flush(); assert x.id.get_storage_size() < 4000"
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
          if-no-files-found: error

  free-threaded:
    name: The package on a Python without the GIL, which has no stable ABI
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14t"
      - run: python -m pip install . pytest
      - run: python -m pytest crates/hc-python/tests/test_{concurrency,forks,like_gzip,open_array}.py

  packages:
    name: Each crate's tests from its package alone, and the peers' round trips
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      # The newest compiler: nothing here fails on a new lint.
      - run: rustup update stable --no-self-update
      # The packages are built offline, from the versions that the lock file names.
      - run: cargo fetch --locked
      - run: cargo xtask package --tests
      - run: cargo xtask ci peers

  semver:
    name: The public API is kept
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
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
      - uses: actions/checkout@v6
      - name: Check the published crates with the manifest's rust-version
        run: |
          version=$(cargo metadata --no-deps --format-version 1 | jq --raw-output '.packages[0].rust_version')
          rustup toolchain install "$version" --profile minimal
          cargo "+$version" check --locked --workspace --all-features --exclude hc-benches --exclude xtask
