"""One LevelDB database, its format version, and the spaces into which its keys are divided."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from jurat_protocol.errors import Refusal
from jurat_storage.errors import StorageError as StorageError
from jurat_storage.leveldb.opening import Frozen as Frozen
from jurat_storage.leveldb.opening import LevelDB
from jurat_storage.leveldb.opening import Pair as Pair
from jurat_storage.leveldb.opening import Write as Write

FORMAT_VERSION = 2
"""Format 2 only adds to format 1, but older code would leave its new indexes behind the rows."""

META = b"m/"
ROWS = b"s/"
HEADS = b"h/"
RECORDS = b"b/"
CERTIFICATES = b"c/"
RECEIPTS = b"r/"
EVENTS = b"e/"
SUBJECTS = b"x/"
INDEXES = b"i/"
ARCHIVED = b"a/"

HEIGHT = META + b"height"
CERTIFIED_HEIGHT = META + b"certified_height"
BASE_HEIGHT = META + b"base_height"
ROWS_SUM = META + b"rows_sum"


class Pruned(Refusal):
    """The node has pruned that part of the log, or started from a later snapshot. Ask another."""

    def __init__(self, what: str, base_height: int, advice: str = "") -> None:
        super().__init__(
            f"This node lacks {what}: its log starts after block {base_height}. "
            f"Ask a node that keeps the whole log{advice}."
        )


class Database(LevelDB):
    def __init__(self, directory: Path, read_only: bool = False) -> None:
        super().__init__(
            directory,
            read_only,
            paranoid_checks=True,
            bloom_filter_bits=10,
            write_buffer_size=16 * 1024 * 1024,
            lru_cache_size=32 * 1024 * 1024,
        )
        self._check_format(directory)

    def get_number(self, key: bytes) -> int:
        return int.from_bytes(self.get(key) or b"")

    def require(self, key: bytes) -> bytes:
        if (value := self.get(key)) is None:
            raise StorageError(f"The database lacks {key!r}: it is damaged.")
        return value

    def _check_format(self, directory: Path) -> None:
        stored = self.get(META + b"format")
        if stored in (None, b"1"):
            self.write([(META + b"format", b"%d" % FORMAT_VERSION)])
        elif stored != b"%d" % FORMAT_VERSION:
            self.close()
            raise StorageError(
                f"The database in {directory} has format {stored.decode(errors='replace')}, and "
                f"this version of Jurat reads format {FORMAT_VERSION}. Upgrade Jurat."
            )


def gather(pairs: Iterable[Pair], min_bytes: int) -> Iterator[list[Pair]]:
    """Runs of the pairs. Each but the last ends with the pair that takes it to `min_bytes`."""
    run: list[Pair] = []
    size_bytes = 0
    for pair in pairs:
        run.append(pair)
        size_bytes += len(pair[0]) + len(pair[1])
        if size_bytes >= min_bytes:
            yield run
            run, size_bytes = [], 0
    if run:
        yield run
