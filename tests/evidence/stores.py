"""Evidence stores on real nodes, and files to put in them."""

import random
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager
from pathlib import Path

from jurat_node.evidence.opening import EvidenceSettings, open_evidence
from jurat_node.evidence.store import Evidence
from jurat_node.evidence.unixfs import Link, encode_node
from jurat_node.formats.cids import DAG_PB, RAW, cid_of_block
from jurat_node.network.host import Network
from tests.network.nodes import until

MEGABYTE = 1_000_000


def store(
    network: Network, directory: Path, quota_bytes: int = 200 * MEGABYTE, api: str | None = None
) -> AbstractAsyncContextManager[Evidence]:
    return open_evidence(EvidenceSettings(directory, quota_bytes, api), network)


def content(size_bytes: int, seed: int = 0) -> bytes:
    return random.Random(seed).randbytes(size_bytes)


async def pieces(data: bytes, piece_bytes: int = 100_000) -> AsyncIterator[bytes]:
    for start in range(0, len(data), piece_bytes):
        yield data[start : start + piece_bytes]


async def read(evidence: Evidence, cid: str) -> bytes:
    file = await evidence.open(cid)
    data = b"".join([piece async for piece in file])
    assert len(data) == file.size_bytes
    return data


async def until_state(evidence: Evidence, cid: str, state: str) -> None:
    await until(lambda: evidence.status(cid).state == state)


class Blocks(dict[bytes, bytes]):
    """Blocks put together by hand, which can stand as a node's Bitswap source."""

    def leaf(self, data: bytes) -> Link:
        return Link(self.put(RAW, data), len(data))

    def node(self, *links: Link) -> Link:
        cid = self.put(DAG_PB, encode_node(list(links)))
        return Link(cid, sum(link.file_bytes for link in links))

    def put(self, prefix: bytes, block: bytes) -> bytes:
        cid = cid_of_block(prefix, block)
        self[cid] = block
        return cid

    def has_block(self, cid: bytes) -> bool:
        return cid in self

    async def load_block(self, cid: bytes) -> bytes | None:
        return self.get(cid)
