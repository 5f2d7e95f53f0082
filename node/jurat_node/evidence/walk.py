"""Reading a file's tree in order, at a cost that its declared size bounds whatever its shape."""

from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from itertools import islice
from typing import Self

import trio

from jurat_node.evidence.errors import EvidenceError, EvidenceMissing, MalformedEvidence
from jurat_node.evidence.unixfs import Node, decode_node
from jurat_node.formats.cids import format_cid, is_block_of

MAX_EVIDENCE_BYTES = 1024**3
MAX_BLOCK_BYTES = 2 * 1024 * 1024
MAX_BLOCKS = 65_536  # A block counts each time that it is linked.
MAX_DEPTH = 8
BLOCKS_AHEAD = 16
# Blocks may outweigh the content that they carry by this much.
OVERHEAD_SHARE = 1 / 8
OVERHEAD_BYTES = 64 * 1024

Loader = Callable[[bytes], Awaitable[bytes]]


@dataclass
class _Step:
    cid: bytes
    file_bytes: int
    depth: int
    block: bytes | None = None


class OpenFile:
    """A file's content, as an async iterator that checks every block. It can be read once."""

    def __init__(self, root: bytes, root_block: bytes, load: Loader) -> None:
        self.size_bytes = _decode(root, root_block).file_bytes
        if self.size_bytes > MAX_EVIDENCE_BYTES:
            raise MalformedEvidence(f"the file is above the limit of {MAX_EVIDENCE_BYTES} bytes")
        self._load = load
        self._steps = deque([_Step(root, self.size_bytes, 0, root_block)])
        self._blocks_left = MAX_BLOCKS - 1
        self._bytes_left = self.size_bytes * (1 + OVERHEAD_SHARE) + OVERHEAD_BYTES

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> bytes:
        while self._steps:
            await trio.lowlevel.checkpoint()
            step = self._steps[0]
            if step.block is None:
                await self._load_ahead()
            elif content := self._enter(self._steps.popleft(), step.block):
                return content
        raise StopAsyncIteration

    def _enter(self, step: _Step, block: bytes) -> bytes:
        node = _decode(step.cid, block)
        self._blocks_left -= len(node.links)
        self._bytes_left -= len(block)
        if node.file_bytes != step.file_bytes:
            raise MalformedEvidence("the file lies about the size of a part")
        if node.links and step.depth == MAX_DEPTH:
            raise MalformedEvidence(f"the file is more than {MAX_DEPTH} links deep")
        if self._blocks_left < 0 or self._bytes_left < 0:
            raise MalformedEvidence("the file has far more blocks than its size calls for")
        children = [_Step(link.cid, link.file_bytes, step.depth + 1) for link in node.links]
        self._steps.extendleft(reversed(children))
        return node.content

    async def _load_ahead(self) -> None:
        depth = self._steps[0].depth
        ahead = [step for step in islice(self._steps, BLOCKS_AHEAD) if step.depth == depth]

        async def load(cid: bytes) -> None:
            block = await self._load(cid)
            for step in ahead:
                if step.cid == cid:
                    step.block = block

        try:
            async with trio.open_nursery() as nursery:
                for cid in dict.fromkeys(step.cid for step in ahead if step.block is None):
                    nursery.start_soon(load, cid)
        except* EvidenceError as failures:
            failure = failures.exceptions[0]
        else:
            return
        raise failure


def _decode(cid: bytes, block: bytes) -> Node:
    if not is_block_of(cid, block):
        raise EvidenceMissing(f"block {format_cid(cid)} does not match its hash")
    if len(block) > MAX_BLOCK_BYTES:
        raise MalformedEvidence(f"the file has a block above {MAX_BLOCK_BYTES} bytes")
    return decode_node(cid, block)
