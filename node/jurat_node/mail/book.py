"""Subscriptions and the queue of letters, in SQLite, which can overwrite what it deletes.

A letter stays after it is sent, so that queueing it again does nothing.
"""

import sqlite3
from collections.abc import Callable, Collection, Coroutine, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

import trio

from jurat_node.system.errors import NodeError
from jurat_protocol.values import DAY, Address, Count, Hash, Id, Moment, Timestamp

P = ParamSpec("P")
T = TypeVar("T")

CONFIRM_WITHIN = 2 * DAY
MEMORY = 7 * DAY
"""How long a request for mail, or a letter that has expired, is remembered."""

_SCHEMA = """
    PRAGMA foreign_keys = ON;
    PRAGMA secure_delete = ON;
    CREATE TABLE IF NOT EXISTS subscriptions (
        token PRIMARY KEY, code UNIQUE, account, address, asked, since
    );
    CREATE INDEX IF NOT EXISTS subscriptions_by_account ON subscriptions (account);
    CREATE TABLE IF NOT EXISTS letters (
        id PRIMARY KEY, token REFERENCES subscriptions ON DELETE CASCADE,
        topic, subject, body, expires, about, is_duty, ripe,
        refusals DEFAULT 0, retry DEFAULT 0, is_done DEFAULT 0
    );
    CREATE INDEX IF NOT EXISTS letters_by_topic ON letters (token, topic);
    CREATE INDEX IF NOT EXISTS letters_waiting ON letters (retry) WHERE NOT is_done;
    CREATE TABLE IF NOT EXISTS requests (token, account, mailbox, time, is_answered DEFAULT 0);
    CREATE TABLE IF NOT EXISTS place (id PRIMARY KEY, cursor);
"""


class Subscription(NamedTuple):
    token: str
    """The secret that ends it, which is in every letter."""
    code: str
    """The secret that confirms it."""
    account: Address
    address: str
    asked: Timestamp
    since: Count | None = None
    """The log's height when it was confirmed."""


class Letter(NamedTuple):
    id: Hash
    token: str
    topic: bytes
    """Of the ripe letters to one reader on one topic, only the last is sent."""
    subject: str
    body: str
    expires: Timestamp
    about: Id | None = None
    """The case whose words are quoted, as the deny list allows on the day of sending."""
    is_duty: bool = False
    """It is sent only while it is on the agenda, whenever that ends."""
    ripe: Moment = 0
    """On the protocol's clock, as deadlines are."""


class Request(NamedTuple):
    account: Address
    mailbox: Hash
    time: Timestamp
    is_answered: bool


def _transaction(
    work: Callable[Concatenate["Book", P], T],
) -> Callable[Concatenate["Book", P], Coroutine[Any, Any, T]]:
    """One at a time and off the node's thread, since each write waits for the disk."""

    @wraps(work)
    async def run(book: "Book", /, *arguments: P.args, **options: P.kwargs) -> T:
        def commit() -> T:
            with book._sql:
                return work(book, *arguments, **options)

        try:
            return await trio.to_thread.run_sync(commit, limiter=book._turn)
        except sqlite3.Error as error:
            raise _explain(book.path, error) from None

    return run


