"""Which files this node holds, within its quota, and what gives way when room is needed."""

import time
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import TypeVar

import trio

from jurat_node.evidence.errors import EvidenceDenied, QuotaExceeded, StoreUnavailable
from jurat_node.evidence.room import Room
from jurat_storage.database import StorageError
from jurat_storage.evidence import EvidenceDatabase, FileRecord

Result = TypeVar("Result")


async def on_disk(work: Callable[[], Result]) -> Result:
    try:
        return await trio.to_thread.run_sync(work)
    except StorageError as error:
        raise StoreUnavailable(str(error)) from error


class Shelf:
    def __init__(
        self, database: EvidenceDatabase, quota_bytes: int, min_free_bytes: int = 0
    ) -> None:
        self.database = database
        self.room = Room(database.directory, min_free_bytes)
        self.quota_bytes = quota_bytes
        self.records = database.records()
        self.used_bytes = sum(record.stored_bytes for record in self.records.values())
        self.denied: frozenset[bytes] = frozenset()
        # Each hears of a file's change in the same step, so no task sees the two disagree.
        self.observers: list[Callable[[bytes], None]] = []
        # Sizes by root, the least recently used first.
        self._evictable = {r: f.stored_bytes for r, f in self.records.items() if _is_evictable(f)}
        self._unsaved: set[bytes] = set()
        self._woken = trio.Event()
        self._saving = trio.Lock()
        self._failure: StoreUnavailable | None = None
        for slot in database.slots() - {record.slot for record in self.records.values()}:
            database.erase(slot)

    def holds(self, root: bytes) -> bool:
        return root in self.records and self.records[root].slot is not None

    def lacks(self, root: bytes) -> bool:
        """Whether the file should be here and is not."""
        record = self.records.get(root)
        is_needed = record is not None and (record.is_wanted or record.is_own)
        return is_needed and not self.holds(root) and root not in self.denied

    def record_of(self, root: bytes) -> FileRecord:
        """The record to change. Call `changed` afterwards."""
        return self.records.setdefault(root, FileRecord())

    def changed(self, root: bytes) -> None:
        record = self.record_of(root)
        self._evictable.pop(root, None)
        if _is_evictable(record):
            self._evictable[root] = record.stored_bytes
            record.unneeded_since_s = record.unneeded_since_s or int(time.time())
        else:
            record.unneeded_since_s = None
        if not (record.slot or record.is_own or record.is_wanted or record.owns_kubo_pin):
            del self.records[root]
        self._unsaved.add(root)
        self._woken.set()
        for observer in self.observers:
            observer(root)

    def is_unneeded(self, root: bytes, since_s: float) -> bool:
        return root in self._evictable and (self.records[root].unneeded_since_s or 0) <= since_s

    def touch(self, root: bytes) -> None:
        if root in self._evictable:
            self._evictable[root] = self._evictable.pop(root)

    async def save(self) -> None:
        async with self._saving:
            if not self._unsaved:
                return
            snapshot = {root: copy(self.records.get(root)) for root in self._unsaved}
            self._unsaved.clear()
            try:
                await self.write(partial(self.database.write_records, snapshot))
            except BaseException:
                self._unsaved.update(snapshot)
                self._woken.set()
                raise

    async def keep_saving(self) -> None:
        """Write changes behind their callers, so that `want` never waits for the disk."""
        while self._failure is None:
            await self._woken.wait()
            self._woken = trio.Event()
            await self.save()
        raise self._failure

    async def write(self, work: Callable[[], None]) -> None:
        """A failure also ends `keep_saving`, and so the node: the database takes no more writes."""
        try:
            await on_disk(work)
        except StoreUnavailable as error:
            self._failure = StoreUnavailable(str(error))
            self._woken.set()
            raise

    def check_allowed(self, root: bytes) -> None:
        if root in self.denied:
            raise EvidenceDenied("the file is on this node's deny list")

    def check_room(self, size_bytes: int) -> None:
        excess = self.used_bytes + size_bytes - self.quota_bytes
        if excess > 0 and excess > sum(self._evictable.values()):
            raise QuotaExceeded(
                f"the file does not fit in the evidence quota of {self.quota_bytes} bytes, "
                "beside this node's uploads and the evidence of open cases"
            )
        self.room.check_store(size_bytes, self.used_bytes)

    async def claim_room(self, size_bytes: int) -> None:
        self.room.check_store(size_bytes, self.used_bytes)
        while self.used_bytes + size_bytes > self.quota_bytes:
            self.check_room(size_bytes)
            await self.evict(next(iter(self._evictable)))
        self.used_bytes += size_bytes

    async def evict(self, root: bytes) -> None:
        record = self.record_of(root)
        slot = record.slot
        self.used_bytes -= record.stored_bytes
        record.slot, record.stored_bytes, record.is_in_kubo = None, 0, False
        self.changed(root)
        if slot is not None:
            with trio.CancelScope(shield=True):
                await self.save()  # A record must never name an erased slot.
                await self.write(partial(self.database.erase, slot))


def _is_evictable(record: FileRecord) -> bool:
    return record.slot is not None and not record.is_own and not record.is_wanted
