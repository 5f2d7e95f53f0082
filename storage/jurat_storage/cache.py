"""A cache with a bound on its memory."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

V = TypeVar("V")

ENTRY_OVERHEAD_BYTES = 200


class Cache(Generic[V]):
    """Two generations: when the young one is full, the old one is dropped whole.

    What is found in the old one is young again. That keeps what is in use, like an LRU list, with
    no bookkeeping on most hits.
    """

    def __init__(self, max_bytes: int, measure: Callable[[V], int]) -> None:
        self._generation_bytes = max_bytes // 2
        self._measure = measure
        self._young_bytes = self._old_bytes = 0
        self._young: dict[bytes, V] = {}
        self._old: dict[bytes, V] = {}

    @property
    def size_bytes(self) -> int:
        return self._young_bytes + self._old_bytes

    def get(self, key: bytes) -> V | None:
        value = self._young.get(key)
        if value is None and (value := self._old.get(key)) is not None:
            self.put(key, value)
        return value

    def put(self, key: bytes, value: V) -> None:
        if self._young_bytes > self._generation_bytes:
            self._old, self._old_bytes = self._young, self._young_bytes
            self._young, self._young_bytes = {}, 0
        self._young[key] = value
        self._young_bytes += self._weigh(key, value)

    def pop(self, key: bytes) -> V | None:
        if (old := self._old.pop(key, None)) is not None:
            self._old_bytes -= self._weigh(key, old)
        if (young := self._young.pop(key, None)) is None:
            return old
        self._young_bytes -= self._weigh(key, young)
        return young

    def correct(self, entries: Mapping[bytes, V]) -> None:
        """Give new values to those of the keys that are held, and take in no other."""
        self._young_bytes += self._replace(self._young, entries)
        self._old_bytes += self._replace(self._old, entries)

    def _weigh(self, key: bytes, value: V) -> int:
        return len(key) + self._measure(value) + ENTRY_OVERHEAD_BYTES

    def _replace(self, generation: dict[bytes, V], entries: Mapping[bytes, V]) -> int:
        """Returns by how many bytes the generation grew."""
        growth = 0
        for key in entries.keys() & generation.keys():
            growth += self._measure(entries[key]) - self._measure(generation[key])
            generation[key] = entries[key]
        return growth
