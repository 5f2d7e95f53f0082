"""The numbered labels and withdrawals that every outlet publishes, and what each relay has of them.

An entry's number is the time at which it was made, in milliseconds. So an outbox that starts
afresh, as after a restore, still numbers above every cursor that a subscriber holds.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import trio

from jurat_node.system.errors import NodeError
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.values import Id, Timestamp

STEP_MS = 10
"""Relays page by the second, so one second must not have more entries than fit a page."""

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS origin (number INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS entries (
    number INTEGER PRIMARY KEY, uri TEXT NOT NULL, value TEXT NOT NULL, claim BLOB,
    withdraws INTEGER, is_current INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX IF NOT EXISTS entries_by_uri ON entries (uri, value);
CREATE TABLE IF NOT EXISTS relays (name TEXT PRIMARY KEY, is_surveyed INTEGER, trouble TEXT);
CREATE TABLE IF NOT EXISTS deliveries (
    relay TEXT, number INTEGER, event BLOB NOT NULL, tries INTEGER NOT NULL,
    is_done INTEGER NOT NULL, PRIMARY KEY (relay, number)
);
"""
_AFTER_ASCII = "\x7f"
_ENTRIES = "SELECT entries.number, uri, value, claim, withdraws FROM entries"


class Label(NamedTuple):
    value: str
    claim: Id
    """A check that bears it out."""


class Entry(NamedTuple):
    number: Timestamp
    uri: str
    value: str
    claim: Id | None
    """None in a withdrawal."""
    withdraws: Timestamp | None
    """The number of the label, if this outbox issued it."""

    @property
    def is_withdrawal(self) -> bool:
        return self.claim is None


class Outbox:
    """An entry is current until a later one has the same URI and value."""

    def __init__(self, path: Path) -> None:
        self._path, self._changed = path, trio.Event()
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._explained():
            self._sql = sqlite3.connect(path)
            self._sql.executescript(_SCHEMA)
        if not self.read("SELECT number FROM origin"):
            self.write("INSERT INTO origin VALUES (?)", read_wall_clock())

    def close(self) -> None:
        self._sql.close()

    @property
    def head(self) -> Timestamp:
        """No number that was ever given out is higher."""
        [(head,)] = self.read(
            "SELECT coalesce((SELECT max(number) FROM entries), number) FROM origin"
        )
        return int(head)

    async def wait_beyond(self, number: Timestamp) -> None:
        """Until an entry has a higher number. The last entry is always current."""
        while not self.read("SELECT 1 FROM entries WHERE number > ? LIMIT 1", number):
            await self._changed.wait()

    def set_labels(self, labels: Iterable[tuple[str, Label | None, Iterable[str]]]) -> None:
        """Leave each URI with the given label or none, in one transaction.

        With each come the values that it may have had before. If it is new to this outbox they
        are withdrawn, since an outbox that was lost may have issued them.
        """
        with self._explained(), self._sql:
            for uri, label, earlier in labels:
                if not self.read("SELECT 1 FROM entries WHERE uri = ? LIMIT 1", uri):
                    for value in sorted(set(earlier) - {label and label.value}):
                        self._append(uri, value)
                live = self.find_label(uri)
                if live and (live.value, live.claim) == label:
                    continue
                if live:
                    self._append(uri, live.value, withdraws=live.number)
                if label:
                    self._append(uri, *label)
        self._changed.set()
        self._changed = trio.Event()

    def find_label(self, uri: str) -> Entry | None:
        return next(iter(self.select("WHERE uri = ? AND is_current AND claim NOTNULL", uri)), None)

    def list_labels(self) -> list[Entry]:
        return self.select("WHERE is_current AND claim NOTNULL ORDER BY number")

    def list_current(self, after: int, limit: int, patterns: Sequence[str] = ("*",)) -> list[Entry]:
        """A pattern is a URI, or the start of one and then `*`."""
        uris = [each for each in patterns if not each.endswith("*")]
        starts = [each[:-1] for each in patterns if each.endswith("*")]
        rest = "AND is_current ORDER BY number LIMIT ?"
        # The plus has SQLite look each URI up, where it would rather walk all entries in order.
        named = f"WHERE uri IN ({', '.join('?' * len(uris))}) AND +number > ? {rest}"
        found = set(self.select(named, *uris, after, limit) if uris else ())
        for start in starts:
            clauses = f"WHERE +uri BETWEEN ? AND ? AND number > ? {rest}"
            found.update(self.select(clauses, start, start + _AFTER_ASCII, after, limit))
        return sorted(found)[:limit]

    def select(self, clauses: str, *values: object) -> list[Entry]:
        return [Entry(*row) for row in self.read(f"{_ENTRIES} {clauses}", *values)]

    def read(self, statement: str, *values: object) -> list[Any]:
        with self._explained():
            return self._sql.execute(statement, values).fetchall()

    def write(self, statement: str, *values: object) -> None:
        with self._explained(), self._sql:
            self._sql.execute(statement, values)

    def _append(
        self, uri: str, value: str, claim: Id | None = None, withdraws: int | None = None
    ) -> None:
        row = (max(self.head + STEP_MS, read_wall_clock()), uri, value, claim, withdraws)
        self._sql.execute("UPDATE entries SET is_current = 0 WHERE uri = ? AND value = ?", row[1:3])
        self._sql.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?, 1)", row)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise NodeError(
                f"Cannot use {self._path}: {error}. If it is damaged, delete its folder, and the "
                "node makes the labels again."
            ) from None
