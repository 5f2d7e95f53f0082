"""Which wanted file to download next, and when to try a missing one again."""

import heapq
import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import trio

from jurat_node.evidence.download import Download
from jurat_node.evidence.errors import EvidenceError, MalformedEvidence, QuotaExceeded
from jurat_node.evidence.shelf import Shelf
from jurat_node.formats.cids import format_cid

MAX_WANTED_FILES = 65_536
MAX_DOWNLOADS = 8
FIRST_RETRY_SECONDS = 0.5
MAX_RETRY_SECONDS = 120.0
AT_ONCE = -math.inf  # A first attempt goes before every retry.

logger = logging.getLogger(__name__)

State = Literal["held", "fetching", "missing", "over_quota", "denied"]


@dataclass(frozen=True)
class FileStatus:
    state: State
    size_bytes: int | None = None


@dataclass
class _Want:
    status: FileStatus = FileStatus("fetching")
    due: float = AT_ONCE
    pause_seconds: float = FIRST_RETRY_SECONDS


class Fetcher:
    def __init__(
        self, shelf: Shelf, new_download: Callable[[bytes], Download], on_held: Callable[[], None]
    ) -> None:
        self.wants: dict[bytes, _Want] = {}
        self._shelf = shelf
        self._new_download = new_download
        self._on_held = on_held
        self._schedule: list[tuple[float, bytes]] = []
        self._rescheduled = trio.Event()
        self._running: dict[bytes, tuple[Download, trio.Event]] = {}
        shelf.observers.append(self.review)

    def review(self, root: bytes) -> None:
        """A file is in the queue for just as long as the shelf lacks it."""
        if not self._shelf.lacks(root):
            self.wants.pop(root, None)
        elif root not in self.wants and len(self.wants) < MAX_WANTED_FILES:
            self.wants[root] = _Want()
            self._plan(root, AT_ONCE)

    def status(self, root: bytes) -> FileStatus:
        want = self.wants.get(root)
        if root in self._running and (size := self._running[root][0].size_bytes) is not None:
            return FileStatus("fetching", size)
        return want.status if want else FileStatus("missing")

    async def run(self) -> None:
        slots = trio.Semaphore(MAX_DOWNLOADS)

        async def attempt(root: bytes) -> None:
            with suppress(EvidenceError):
                await self.fetch(root)
            slots.release()

        async with trio.open_nursery() as nursery:
            while True:
                await slots.acquire()
                nursery.start_soon(attempt, await self._next_due())

    async def fetch(self, root: bytes) -> None:
        """Make one attempt, after any that is under way. Return only if the file is held."""
        while root in self._running:
            await self._running[root][1].wait()
        if not self._shelf.holds(root):
            await self._download(root)

    async def _download(self, root: bytes) -> None:
        download, ended = self._running[root] = self._new_download(root), trio.Event()
        try:
            await download.run()
        except EvidenceError as error:
            logger.debug("cannot fetch %s: %s", format_cid(root), error)
            self._note_failure(root, error, download.size_bytes)
            raise
        finally:
            del self._running[root]
            ended.set()
        self._on_held()

    def _note_failure(self, root: bytes, error: EvidenceError, size_bytes: int | None) -> None:
        if (want := self.wants.get(root)) is None:
            return
        over_quota = isinstance(error, QuotaExceeded)
        want.status = FileStatus("over_quota", size_bytes) if over_quota else FileStatus("missing")
        if isinstance(error, MalformedEvidence):
            want.due = math.inf
        elif want.due <= trio.current_time():
            self._plan(root, trio.current_time() + want.pause_seconds)
            want.pause_seconds = min(2 * want.pause_seconds, MAX_RETRY_SECONDS)

    def _plan(self, root: bytes, due: float) -> None:
        self.wants[root].due = due
        heapq.heappush(self._schedule, (due, root))
        self._rescheduled.set()

    async def _next_due(self) -> bytes:
        while True:
            due = self._schedule[0][0] if self._schedule else math.inf
            if due <= trio.current_time():
                _, root = heapq.heappop(self._schedule)
                if root in self.wants and self.wants[root].due == due:
                    return root
            else:
                self._rescheduled = trio.Event()
                with trio.move_on_at(due):
                    await self._rescheduled.wait()
