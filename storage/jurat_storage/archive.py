"""The rows that have left the state. They follow from the log, and are pruned with their block."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import msgspec

from jurat_protocol.juries.archiving import ARCHIVE, ARCHIVED_TABLES, hash_rows
from jurat_protocol.state import AFTER_ALL_KEYS, Backend, Change, ordinal
from jurat_protocol.values import Count, Id, encode
from jurat_storage.database import ARCHIVED, BASE_HEIGHT, Database, Pruned, StorageError, Write

_ID_BYTES = 34
_PREFIXES = tuple(table.prefix for table in ARCHIVED_TABLES)

_decode_rows = msgspec.msgpack.Decoder(dict[bytes, bytes]).decode


class WithArchive:
    """The state for readers: a row that was archived can still be read by its key.

    Blocks never run on this, since not every node has the whole log.
    """

    def __init__(self, rows: Backend, database: Database) -> None:
        self._rows, self._database = rows, database

    def get(self, key: bytes) -> bytes | None:
        row = self._rows.get(key)
        if row is None and key.startswith(_PREFIXES):
            return self._recall(key.partition(b"/")[2][:_ID_BYTES]).get(key)
        return row

    def scan(self, start: bytes, stop: bytes, reverse: bool) -> Iterator[tuple[bytes, bytes]]:
        return self._rows.scan(start, stop, reverse)

    def _recall(self, panel: Id) -> dict[bytes, bytes]:
        if (stub := self._rows.get(ARCHIVE.prefix + panel)) is None:
            return {}
        archived = ARCHIVE.decode(stub)
        if archived.height <= (base_height := self._database.get_number(BASE_HEIGHT)):
            raise Pruned("the archived ballots of this case", base_height)
        rows = _decode_rows(self._database.require(ARCHIVED + ordinal(archived.height) + panel))
        if hash_rows(rows.items()) != archived.rows_hash:
            raise StorageError(f"The archive of panel {panel.hex()} is damaged.")
        return rows


def archive_writes(height: Count, changes: Sequence[Change]) -> list[Write]:
    gone: defaultdict[Id, dict[bytes, bytes]] = defaultdict(dict)
    for table, key, old, new in changes:
        if new is None and old is not None and table in ARCHIVED_TABLES:
            gone[key[:_ID_BYTES]][table.prefix + key] = old
    return [(ARCHIVED + ordinal(height) + panel, encode(rows)) for panel, rows in gone.items()]


def archive_erasures(database: Database, height: Count) -> list[Write]:
    start = ARCHIVED + ordinal(height)
    return [(key, None) for key, _ in database.scan(start, start + AFTER_ALL_KEYS)]
