"""What the scripts share that rebuild files of the corpus, and check them against SHA256SUMS."""

import argparse
import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

# A name within the corpus, and the contents.
File = tuple[str, bytes]


def unpack_packages(packages: list[str], folder: Path) -> Path:
    """Returns the `usr` folder of Debian's `packages`, which are unpacked and not installed."""
    subprocess.run(["apt-get", "download", *packages], cwd=folder, check=True)
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
    return folder / "usr"


def rebuild(files: Callable[[Path], Iterator[File]], description: str) -> None:
    """Writes what `files` makes, given a temporary folder, to the folder on the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="where the corpus is written")
    folder: Path = parser.parse_args().folder
    lines = Path(__file__).with_name("SHA256SUMS").read_text().splitlines()
    expected = {name: digest for digest, name in map(str.split, lines)}

    differing = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name, data in files(Path(scratch)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
            is_same = hashlib.sha256(data).hexdigest() == expected.get(name)
            differing += not is_same
            print(f"{name}: {'ok' if is_same else 'differs'}", flush=True)
    if differing:
        sys.exit(f"{differing} files are not the ones that the docs measure: a source has changed")
