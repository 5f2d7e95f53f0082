"""Getting what is left out of a damaged database, whose own files stay as they are."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from jurat_storage.errors import Damaged, StorageError
from jurat_storage.leveldb.binding import plyvel
from jurat_storage.leveldb.checking import (
    CURRENT,
    MANIFEST_NAME,
    check_files,
    list_data_files,
    take_inventory,
)
from jurat_storage.leveldb.opening import link_files


def copy_with_current(directory: Path, target: Path) -> bool:
    """Copy the database with a new `CURRENT`, if that is all that it lacks."""
    manifests = (path for path in directory.iterdir() if MANIFEST_NAME.fullmatch(path.name))
    for manifest in sorted(manifests, key=lambda path: int(path.name.split("-")[1]), reverse=True):
        with suppress(Damaged):
            check_files(directory, manifest)
            target.mkdir()
            for path in take_inventory(directory, manifest).files:
                shutil.copy2(path, target)
            (target / CURRENT).write_text(f"{manifest.name}\n")
            _sync([*target.iterdir(), target])
            return True
    return False


def salvage(directory: Path, target: Path) -> None:
    """Make a database of the entries that pass their checksums. It lives on links to the old."""
    target.mkdir()
    link_files(list_data_files(directory), target)
    try:
        plyvel.repair_db(str(target), paranoid_checks=True)
    except plyvel.Error as error:
        raise StorageError(f"Nothing in {directory} can be salvaged: {error}") from None


def _sync(paths: list[Path]) -> None:
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
