"""A backup is a ZIP file: the home's own files, and each database as numbered runs of entries.

    format   home/config.toml   home/keys/alice.json   log/0   log/1   evidence/0

It has nothing of `engine/`: a record of what was last signed is dangerous once it is old.
"""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import move_durably
from jurat_storage.database import INDEXES, META, Frozen, Pair, gather
from jurat_storage.runs import pack_run

FORMAT = b"jurat-backup-1\n"
RUN_BYTES = 4 * 1024 * 1024
MAX_MEMBER_BYTES = 256 * 1024 * 1024

_FOLDERS = ("keys", "private_trust", "conflict")
_HOME_FILE = re.compile(rf"(({'|'.join(_FOLDERS)})/)?[^./\\\0][^/\\\0]{{0,254}}")
_LEFT_OUT = ("lock", "daemon.json", "token", "open.html", "data", "engine", *_FOLDERS)


def is_kept_file(name: str) -> bool:
    return bool(_HOME_FILE.fullmatch(name)) and name not in _LEFT_OUT


def is_kept_entry(key: bytes) -> bool:
    """Indexes are built again from the rows."""
    return not key.startswith((INDEXES, META + INDEXES))


def write_backup(home: Home, log: Frozen, evidence: Frozen, target: Path) -> None:
    """Only its owner can read the file, and it has its name only once it is whole."""
    if os.path.lexists(target):
        raise NodeError(f"{target} exists already. Name a new file.")
    if target.resolve().is_relative_to(home.path.resolve()):
        raise NodeError(f"A backup must be kept outside the home, {home.path}.")
    unfinished = target.with_name(f"{target.name}.{os.urandom(4).hex()}.unfinished")
    try:
        with open(unfinished, "xb", opener=_open_private) as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                for name, content in _read_members(home, log, evidence):
                    archive.writestr(name, content)
            file.flush()
            os.fsync(file.fileno())
        move_durably(unfinished, target)
    except OSError as error:
        raise NodeError(f"Cannot write the backup {target}: {error.strerror}.") from None
    finally:
        unfinished.unlink(missing_ok=True)


def _read_members(home: Home, log: Frozen, evidence: Frozen) -> Iterator[tuple[str, bytes]]:
    yield "format", FORMAT
    for path in (each for folder in ("", *_FOLDERS) for each in (home.path / folder).glob("*")):
        name = path.relative_to(home.path).as_posix()
        if is_kept_file(name) and path.is_file() and path.stat().st_size <= MAX_MEMBER_BYTES:
            yield f"home/{name}", path.read_bytes()
    yield from _number("log", (pair for pair in log.scan() if is_kept_entry(pair[0])))
    yield from _number("evidence", evidence.scan())


def _number(database: str, pairs: Iterable[Pair]) -> Iterator[tuple[str, bytes]]:
    return ((f"{database}/{n}", pack_run(run)) for n, run in enumerate(gather(pairs, RUN_BYTES)))


def _open_private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
