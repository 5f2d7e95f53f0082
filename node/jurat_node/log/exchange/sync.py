"""Paged sync: any node gives any other a run of certified blocks."""

from typing import TYPE_CHECKING, Annotated

import msgspec

from jurat_node.log.replica import Replica
from jurat_node.network.errors import PeerError
from jurat_protocol.chain.block import Block
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.values import Count, Row, encode
from jurat_storage.database import Pruned

if TYPE_CHECKING:
    from jurat_node.network.host import Network

PROTOCOL = "sync/1"
MAX_PAGE_BLOCKS = 2_000
MAX_PAGE_BYTES = 4 * 1024 * 1024
"""A page ends with the block that takes it past this."""


class Page(Row, frozen=True):
    """A page is empty if the peer has yet to get the first block, or no longer has it."""

    certified_height: Count
    blocks: Annotated[tuple[Block, ...], msgspec.Meta(max_length=MAX_PAGE_BLOCKS)]


_decode_page = msgspec.msgpack.Decoder(Page).decode


def serve_pages(network: "Network", replica: Replica) -> None:
    async def answer(_peer: str, request: bytes) -> bytes:
        try:
            first = msgspec.msgpack.decode(request, type=Annotated[int, msgspec.Meta(ge=1)])
        except msgspec.DecodeError as error:
            raise PeerError(f"asked for no height: {error}") from None
        try:
            return encode(read_page(replica, first))
        except Pruned:
            return encode(Page(replica.certified_height, ()))

    network.serve(PROTOCOL, answer)


def read_page(replica: Replica, first: Count) -> Page:
    blocks: list[Block] = []
    size_bytes = 0
    for height in range(first, min(first + MAX_PAGE_BLOCKS, replica.certified_height + 1)):
        blocks.append(block := replica.block_at(height))
        size_bytes += sum(map(len, block.records)) + 100 * len(block.certificate.commit.votes)
        if size_bytes > MAX_PAGE_BYTES:
            break
    return Page(replica.certified_height, tuple(blocks))


async def fetch_page(network: "Network", peer: str, first: Count) -> Page:
    """The blocks from `first` on, in order but not yet verified."""
    response = await network.request(peer, PROTOCOL, encode(first))
    try:
        page = _decode_page(response)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise ForgedBlock(f"The page does not decode: {error}.") from None
    for height, block in enumerate(page.blocks, first):
        if block.certificate.header.height != height:
            raise ForgedBlock(f"The page has another block in the place of block {height}.")
    return page
