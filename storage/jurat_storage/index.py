"""Indexes: orderings of a table for readers. They follow from the state and are no part of it."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from importlib import metadata
from typing import Any, Generic, NamedTuple, TypeVar

from jurat_protocol.state import AFTER_ALL_KEYS, Backend, Change, Table
from jurat_storage.database import INDEXES, META, ROWS, Database, Write, gather
from jurat_storage.rows import Rows

V = TypeVar("V")

BUILD_BATCH_WRITES = 10_000
ERASE_BATCH_BYTES = 1024 * 1024
TERM_BYTES = 12

_find_version = cache(metadata.version)


class Edition(NamedTuple):
    """All on which the terms of an index depend. One of another edition is built afresh."""

    number: int
    libraries: tuple[str, ...] = ()

    def describe(self) -> str:
        versions = (f"{library} {_find_version(library)}" for library in self.libraries)
        return ", ".join([str(self.number), f"Unicode {unicodedata.unidata_version}", *versions])


class Join(NamedTuple, Generic[V]):
    """Heads the terms of a row with one from another table, whose rows never change."""

    table: Table[Any]
    key: Callable[[V], bytes]
    term: Callable[[Any], bytes | None]
    """None leaves the row out of the index."""

    def find_term(self, rows: Backend, row: V) -> bytes | None:
        stored = rows.get(self.table.prefix + self.key(row))
        return None if stored is None else self.term(self.table.decode(stored))


class Entry(NamedTuple):
    position: bytes
    """Where the entry stands under the prefix that was scanned; a later scan resumes after it."""
    key: bytes
    """The key of the row."""


@dataclass(frozen=True)
class Index(Generic[V]):
    """Lists each row of `table` under every term that `terms(key, row)` gives.

    An index whose terms change takes a new edition, so that existing homes build it afresh.
    """

    name: str
    table: Table[V]
    terms: Callable[[bytes, V], Iterable[bytes]]
    edition: Edition | None = None
    join: Join[V] | None = None

    def __post_init__(self) -> None:
        _BY_TABLE.setdefault(self.table, []).append(self)

    @cached_property
    def prefix(self) -> bytes:
        return INDEXES + self.name.encode() + b"/"

    @property
    def mark(self) -> bytes:
        """What the database notes of the index once it is whole."""
        return self.edition.describe().encode() if self.edition else b"built"

    def scan(
        self, database: Database, prefix: bytes, after: bytes | None = None, reverse: bool = False
    ) -> Iterator[Entry]:
        base = self.prefix + prefix
        start, stop = base, base + AFTER_ALL_KEYS
        if after is not None:
            start, stop = (start, base + after) if reverse else (base + after + b"\0", stop)
        for path, key_length in database.scan(start, stop, reverse):
            yield Entry(path[len(base) :], path[len(path) - ord(key_length) :])

    def writes(
        self, key: bytes, old: V | None, new: V | None, rows: Backend | None = None
    ) -> list[Write]:
        """An entry's path ends with the row's key, and its value is the length of that."""
        before = () if old is None else tuple(self.terms(key, old))
        after = () if new is None else tuple(self.terms(key, new))
        if before == after or (base := self._find_base(rows, old if new is None else new)) is None:
            return []
        length = len(key).to_bytes()
        if not before:
            return [(base + term + key, length) for term in after]
        gone: list[Write] = [(base + term + key, None) for term in before if term not in after]
        return gone + [(base + term + key, length) for term in after if term not in before]

    def _find_base(self, rows: Backend | None, row: V | None) -> bytes | None:
        if self.join is None:
            return self.prefix
        term = None if rows is None or row is None else self.join.find_term(rows, row)
        return None if term is None else self.prefix + term


_BY_TABLE: dict[Table[Any], list[Index[Any]]] = {}


def make_term(text: str) -> bytes:
    return sha256(text.encode(errors="surrogatepass")).digest()[:TERM_BYTES]


def index_writes(changes: Iterable[Change], rows: Backend | None = None) -> list[Write]:
    """An index with a join needs `rows`, as they are after the changes."""
    writes: list[Write] = []
    for table, key, old, new in changes:
        if indexes := _BY_TABLE.get(table):
            before, after = table.decode(old) if old else None, table.decode(new) if new else None
            for index in indexes:
                writes += index.writes(key, before, after, rows)
    return writes


def build_missing_indexes(database: Database) -> None:
    """Those too that are of another edition."""
    for table, indexes in _BY_TABLE.items():
        if missing := [each for each in indexes if database.get(META + each.prefix) != each.mark]:
            for index in missing:
                _erase(database, index)
            _build(database, table, missing)


def _erase(database: Database, index: Index[Any]) -> None:
    """The mark goes first, so that a crash cannot leave half an index that passes for whole."""
    if database.get(META + index.prefix) is not None:
        database.write([(META + index.prefix, None)])
    entries = database.scan(index.prefix, index.prefix + AFTER_ALL_KEYS)
    for batch in gather(entries, ERASE_BATCH_BYTES):
        database.write((path, None) for path, _ in batch)


def _build(database: Database, table: Table[Any], indexes: list[Index[Any]]) -> None:
    base, rows = ROWS + table.prefix, Rows(database)
    writes: list[Write] = []
    for path, stored in database.scan(base, base + AFTER_ALL_KEYS):
        key, row = path[len(base) :], table.decode(stored)
        writes += [write for index in indexes for write in index.writes(key, None, row, rows)]
        if len(writes) >= BUILD_BATCH_WRITES:
            database.write(writes)
            writes = []
    database.write([*writes, *((META + index.prefix, index.mark) for index in indexes)])
