"""Work that waits for a time, in order, so that no block has to look for it."""

from collections.abc import Callable
from typing import NamedTuple

from jurat_protocol.events import Cause
from jurat_protocol.state import AFTER_ALL_KEYS, MARK, Mark, State, Table, ordinal
from jurat_protocol.values import Moment, Period

MAX_DEADLINES_PER_BLOCK = 1_000

Handler = Callable[[State, bytes], None]


class TimeQueue:
    """Items in the order of their times."""

    def __init__(self, name: str) -> None:
        self._items = Table(name, Mark)
        # With this most blocks need no scan, and no scan wades through past items' tombstones.
        self._earliest = Table(f"{name}_earliest", int)

    def holds(self, state: State, time: int, item: bytes) -> bool:
        return self._items.get(state, ordinal(time) + item) is not None

    def get_earliest(self, state: State) -> int | None:
        return self._earliest.get(state, b"")

    def add(self, state: State, time: int, item: bytes) -> None:
        self._items.put(state, ordinal(time) + item, MARK)
        if (earliest := self._earliest.get(state, b"")) is None or time < earliest:
            self._earliest.put(state, b"", time)

    def take_due(self, state: State, now: int, limit: int) -> list[bytes]:
        return [item for _, item in self.take_with_times(state, now, limit)]

    def take_with_times(self, state: State, now: int, limit: int) -> list[tuple[int, bytes]]:
        if (earliest := self._earliest.get(state, b"")) is None or now < earliest:
            return []
        due = self._items.between(state, ordinal(earliest), ordinal(now + 1), limit)
        for key, _ in due:
            self._items.delete(state, key)
        rest = self._items.between(state, due[-1][0], AFTER_ALL_KEYS, limit=1)
        self._earliest.put(state, b"", int.from_bytes(rest[0][0][:8]) if rest else None)
        return [(int.from_bytes(key[:8]), key[8:]) for key, _ in due]


_QUEUE = TimeQueue("deadline")


class Deadline(NamedTuple):
    """A handler that can be put off. It is never cancelled: it checks that it still applies."""

    name: str
    handler: Handler

    def set(self, state: State, subject: bytes, after: Period) -> Moment:
        due = state.now + after
        _QUEUE.add(state, due, self.name.encode() + b"/" + subject)
        return due


def deadline(name: str) -> Callable[[Handler], Deadline]:
    return lambda handler: Deadline(name, handler)


def get_next_due(state: State) -> Moment | None:
    """Work that is spread over blocks is due already."""
    return _QUEUE.get_earliest(state)


def process_deadlines(state: State) -> None:
    """Those for which the budget is too small keep their places, and run in the next block."""
    due = iter(_QUEUE.take_with_times(state, state.now, MAX_DEADLINES_PER_BLOCK))
    for _, item in due:
        name, _, subject = item.partition(b"/")
        state.cause = Cause(name.decode(), subject)
        state.rules.get_all(Deadline)[state.cause.kind].handler(state, subject)
        if state.is_out_of_work:
            break
    for time, item in due:
        _QUEUE.add(state, time, item)
