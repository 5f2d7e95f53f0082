"""Evidence must leave the disk the room below which the node stops."""

import shutil
from collections.abc import AsyncIterable, AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from jurat_node.evidence.errors import NoRoom
from jurat_node.system.files import MB
from jurat_storage.evidence import WRITE_BUFFER_BYTES

MAX_REWRITE_BYTES = 6 * WRITE_BUFFER_BYTES
"""LevelDB copies what it merges before it deletes it: four buffers, and the tables below them."""
SPARE_BYTES = 5 * MB
"""For a batch that is not written yet, and for the log to go on."""


@dataclass(frozen=True)
class Room:
    directory: Path
    min_free_bytes: int

    def check_store(self, size_bytes: int, held_bytes: int, waiting_bytes: int = 0) -> None:
        """For a file in the store, and for a copy of `waiting_bytes` on its way there."""
        rewrite_bytes = min(held_bytes + size_bytes, MAX_REWRITE_BYTES)
        self._check(self.directory, size_bytes + waiting_bytes + rewrite_bytes)

    async def meter(self, chunks: AsyncIterable[bytes]) -> AsyncIterator[bytes]:
        """The chunks, for as long as there is room to spool them beside the store."""
        async for chunk in chunks:
            self._check(self.directory.parent, len(chunk))
            yield chunk

    def _check(self, place: Path, size_bytes: int) -> None:
        free_bytes = shutil.disk_usage(place).free
        lacking_bytes = size_bytes + SPARE_BYTES + self.min_free_bytes - free_bytes
        if lacking_bytes > 0:
            raise NoRoom(
                f"the file does not fit on the node's disk, which has {free_bytes // MB:,} MB free "
                f"and must keep {self.min_free_bytes // MB:,} (health.min_free_mb): "
                f"free at least {lacking_bytes // MB + 1:,} MB more"
            )
