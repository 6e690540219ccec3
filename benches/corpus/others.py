#!/usr/bin/env python3
"""Makes the everyday files that the codec was not tuned on, for the benchmark of repeats.

Runs on Debian after `apt-get update`, with Cargo. Nothing is installed. The files follow the
system's package index and this workspace's Cargo.lock, so their bytes differ from run to run.
"""

import argparse
import csv
import json
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from email.parser import HeaderParser
from pathlib import Path

CRATES = {"clap_builder", "hashbrown", "rayon", "regex-automata", "serde_json", "syn"}
CSV_FIELDS = [
    "Package",
    "Version",
    "Installed-Size",
    "Maintainer",
    "Section",
    "Priority",
    "Size",
    "Description",
    "Homepage",
]
SQLITE_FIELDS = [*CSV_FIELDS, "Depends", "Filename"]

Record = dict[str, str]


def output(*command: str, folder: Path | None = None) -> str:
    run = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return run.stdout


def write_sources(path: Path) -> None:
    """A tar of one version of each of CRATES: a second would be nearly a copy."""
    here = Path(__file__).parent
    metadata = json.loads(output("cargo", "metadata", "--format-version=1", folder=here))
    manifests = {package["name"]: package["manifest_path"] for package in metadata["packages"]}
    with tarfile.open(path, "w", format=tarfile.GNU_FORMAT) as tar:
        for crate in sorted(CRATES):
            folder = Path(manifests[crate]).parent
            tar.add(folder, arcname=folder.name)


def write_program(path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        output("apt-get", "download", "gdb", folder=folder)
        output("dpkg-deb", "--extract", str(next(folder.glob("*.deb"))), scratch)
        shutil.copyfile(folder / "usr/bin/gdb", path)


def package_index() -> list[Record]:
    stanzas = output("apt-cache", "dumpavail").split("\n\n")
    return [dict(HeaderParser().parsestr(stanza)) for stanza in stanzas if stanza.strip()]


def write_json_lines(path: Path, records: list[Record]) -> None:
    path.write_text("".join(f"{json.dumps(record)}\n" for record in records), encoding="utf-8")


def write_csv(path: Path, records: list[Record]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, CSV_FIELDS, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(records)


def write_sqlite(path: Path, records: list[Record]) -> None:
    path.unlink(missing_ok=True)
    columns = ", ".join(f'"{field}"' for field in SQLITE_FIELDS)
    marks = ", ".join("?" for _ in SQLITE_FIELDS)
    rows = ([record.get(field, "") for field in SQLITE_FIELDS] for record in records)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"CREATE TABLE packages({columns})")
        database.executemany(f"INSERT INTO packages VALUES ({marks})", rows)
        database.execute("CREATE INDEX by_name ON packages(Package)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files are written")
    folder: Path = parser.parse_args().folder
    records = package_index()
    if len(records) < 10_000:
        sys.exit(f"the package index has only {len(records)} records: run `apt-get update`")

    folder.mkdir(parents=True, exist_ok=True)
    # No record is in two files. The shares give them about the same size.
    first, second = len(records) * 18 // 100, len(records) * 73 // 100
    write_json_lines(folder / "packages.jsonl", records[:first])
    write_csv(folder / "packages.csv", records[first:second])
    write_sqlite(folder / "packages.sqlite", records[second:])
    write_sources(folder / "sources.tar")
    write_program(folder / "program")


if __name__ == "__main__":
    main()
