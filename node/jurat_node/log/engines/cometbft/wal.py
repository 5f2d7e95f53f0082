"""Keeps CometBFT's write-ahead log short.

It needs only what follows the last block, but drops its oldest files no sooner than at 1 GiB. On an
idle network that would be a third of a year's disk.
"""

from pathlib import Path

from jurat_node.log.engines.interface import Log

TRIM_EVERY_BLOCKS = 500
KEPT_FILES = 2
FILE_BYTES = 10 * 2**20
MAX_WAL_BYTES = (KEPT_FILES + 2) * FILE_BYTES
"""With the file that is being written, and one that has filled since the last trim."""


def trim_wal(home: Path, log: Log) -> None:
    """For just after a commit. A replay, which brings no certificates, may need the files."""
    height = log.head.height
    if height % TRIM_EVERY_BLOCKS or log.certified_height < height - 1:
        return
    full = [file for file in home.glob("data/cs.wal/wal.*") if file.suffix[1:].isdecimal()]
    for file in sorted(full, key=lambda each: int(each.suffix[1:]))[:-KEPT_FILES]:
        file.unlink(missing_ok=True)
