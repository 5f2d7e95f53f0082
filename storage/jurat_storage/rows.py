"""The state's rows in LevelDB, behind a bounded cache: the backend that the rules read."""

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from jurat_protocol.state import Change
from jurat_storage.cache import Cache
from jurat_storage.database import ROWS, Database, Write

CACHE_BYTES = 64 * 1024 * 1024
MAX_MISSING_KEYS = 32_768
_ABSENT = b""  # No row encodes to nothing.


class Rows:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cache: Cache[bytes] = Cache(CACHE_BYTES, len)
        self._missing: set[bytes] = set()
        """Apart from the cache, since most are new ids: asked for twice, and then written."""
        self._staged: dict[bytes, bytes] = {}
        self._staged_order: list[bytes] = []

    @property
    def cached_bytes(self) -> int:
        return self._cache.size_bytes

    def get(self, key: bytes) -> bytes | None:
        if key in self._staged:
            return self._staged[key] or None
        if key in self._missing:
            return None
        if (row := self._cache.get(key)) is not None:
            return row or None
        if (row := self._database.get(ROWS + key)) is not None:
            self._cache.put(key, row)
        elif len(self._missing) < MAX_MISSING_KEYS:
            self._missing.add(key)
        else:
            self._missing = {key}
        return row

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
        self._missing.difference_update(self._staged)

    def clear_staged(self) -> None:
        self._staged, self._staged_order = {}, []

    def _get_staged_between(self, start: bytes, stop: bytes) -> list[bytes]:
        order = self._staged_order
        if len(order) < len(self._staged):
            order += list(self._staged)[len(order) :]
            order.sort()
        return order[bisect_left(order, start) : bisect_left(order, stop)]
