"""The one way in which a LevelDB is opened and read: never over old files, and with checksums."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jurat_storage.errors import Damaged, StorageError
from jurat_storage.leveldb.binding import plyvel
from jurat_storage.leveldb.checking import CURRENT, check_can_open, is_unborn

Pair = tuple[bytes, bytes]
Write = tuple[bytes, bytes | None]
"""A key and its new value; None deletes it."""


class Reader:
    def __init__(self, source: plyvel.DB, directory: Path, fill_cache: bool = True) -> None:
        self.directory = directory
        self._source = source
        self._fill_cache = fill_cache

    def get(self, key: bytes) -> bytes | None:
        try:
            value: bytes | None = self._source.get(key, verify_checksums=True)
        except plyvel.Error as error:
            raise _explain(error, "read", self.directory) from None
        return value

    def scan(
        self, start: bytes | None = None, stop: bytes | None = None, reverse: bool = False
    ) -> Iterator[Pair]:
        # plyvel's usual iterator takes a damaged last block for the end. The raw one reports it.
        options = {"verify_checksums": True, "fill_cache": self._fill_cache}
        try:
            with self._source.raw_iterator(**options) as cursor:
                yield from (_walk_back if reverse else _walk)(cursor, start or b"", stop)
        except plyvel.Error as error:
            raise _explain(error, "read", self.directory) from None


class Frozen(Reader):
    """A database as it was at one instant, however it changes. Any thread may read it."""

    def __init__(self, db: plyvel.DB, directory: Path = Path()) -> None:
        super().__init__(db.snapshot(), directory, fill_cache=False)

    def close(self) -> None:
        self._source.close()


class LevelDB(Reader):
    def __init__(self, directory: Path, read_only: bool = False, **options: object) -> None:
        """LevelDB writes even to be read. So `read_only` opens a scratch directory of links."""
        with ExitStack() as stack, _explaining("open", directory):
            is_new = is_unborn(directory)
            inventory = None if is_new else check_can_open(directory)
            place = directory
            if read_only:
                place = Path(stack.enter_context(TemporaryDirectory(prefix="jurat-")))
                if inventory:
                    link_files([directory / CURRENT, *inventory.files], place)
            place.mkdir(parents=True, exist_ok=True)
            db = plyvel.DB(str(place), create_if_missing=is_new, **options)
            super().__init__(stack.enter_context(closing(db)), directory)
            self._resources = stack.pop_all()

    @property
    def is_closed(self) -> bool:
        return bool(self._source.closed)

    @property
    def buffered_bytes(self) -> int:
        """Its write buffers and its cache of blocks."""
        return int(self._source.get_property(b"leveldb.approximate-memory-usage"))

    def close(self) -> None:
        self._resources.close()

    def freeze(self) -> Frozen:
        return Frozen(self._source, self.directory)

    def write(self, writes: Iterable[Write], sync: bool = True) -> None:
        """All of the writes or none."""
        with (
            _explaining("write to", self.directory),
            self._source.write_batch(transaction=True, sync=sync) as batch,
        ):
            for key, value in writes:
                if value is None:
                    batch.delete(key)
                else:
                    batch.put(key, value)

    def compact(self, start: bytes, stop: bytes) -> None:
        """Deleting only marks. This gives the disk back."""
        self._source.compact_range(start=start, stop=stop)


def link_files(files: Iterable[Path], directory: Path) -> None:
    """LevelDB deletes and replaces the files that it finds, but never writes into one."""
    for path in files:
        (directory / path.name).symlink_to(path.absolute())


def _walk(cursor: Any, start: bytes, stop: bytes | None) -> Iterator[Pair]:
    cursor.seek(start)
    while cursor.valid() and (stop is None or cursor.key() < stop):
        yield cursor.item()
        cursor.next()


def _walk_back(cursor: Any, start: bytes, stop: bytes | None) -> Iterator[Pair]:
    if stop is not None:
        cursor.seek(stop)
    if cursor.valid():
        cursor.prev()
    else:
        cursor.seek_to_last()
    while cursor.valid() and cursor.key() >= start:
        yield cursor.item()
        cursor.prev()


@contextmanager
def _explaining(action: str, directory: Path) -> Iterator[None]:
    try:
        yield
    except (plyvel.Error, OSError) as error:
        raise _explain(error, action, directory) from None


def _explain(error: Exception, action: str, directory: Path) -> StorageError:
    cause = os.fsdecode(error.args[0]) if isinstance(error, plyvel.Error) else str(error)
    if isinstance(error, plyvel.CorruptionError):
        return Damaged(directory, cause.removeprefix("Corruption: "))
    return StorageError(f"Cannot {action} the database in {directory}: {cause}")
