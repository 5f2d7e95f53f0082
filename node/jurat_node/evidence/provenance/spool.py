"""A file on its way through the node, which has no name and which no peer can ask for."""

from collections.abc import AsyncIterable, AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import trio

from jurat_node.evidence.errors import EvidenceTooLarge, StoreUnavailable
from jurat_node.evidence.unixfs import CHUNK_BYTES
from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES


@asynccontextmanager
async def spool(chunks: AsyncIterable[bytes], directory: Path) -> AsyncIterator[IO[bytes]]:
    with TemporaryFile(dir=directory, buffering=0) as file:
        await _fill(file, chunks)
        yield file


async def read_chunks(file: IO[bytes]) -> AsyncIterator[bytes]:
    file.seek(0)
    while chunk := await trio.to_thread.run_sync(file.read, CHUNK_BYTES):
        yield chunk


async def _fill(file: IO[bytes], chunks: AsyncIterable[bytes]) -> None:
    size_bytes = 0
    async for chunk in chunks:
        size_bytes += len(chunk)
        if size_bytes > MAX_EVIDENCE_BYTES:
            raise EvidenceTooLarge(f"a file may have at most {MAX_EVIDENCE_BYTES} bytes")
        try:
            await trio.to_thread.run_sync(_append, file, chunk)
        except OSError as error:
            reason = f"the file cannot be written to disk: {error.strerror}"
            raise StoreUnavailable(reason) from None


def _append(file: IO[bytes], chunk: bytes) -> None:
    while chunk:
        chunk = chunk[file.write(chunk) :]
