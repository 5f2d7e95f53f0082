"""A snapshot on its way in.

It has a directory of its own, which takes the log's place only once every row is verified. So
whenever the process ends, no unverified row is where a node would read it.
"""

import shutil
from collections.abc import Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import msgspec

from jurat_protocol import sethash
from jurat_protocol.governance.validators import ERAS
from jurat_protocol.state import ordinal
from jurat_protocol.transition import view
from jurat_protocol.values import Count, Row, encode
from jurat_storage.database import (
    BASE_HEIGHT,
    CERTIFICATES,
    HEADS,
    HEIGHT,
    META,
    ROWS,
    ROWS_SUM,
    Database,
    Pair,
    Write,
)
from jurat_storage.history import gap_writes
from jurat_storage.rows import Rows
from jurat_storage.snapshot import CHUNK_BYTES, BadSnapshot, Manifest, measure
from jurat_storage.store import certificate_writes

_PROGRESS = META + b"snapshot"


class Progress(Row, frozen=True):
    peer: str
    """All rows come from one peer, so that it is clear who lied."""
    manifest: Manifest
    last_key: bytes = b""
    received_bytes: Count = 0
    rows_sum: bytes = sethash.EMPTY_SUM

    @property
    def is_complete(self) -> bool:
        return self.received_bytes == self.manifest.size_bytes


def read_progress(directory: Path) -> Progress | None:
    if not directory.exists():
        return None
    with closing(Database(directory, read_only=True)) as database:
        stored = database.get(_PROGRESS)
    return None if stored is None else msgspec.msgpack.decode(stored, type=Progress)


def discard(directory: Path) -> None:
    """It is renamed first, since half of a database might be taken for one."""
    litter = directory.with_suffix(".discarded")
    shutil.rmtree(litter, ignore_errors=True)
    if directory.exists():
        shutil.rmtree(directory.rename(litter))


class Intake:
    def __init__(self, directory: Path, progress: Progress) -> None:
        """Go on from `progress`, whose manifest has been verified."""
        if not progress.received_bytes:
            discard(directory)
        self.progress = progress
        self._database = Database(directory)

    def close(self) -> None:
        self._database.close()

    def add(self, rows: Sequence[Pair]) -> None:
        progress, size_bytes = self.progress, measure(rows)
        left_bytes = progress.manifest.size_bytes - progress.received_bytes
        if not min(CHUNK_BYTES, left_bytes) <= size_bytes <= left_bytes:
            raise BadSnapshot("It has another size than the peer declared.")
        # The set hash alone would miss a row that is repeated 65,536 times.
        keys = [key for key, _ in rows]
        if any(first >= second for first, second in pairwise([progress.last_key, *keys])):
            raise BadSnapshot("Its rows are repeated or out of order.")
        rows_sum = sethash.update(progress.rows_sum, (sethash.element(*row) for row in rows))
        progress = Progress(
            progress.peer,
            progress.manifest,
            keys[-1],
            progress.received_bytes + size_bytes,
            rows_sum,
        )
        writes: list[Write] = [(ROWS + key, row) for key, row in rows]
        writes += gap_writes(key.partition(b"/")[2] for key in keys)
        self._database.write([*writes, (_PROGRESS, encode(progress))])
        self.progress = progress

    def finish(self) -> None:
        """Verify the rows, and make the directory a log that goes on from them."""
        manifest = self.progress.manifest
        if sethash.compress(self.progress.rows_sum) != manifest.head.rows_hash:
            raise BadSnapshot("Its rows are not those that the validators certified.")
        handovers = {
            each.certificate.header.height: each.certificate for each in manifest.handovers
        }
        if list(handovers) != self._get_handover_heights():
            raise BadSnapshot("Its handovers are not those of the validator sets in its rows.")
        height = ordinal(manifest.head.height)
        self._database.write(
            [
                *((CERTIFICATES + ordinal(at), encode(each)) for at, each in handovers.items()),
                *certificate_writes(manifest.certificate),
                (HEADS + height, encode(manifest.head)),
                (HEIGHT, height),
                (BASE_HEIGHT, height),
                (ROWS_SUM, self.progress.rows_sum),
            ]
        )

    def _get_handover_heights(self) -> list[int]:
        head = self.progress.manifest.head
        state = view(Rows(self._database), head)
        eras = ERAS.between(state, ordinal(2), ordinal(head.height + 2), limit=None)
        return [era.first_height - 1 for _, era in eras]
