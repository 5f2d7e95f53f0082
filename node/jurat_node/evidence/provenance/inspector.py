"""Inspecting files in a child process, so that a hostile one cannot stall or end the node."""

import os
import sys
from collections.abc import AsyncIterable
from pathlib import Path
from typing import IO

import msgspec
import trio

from jurat_node.evidence.provenance.anchors import read_anchors
from jurat_node.evidence.provenance.report import Location, Report
from jurat_node.evidence.provenance.spool import spool
from jurat_protocol.errors import Refusal

MAX_SECONDS = 30
MAX_MEMORY_BYTES = 1024**3
MAX_CHILDREN = 2

_EXPLAINED = 2


class UnreadableFile(Refusal):
    """The file is damaged, or inspecting it takes more time or memory than is allowed."""


class Inspector:
    def __init__(
        self,
        anchors: Path | None = None,
        max_seconds: int = MAX_SECONDS,
        max_memory_bytes: int = MAX_MEMORY_BYTES,
    ) -> None:
        if anchors:
            read_anchors(anchors)  # A mistake shows now, and not when a juror first looks.
        self._anchors = str(anchors or "")
        self._max_seconds = max_seconds
        self._max_memory_bytes = max_memory_bytes
        self._children = trio.Semaphore(MAX_CHILDREN)
        self._copies = trio.Semaphore(MAX_CHILDREN)

    async def report_on_copy(
        self,
        chunks: AsyncIterable[bytes],
        directory: Path,
        sidecar: AsyncIterable[bytes] | None = None,
    ) -> Report:
        """Anyone may ask for this, so a copy is made only when its turn has come."""
        async with self._copies, spool(chunks, directory) as file:
            if sidecar is None:
                return await self.report(file)
            async with spool(sidecar, directory) as credentials:
                return await self.report(file, credentials)

    async def report(self, file: IO[bytes], sidecar: IO[bytes] | None = None) -> Report:
        """With a sidecar, the file is checked against that in place of its own credentials."""
        answer = await self._run(file, "report", self._anchors, sidecar=sidecar)
        return msgspec.json.decode(answer, type=Report)

    async def has_location(self, file: IO[bytes]) -> bool:
        return (await self.find_location(file)).is_risk

    async def find_location(self, file: IO[bytes]) -> Location:
        return msgspec.json.decode(await self._run(file, "location"), type=Location)

    async def erase_location(self, copy: IO[bytes]) -> Location:
        """Changes the file itself. After a refusal it is fit for nothing."""
        return msgspec.json.decode(await self._run(copy, "erase", passes=2), type=Location)

    async def _run(
        self, file: IO[bytes], *task: str, sidecar: IO[bytes] | None = None, passes: int = 1
    ) -> bytes:
        seconds = self._max_seconds * passes
        shared = [sidecar.fileno()] if sidecar else []
        limits = str(self._max_memory_bytes), str(seconds)
        command = [
            sys.executable,
            "-P",
            "-m",
            "jurat_node.evidence.provenance.worker",
            *limits,
            *task,
        ]
        file.flush()
        os.lseek(file.fileno(), 0, os.SEEK_SET)
        async with self._children:
            with trio.move_on_after(seconds) as patience:
                done = await trio.run_process(
                    [*command, *map(str, shared)],
                    stdin=file,
                    pass_fds=shared,
                    capture_stdout=True,
                    capture_stderr=True,
                    check=False,
                )
        if patience.cancelled_caught:
            raise UnreadableFile(f"Inspecting the file takes more than {seconds} s.")
        if done.returncode == _EXPLAINED:
            raise UnreadableFile(done.stderr.decode(errors="replace").strip()[-500:])
        if done.returncode:
            raise UnreadableFile(
                "The file could not be inspected: it is malformed, or needs more than "
                f"{self._max_memory_bytes // 2**20} MiB of memory."
            )
        return bytes(done.stdout)
