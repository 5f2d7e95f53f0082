"""The state: typed tables over an ordered key-value store, with writes held back in memory."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import msgspec

from jurat_protocol.errors import BrokenInvariant, NotFound
from jurat_protocol.events import Cause, Emitted, Event
from jurat_protocol.growth import make_encoder
from jurat_protocol.params import Params
from jurat_protocol.rulebook import NO_RULES
from jurat_protocol.values import Count, Hash, Moment, Row, Timestamp
from jurat_protocol.work import (
    EVENT,
    FETCH,
    FETCHED_BYTES_PER_UNIT,
    READ,
    SCAN,
    WRITE,
    WRITTEN_ROWS_PER_UNIT,
)

V = TypeVar("V")

AFTER_ALL_KEYS = b"\xff" * 256
_UNWRITTEN = object()


class Backend(Protocol):
    """The rows as of the last block. The rules only read it."""

    def get(self, key: bytes) -> bytes | None: ...

    def scan(self, start: bytes, stop: bytes, reverse: bool) -> Iterator[tuple[bytes, bytes]]:
        """The rows with `start <= key < stop`, in the order of their keys."""


class Change(NamedTuple):
    """One row before and after a block, encoded; None where it does not exist."""

    table: "Table[Any]"
    key: bytes
    old: bytes | None
    new: bytes | None


class State:
    """The state while one block runs: the backend, and what the block has done so far."""

    def __init__(
        self, backend: Backend, network: Hash, height: Count, now: Moment, time: Timestamp = 0
    ) -> None:
        self.backend = backend
        self.network = network
        self.height = height
        self.now = now
        """The protocol clock, on which every deadline and age is measured."""
        self.time = time
        """The block's own time, for what was dated outside the network, like an expiry."""
        self.rules = NO_RULES
        """The version in force, which whoever makes the state picks."""
        self.cause = Cause("genesis", network)
        self.events: list[Emitted] = []
        self.is_trial = False
        """Only whether records pass is of interest, so work that cannot refuse may be left out."""
        self.work = 0
        """The units that the block has cost so far."""
        self._work_limit: int | None = None
        self._params: Params | None = None
        self._reads: defaultdict[Table[Any], dict[bytes, Any]] = defaultdict(dict)
        """Each row that was fetched, both decoded and as it is stored."""
        self._writes: defaultdict[Table[Any], dict[bytes, Any]] = defaultdict(dict)
        self._journal: list[tuple[dict[bytes, Any], bytes, Any]] = []

    @property
    def params(self) -> Params:
        if self._params is None:
            self._params = PARAMS.require(self, b"")
        return self._params

    def set_params(self, params: Params) -> None:
        PARAMS.put(self, b"", params)
        self._params = params

    def spend(self, units: int) -> None:
        """Declare work that no table or event shows. `jurat_protocol.work` has the weights."""
        self.work += units

    def allow(self, units: int | None) -> None:
        """Start a stage of the block, which may cost this much from here on."""
        self._work_limit = None if units is None else self.work + units

    @property
    def is_out_of_work(self) -> bool:
        """Whatever has many steps asks this after each, and leaves the rest to the next block."""
        return self._work_limit is not None and self.work >= self._work_limit

    def emit(self, event: Event) -> None:
        self.work += EVENT
        self.events.append(Emitted(self.cause, event))

    def transaction(self, cause: Cause) -> "Savepoint":
        """Undo all that the body of the `with` did if it raises."""
        self.cause = cause
        return Savepoint(self, is_kept=True)

    def rehearsal(self) -> "Savepoint":
        """Undo all that the body did in any case: to learn only whether it would be refused."""
        return Savepoint(self, is_kept=False)

    def changes(self) -> list[Change]:
        changes, get_stored = [], self.backend.get
        for table, writes in self._writes.items():
            reads = self._reads[table]
            for key, row in writes.items():
                old = reads[key][1] if key in reads else get_stored(table.prefix + key)
                new = None if row is None else table.encode(row)
                if old != new:
                    changes.append(Change(table, key, old, new))
        return changes


