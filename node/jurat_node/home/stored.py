"""Looking at what a home has stored, with no change to any of its files."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from jurat_node.home import Home
from jurat_storage.leveldb.checking import check_files
from jurat_storage.store import Store


def check_databases(home: Home) -> None:
    """Read every byte of the log and the evidence, or raise `Damaged`. The node may be running."""
    check_files(home.log)
    check_files(home.evidence)


@contextmanager
def read_log(home: Home) -> Iterator[Store]:
    """The log of a stopped node."""
    genesis = home.read_genesis()
    with home.lock_to_read(), closing(Store(home.log, genesis, read_only=True)) as store:
        yield store
