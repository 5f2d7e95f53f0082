"""Mending a home's damaged databases. Each is built anew beside its files, which are kept."""

import os
import shutil
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from jurat_node.home import Home
from jurat_node.log.replica import Halt, Replica, WrongParent
from jurat_node.system.errors import NodeError
from jurat_node.system.files import MB, move_durably
from jurat_protocol.chain.verify import ForgedBlock
from jurat_storage.database import gather
from jurat_storage.errors import Damaged
from jurat_storage.evidence import EvidenceDatabase
from jurat_storage.leveldb.checking import check_files
from jurat_storage.leveldb.opening import LevelDB
from jurat_storage.leveldb.salvaging import copy_with_current, salvage
from jurat_storage.store import Store, read_blocks

COPY_BATCH_BYTES = 4 * 1024 * 1024

Rebuild = Callable[[Home, LevelDB, Path], str]
"""Fills a new directory from what was salvaged, and says what came of it."""


class Repair(msgspec.Struct, frozen=True):
    database: str
    damage: str
    outcome: str
    kept: str
    """Where the damaged files are now."""


def repair_home(home: Home) -> list[Repair]:
    repairs = []
    with home.lock():
        for directory, rebuild in ((home.log, _replay_log), (home.evidence, _copy_evidence)):
            try:
                check_files(directory)
            except Damaged as damage:
                repairs.append(_repair(home, directory.resolve(), damage, rebuild))
    return repairs


def _repair(home: Home, directory: Path, damage: Damaged, rebuild: Rebuild) -> Repair:
    _check_has_room(directory)
    with TemporaryDirectory(prefix=".jurat-repair-", dir=directory.parent) as scratch:
        remains, draft = Path(scratch) / "remains", Path(scratch) / "draft"
        if copy_with_current(directory, draft):
            outcome = "CURRENT was written anew, and nothing is lost."
        else:
            salvage(directory, remains)
            with closing(LevelDB(remains)) as salvaged:
                outcome = rebuild(home, salvaged, draft)
        names = (directory.with_name(f"{directory.name}-damaged-{n}") for n in count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        move_durably(directory, kept)
        if draft.exists():
            move_durably(draft, directory)
    return Repair(str(directory), damage.cause, outcome, str(kept))


def _check_has_room(directory: Path) -> None:
    """For the salvaged entries, and for the database that is built from them."""
    needed_bytes = 2 * sum(path.stat().st_size for path in directory.iterdir())
    if needed_bytes > (free_bytes := shutil.disk_usage(directory).free):
        raise NodeError(
            f"To repair {directory} and keep a copy takes {needed_bytes // MB + 1:,} MB, and "
            f"its disk has {free_bytes // MB:,} MB free."
        )


def _replay_log(home: Home, salvaged: LevelDB, draft: Path) -> str:
    """Only blocks are taken over, since only they can be verified. All else follows from them."""
    genesis = home.read_genesis()
    with closing(Store(draft, genesis)) as store:
        with suppress(ForgedBlock, WrongParent, Halt, msgspec.DecodeError):
            Replica(store, genesis, home.conflict).follow_all(read_blocks(salvaged))
        height = store.tip.head.height
    if not height:
        shutil.rmtree(draft)
        return "It has no first block to replay. Sync anew, or use `jurat run --snapshot`."
    return f"Blocks 1 to {height} were verified and replayed. Any later ones must come from peers."


def _copy_evidence(_: Home, salvaged: LevelDB, draft: Path) -> str:
    with closing(EvidenceDatabase(draft)) as evidence:
        for run in gather(salvaged.scan(), COPY_BATCH_BYTES):
            evidence.write(run)
    return "All that passes its checksum was kept. A file with a gap is fetched again when read."