class Savepoint:
    """A class, since every record has one and `contextmanager` costs several times as much."""

    __slots__ = ("_is_kept", "_saved", "_state")

    def __init__(self, state: State, is_kept: bool) -> None:
        self._state, self._is_kept = state, is_kept
        self._saved = len(state._journal), len(state.events), state.now, state._params

    def __enter__(self) -> None:
        pass

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is None and self._is_kept:
            return
        state = self._state
        writes, events, state.now, state._params = self._saved
        del state.events[events:]
        while len(state._journal) > writes:
            written, key, previous = state._journal.pop()
            if previous is _UNWRITTEN:
                del written[key]
            else:
                written[key] = previous


class Table(Generic[V]):
    """Immutable rows of one type, ordered by key."""

    def __init__(self, name: str, row_type: type[V]) -> None:
        if TABLES.setdefault(name, self) is not self:
            raise TypeError(f"two tables are called {name}")
        self.name = name
        self.prefix = name.encode() + b"/"
        self.decode: Callable[[bytes], V] = msgspec.msgpack.Decoder(row_type).decode
        self.encode: Callable[[V], bytes] = make_encoder(row_type)

    def get(self, state: State, key: bytes) -> V | None:
        state.work += READ
        writes: dict[bytes, V | None] = state._writes[self]
        if key in writes:
            return writes[key]
        reads: dict[bytes, tuple[V | None, bytes | None]] = state._reads[self]
        if key in reads:
            return reads[key][0]
        stored = state.backend.get(self.prefix + key)
        row = None if stored is None else self._load(state, stored)
        reads[key] = row, stored
        return row

    def find(self, state: State, key: bytes) -> V:
        """The row that a record or a request names, which may well not exist."""
        if (row := self.get(state, key)) is None:
            raise NotFound(f"There is no {self.name.replace('_', ' ')} {key.hex()}.")
        return row

    def require(self, state: State, key: bytes) -> V:
        """A row that the rules themselves have stored."""
        if (row := self.get(state, key)) is None:
            raise BrokenInvariant(f"{self.name} {key.hex()} is missing")
        return row

    def put(self, state: State, key: bytes, row: V | None) -> None:
        state.work += WRITE
        writes = state._writes[self]
        state._journal.append((writes, key, writes.get(key, _UNWRITTEN)))
        writes[key] = row

    def delete(self, state: State, key: bytes) -> None:
        self.put(state, key, None)

    def under(self, state: State, prefix: bytes, limit: int | None = None) -> list[tuple[bytes, V]]:
        """The rows whose key starts with `prefix`, each with the rest of its key."""
        rows = self.between(state, prefix, prefix + AFTER_ALL_KEYS, limit)
        return [(key[len(prefix) :], row) for key, row in rows]

    def between(
        self, state: State, start: bytes, stop: bytes, limit: int | None, reverse: bool = False
    ) -> list[tuple[bytes, V]]:
        """The first `limit` rows with `start <= key < stop`; from the last one if `reverse`."""
        writes: dict[bytes, V | None] = state._writes[self]
        state.work += SCAN + len(writes) // WRITTEN_ROWS_PER_UNIT
        written = [(k, row) for k, row in writes.items() if row is not None and start <= k < stop]
        stored = (
            (key, self._load(state, row))
            for path, row in state.backend.scan(self.prefix + start, self.prefix + stop, reverse)
            if (key := path[len(self.prefix) :]) not in writes
        )
        first = list(islice(stored, limit))
        return sorted(written + first, key=itemgetter(0), reverse=reverse)[:limit]

    def _load(self, state: State, stored: bytes) -> V:
        state.work += FETCH + len(stored) // FETCHED_BYTES_PER_UNIT
        return self.decode(stored)


def ordinal(number: int) -> bytes:
    """A number as part of a key, so that keys sort as the numbers do."""
    return number.to_bytes(8)


class Mark(Row, frozen=True):
    """The row of a table whose keys say all there is to say."""


MARK = Mark()
TABLES: dict[str, Table[Any]] = {}
PARAMS = Table("params", Params)
PARAMS.decode = lru_cache(maxsize=1)(PARAMS.decode)  # Every block reads this one large row.
