"""Evidence blocks in a LevelDB of their own.

Each file keeps its blocks in its own slot, which exists before the file's CID is known. So
nothing counts references, and a slot that no record names is the litter of a crash.

    f <root cid>     the file's record
    d <slot> <cid>   a block's bytes
    l <slot> <cid>   the slot lists this block
    x <cid> <slot>   the same, by CID
"""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import msgspec

from jurat_storage.errors import Damaged, StorageError
from jurat_storage.leveldb.opening import Frozen, LevelDB, Pair, Write

FORMAT_VERSION = b"1"
SLOT_BYTES = 8
WRITE_BUFFER_BYTES = 16 * 1024 * 1024
MAX_OPEN_FILES = 128

_VERSION_KEY = b"version"
_FILE, _DATA, _LISTING, _INDEX = b"f", b"d", b"l", b"x"


class FileRecord(msgspec.Struct, omit_defaults=True):
    slot: bytes | None = None  # Set only while every block of the file is held.
    size_bytes: int | None = None
    stored_bytes: int = 0
    is_own: bool = False
    is_wanted: bool = False
    is_in_kubo: bool = False  # The slot lists the blocks, and Kubo has their bytes.
    owns_kubo_pin: bool = False
    unneeded_since_s: int | None = None  # Since when it is held, but neither own nor wanted.


class EvidenceDatabase:
    """Every method blocks, may be called from any thread, and fails with `StorageError`."""

    def __init__(self, directory: Path, read_only: bool = False) -> None:
        self.directory = directory
        # Peers' reads are not ours to cancel, and closing LevelDB under one would crash.
        self._reading = threading.Lock()
        self._writing = threading.Lock()
        self._write_failure: str | None = None
        # No `paranoid_checks`: with them, erasing a file that has rotted would end all writing.
        self._db = LevelDB(
            directory,
            read_only,
            compression=None,  # Evidence is mostly media, which is compressed already.
            write_buffer_size=WRITE_BUFFER_BYTES,
            max_open_files=MAX_OPEN_FILES,
        )
        version = self._db.get(_VERSION_KEY)
        if version is None:
            self.write([(_VERSION_KEY, FORMAT_VERSION)])
        elif version != FORMAT_VERSION:
            self.close()
            raise StorageError(
                f"The evidence in {directory} has format {version.decode(errors='replace')}, and "
                f"this version of Jurat reads format {FORMAT_VERSION.decode()}. Upgrade Jurat."
            )

    def close(self) -> None:
        with self._reading:
            self._db.close()

    def freeze(self) -> Frozen:
        return self._db.freeze()

    def write(self, writes: Iterable[Write]) -> None:
        """All or none, and always synced: a later sync would not cover an earlier log file.

        After a failure it refuses. LevelDB would go on behind the torn entry in its log, and lose
        those writes when it is next opened.
        """
        with self._writing:
            if self._write_failure:
                raise StorageError(self._write_failure)
            try:
                self._db.write(writes)
            except StorageError as error:
                self._write_failure = str(error)
                raise

    def records(self) -> dict[bytes, FileRecord]:
        try:
            rows = self._scan_under(_FILE)
            return {root: msgspec.msgpack.decode(row, type=FileRecord) for root, row in rows}
        except msgspec.DecodeError as error:
            raise StorageError(f"A record in {self.directory} is unreadable: {error}") from None

    def write_records(self, records: Mapping[bytes, FileRecord | None]) -> None:
        self.write(
            (_FILE + root, None if record is None else msgspec.msgpack.encode(record))
            for root, record in records.items()
        )

    def write_blocks(self, slot: bytes, blocks: Mapping[bytes, bytes]) -> None:
        writes: list[Write] = [(_DATA + slot + cid, block) for cid, block in blocks.items()]
        self.write(writes + [(key, b"") for key in _listing_keys(slot, blocks)])

    def lists_block(self, cid: bytes) -> bool:
        return not self._db.is_closed and any(self._suffixes(_INDEX + cid))

    def read_block(self, cid: bytes) -> bytes | None:
        """None also for a block that has rotted, so that its file is dropped and fetched again."""
        with self._reading, suppress(Damaged):
            slots = [] if self._db.is_closed else list(self._suffixes(_INDEX + cid))
            copies = (self._db.get(_DATA + slot + cid) for slot in slots)
            return next((block for block in copies if block is not None), None)
        return None

    def cids_in(self, slot: bytes) -> list[bytes]:
        return list(self._suffixes(_LISTING + slot))

    def slots(self) -> set[bytes]:
        return {suffix[:SLOT_BYTES] for suffix in self._suffixes(_LISTING)}

    def erase(self, slot: bytes, *, keep_listing: bool = False) -> None:
        cids = self.cids_in(slot)
        listing = [] if keep_listing else _listing_keys(slot, cids)
        self.write((key, None) for key in (*(_DATA + slot + cid for cid in cids), *listing))
        self._db.compact(_DATA + slot, _DATA + slot + b"\xff")

    def _suffixes(self, prefix: bytes) -> Iterator[bytes]:
        return (suffix for suffix, _ in self._scan_under(prefix))

    def _scan_under(self, prefix: bytes) -> Iterator[Pair]:
        for key, value in self._db.scan(prefix):
            if not key.startswith(prefix):
                return
            yield key[len(prefix) :], value


def _listing_keys(slot: bytes, cids: Iterable[bytes]) -> list[bytes]:
    return [key for cid in cids for key in (_LISTING + slot + cid, _INDEX + cid + slot)]
