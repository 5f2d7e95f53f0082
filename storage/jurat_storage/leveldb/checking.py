"""Finding damage in a database's directory. Nothing here writes, and the node may be running."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from jurat_storage.errors import Damaged
from jurat_storage.leveldb.formats import Flaw, check_table, read_journal, read_manifest

CURRENT = "CURRENT"
MANIFEST_NAME = re.compile(r"MANIFEST-[0-9]+")

_DATA_NAME = re.compile(r"[0-9]+\.(log|ldb|sst)")


class Inventory(NamedTuple):
    manifest: Path
    journals: list[Path]
    table_sizes: dict[Path, int]

    @property
    def files(self) -> list[Path]:
        return [self.manifest, *self.journals, *self.table_sizes]


def list_data_files(directory: Path) -> list[Path]:
    """The journals and tables, whether or not a manifest knows them."""
    paths = directory.iterdir() if directory.exists() else ()
    return [path for path in paths if _DATA_NAME.fullmatch(path.name)]


def is_unborn(directory: Path) -> bool:
    """Whether a new database may start here: LevelDB deletes the data that it does not know."""
    return not (directory / CURRENT).exists() and not list_data_files(directory)


def check_files(directory: Path, manifest: Path | None = None) -> None:
    """Raise `Damaged` unless every byte of the database is as it was written."""
    if is_unborn(directory):
        return
    inventory = take_inventory(directory, manifest)
    for path in (*inventory.journals, *inventory.table_sizes):
        try:
            _check_file(path, inventory)
        except Damaged:
            # A running node deletes the files that it has merged into others.
            if path in take_inventory(directory, manifest).files:
                raise


def check_can_open(directory: Path) -> Inventory:
    """Opening empties the journals into a table and deletes them, so they are checked first."""
    inventory = take_inventory(directory)
    for journal in inventory.journals:
        _check_file(journal, inventory)
    for table in inventory.table_sizes:
        _check_size(table, inventory)
    return inventory


def take_inventory(directory: Path, manifest: Path | None = None) -> Inventory:
    """The files that a manifest lists; by default, the one that `CURRENT` names."""
    manifest = manifest or _find_manifest(directory)
    with _reading(manifest) as file:
        listed = read_manifest(file)
    first = listed.first_journal or 0
    journals = {path for path in list_data_files(directory) if path.suffix == ".log"}
    if first:
        journals.add(directory / f"{first:06}.log")
    return Inventory(
        manifest,
        sorted(path for path in journals if int(path.stem) >= first),
        {directory / f"{number:06}.ldb": size for number, size in listed.table_sizes.items()},
    )


def _find_manifest(directory: Path) -> Path:
    with _reading(directory / CURRENT) as file:
        name, line_end, _ = file.read(64).decode(errors="replace").partition("\n")
        if not (line_end and MANIFEST_NAME.fullmatch(name)):
            raise Flaw("names no manifest")
    return directory / name


def _check_file(path: Path, inventory: Inventory) -> None:
    with _reading(path) as file:
        if path in inventory.table_sizes:
            _check_size(path, inventory)
            check_table(file)
        else:
            deque(read_journal(file), maxlen=0)


def _check_size(table: Path, inventory: Inventory) -> None:
    with _reading(table):
        if (size_bytes := table.stat().st_size) != (written := inventory.table_sizes[table]):
            raise Flaw(f"has {size_bytes:,} bytes, where {written:,} were written")


@contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise Damaged(path.parent, f"{path.name} is missing") from None
    except Flaw as flaw:
        raise Damaged(path.parent, f"{path.name} {flaw}") from None