class Book:
    def __init__(self, path: Path) -> None:
        self.path, self._turn = path, trio.CapacityLimiter(1)
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
        try:
            self._sql = sqlite3.connect(path, check_same_thread=False)
            self._sql.executescript(_SCHEMA)
        except sqlite3.Error as error:
            raise _explain(path, error) from None

    def close(self) -> None:
        self._sql.close()

    @_transaction
    def list_confirmed(self) -> list[Subscription]:
        return self._select("since IS NOT NULL")

    @_transaction
    def list_of(self, account: Address) -> list[Subscription]:
        """At most one that is confirmed, and one that would replace it."""
        return self._select("account = ?", account)

    @_transaction
    def find(self, code: str) -> Subscription | None:
        return next(iter(self._select("code = ?", code)), None)

    @_transaction
    def list_requests(self, after: Timestamp) -> list[Request]:
        query = "SELECT account, mailbox, time, is_answered FROM requests WHERE time > ?"
        return list(map(Request._make, self._sql.execute(query, [after])))

    @_transaction
    def add(self, new: Subscription, mailbox: Hash, question: Letter) -> None:
        run = self._sql.execute
        run("DELETE FROM subscriptions WHERE account = ? AND since IS NULL", [new.account])
        run("INSERT INTO subscriptions VALUES (?, ?, ?, ?, ?, ?)", new)
        run(
            "INSERT INTO requests VALUES (?, ?, ?, ?, 0)",
            [new.token, new.account, mailbox, new.asked],
        )
        self._queue([question])

    @_transaction
    def confirm(self, chosen: Subscription, height: Count) -> None:
        run, token = self._sql.execute, chosen.token
        query = "UPDATE subscriptions SET since = ? WHERE token = ? AND since IS NULL"
        if run(query, [height, token]).rowcount:
            run(
                "DELETE FROM subscriptions WHERE account = ? AND token != ?",
                [chosen.account, token],
            )
            run("UPDATE requests SET is_answered = 1 WHERE token = ?", [token])

    @_transaction
    def remove(self, tokens: Iterable[str]) -> None:
        self._sql.executemany("DELETE FROM subscriptions WHERE token = ?", zip(tokens))

    @_transaction
    def get_cursor(self) -> bytes | None:
        return next((cursor for (cursor,) in self._sql.execute("SELECT cursor FROM place")), None)

    @_transaction
    def queue(self, letters: Iterable[Letter], cursor: bytes | None = None) -> None:
        """`cursor` is the last event that has been looked at for them."""
        self._queue(letters)
        if cursor is not None:
            self._sql.execute("REPLACE INTO place VALUES (0, ?)", [cursor])

    @_transaction
    def find_next(self, now: Timestamp, clock: Moment) -> tuple[Subscription, Letter, Count] | None:
        """With how often it has been refused. Duties go first, and the most urgent of them."""
        row = self._sql.execute(
            f"""
            SELECT token, refusals, {", ".join(Letter._fields)} FROM letters AS this
            WHERE NOT is_done AND retry <= :now AND ripe <= :clock AND (is_duty OR expires > :now)
            AND NOT EXISTS (
                SELECT 1 FROM letters WHERE token = this.token AND topic = this.topic
                AND rowid > this.rowid AND ripe <= :clock
            )
            ORDER BY refusals, NOT is_duty, expires LIMIT 1
            """,
            {"now": now, "clock": clock},
        ).fetchone()
        return (self._select("token = ?", row[0])[0], Letter(*row[2:]), row[1]) if row else None

    @_transaction
    def finish(self, letter: Letter) -> None:
        """It stands for the earlier letters on its topic too."""
        self._sql.execute(
            "UPDATE letters SET is_done = 1, body = '' WHERE token = ? AND topic = ? "
            "AND rowid <= (SELECT rowid FROM letters WHERE id = ?)",
            [letter.token, letter.topic, letter.id],
        )

    @_transaction
    def withdraw(self, letter: Letter) -> None:
        self._sql.execute("DELETE FROM letters WHERE id = ?", [letter.id])

    @_transaction
    def postpone(self, letter: Letter, until: Timestamp) -> None:
        query = "UPDATE letters SET refusals = refusals + 1, retry = ? WHERE id = ?"
        self._sql.execute(query, [until, letter.id])

    @_transaction
    def count_waiting(self, now: Timestamp) -> tuple[Count, Count]:
        """Without reminders; and how many of them the server has refused."""
        waiting, refused = self._sql.execute(
            "SELECT count(*), total(refusals > 0) FROM letters "
            "WHERE NOT is_done AND NOT ripe AND expires > ?",
            [now],
        ).fetchone()
        return waiting, int(refused)

    @_transaction
    def sweep(self, now: Timestamp, current: Collection[Hash]) -> None:
        """Forget what is old, but no letter that would then be queued again."""
        run = self._sql.execute
        run("DELETE FROM subscriptions WHERE since IS NULL AND asked < ?", [now - CONFIRM_WITHIN])
        run("DELETE FROM requests WHERE time < ?", [now - MEMORY])
        old = run("SELECT id FROM letters WHERE expires < ?", [now - MEMORY]).fetchall()
        over = (row for row in old if row[0] not in current)
        self._sql.executemany("DELETE FROM letters WHERE id = ?", over)

    def _select(self, condition: str, *values: object) -> list[Subscription]:
        rows = self._sql.execute(f"SELECT * FROM subscriptions WHERE {condition}", values)
        return list(map(Subscription._make, rows))

    def _queue(self, letters: Iterable[Letter]) -> None:
        """A reader may have unsubscribed since the letter was written."""
        self._sql.executemany(
            f"INSERT OR IGNORE INTO letters ({', '.join(Letter._fields)}) "
            f"SELECT {', '.join('?' for _ in Letter._fields)} FROM subscriptions WHERE token = ?",
            ((*letter, letter.token) for letter in letters),
        )


def _explain(path: Path, error: sqlite3.Error) -> NodeError:
    return NodeError(
        f"Cannot use {path}: {error}. If you delete it, members must ask for mail again."
    )
