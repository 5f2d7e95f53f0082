"""The state's rows in LevelDB, behind a bounded cache: the backend that the rules read."""

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from jurat_protocol.state import Change
from jurat_storage.cache import Cache
from jurat_storage.database import ROWS, Database, Write

CACHE_BYTES = 64 * 1024 * 1024
_ABSENT = b""  # No row encodes to nothing.


class Rows:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cache: Cache[bytes] = Cache(CACHE_BYTES, len)
        self._staged: dict[bytes, bytes] = {}
        self._staged_order: list[bytes] = []

    @property
    def cached_bytes(self) -> int:
        return self._cache.size_bytes

    def get(self, key: bytes) -> bytes | None:
        row = self._staged.get(key)
        if row is None and (row := self._cache.get(key)) is None:
            row = self._database.get(ROWS + key)
            # Most misses are of new ids. But every block asks again for the tables of one row.
            if row is not None or key.endswith(b"/"):
                self._cache.put(key, row or _ABSENT)
        return row or None

    def scan(self, start: bytes, stop: bytes, reverse: bool) -> Iterator[tuple[bytes, bytes]]:
        stored = (
            (key, row)
            for path, row in self._database.scan(ROWS + start, ROWS + stop, reverse)
            if (key := path[len(ROWS) :]) not in self._staged
        )
        if not (keys := self._get_staged_between(start, stop)):
            return stored
        staged = ((key, row) for key in keys[:: -1 if reverse else 1] if (row := self._staged[key]))
        return heapq.merge(staged, stored, reverse=reverse)

    def stage(self, changes: Iterable[Change]) -> None:
        """Let the next block read these changes, though they are not written yet."""
        self._staged |= {table.prefix + key: row or _ABSENT for table, key, _, row in changes}

    def get_staged_writes(self) -> list[Write]:
        return [(ROWS + key, row or None) for key, row in self._staged.items()]

    def note_written(self) -> None:
        """Most new rows are never read again, and would push out those that are."""
        self._cache.correct(self._staged)

    def clear_staged(self) -> None:
        self._staged, self._staged_order = {}, []

    def _get_staged_between(self, start: bytes, stop: bytes) -> list[bytes]:
        order = self._staged_order
        if len(order) < len(self._staged):
            order += list(self._staged)[len(order) :]
            order.sort()
        return order[bisect_left(order, start) : bisect_left(order, stop)]
