"""Files and holders that are not what they claim."""

import pytest
import trio

from jurat_node.evidence import download, reader
from jurat_node.evidence.errors import EvidenceMissing, MalformedEvidence
from jurat_node.evidence.unixfs import Link
from jurat_node.evidence.walk import MAX_BLOCK_BYTES, MAX_DEPTH, OpenFile
from jurat_node.evidence.wire import field
from jurat_node.formats.cids import DAG_PB, RAW, cid_of_block, format_cid
from jurat_node.network import bitswap_ledger
from tests.evidence.stores import Blocks, pieces, read, store
from tests.network.nodes import connected_nodes


def too_deep(blocks: Blocks) -> bytes:
    link = blocks.leaf(b"x")
    for _ in range(MAX_DEPTH + 1):
        link = blocks.node(link)
    return link.cid


def repeated(blocks: Blocks, data: bytes = b"") -> bytes:
    link = blocks.leaf(data)
    for _ in range(5):
        link = blocks.node(*[link] * 174)
    return link.cid


def enormous(blocks: Blocks) -> bytes:
    return repeated(blocks, b"x")


def understated(blocks: Blocks) -> bytes:
    return blocks.node(Link(blocks.leaf(b"more than one byte").cid, 1)).cid


def overstated(blocks: Blocks) -> bytes:
    return blocks.node(Link(blocks.leaf(b"x").cid, 1000)).cid


def oversized_block(blocks: Blocks) -> bytes:
    return blocks.leaf(bytes(MAX_BLOCK_BYTES + 1)).cid


def directory(blocks: Blocks) -> bytes:
    return blocks.put(DAG_PB, field(1, field(1, 1)))


def rubbish(blocks: Blocks) -> bytes:
    return blocks.put(DAG_PB, b"\x12\xff\xff\xff")


def foreign_link(blocks: Blocks) -> bytes:
    return blocks.node(Link(b"\x01\x55\x00\x01x", 1)).cid


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (too_deep, "links deep"),
        (repeated, "far more blocks"),
        (enormous, "above the limit"),
        (understated, "lies about the size"),
        (overstated, "lies about the size"),
        (oversized_block, "a block above"),
        (directory, "other than a file"),
        (rubbish, "cut short"),
        (foreign_link, "not a raw or dag-pb"),
    ],
)
async def test_a_malformed_file_is_refused_and_leaves_nothing(tmp_path, build, reason):
    async with connected_nodes(2) as (ours, theirs), store(ours, tmp_path) as evidence:
        theirs.bitswap.source = blocks = Blocks()
        with pytest.raises(MalformedEvidence, match=reason):
            await evidence.open(format_cid(build(blocks)))
        assert evidence.summary().used_bytes == 0


async def test_an_unusual_but_honest_layout_reads_in_order():
    blocks = Blocks()
    a, b, c = map(blocks.leaf, (b"a", b"b", b"c"))
    root = blocks.node(a, blocks.node(b, blocks.node(c, a)), c).cid
    file = OpenFile(root, blocks[root], blocks.load_block)
    assert b"".join([piece async for piece in file]) == b"abcac"


async def test_a_forged_block_is_not_stored_and_an_honest_holder_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(bitswap_ledger, "BLOCK_SECONDS", 0.3)
    monkeypatch.setattr(reader, "SEARCH_SECONDS", 0)
    root = cid_of_block(RAW, b"the truth")
    async with (
        connected_nodes(3) as (ours, liar, honest),
        store(ours, tmp_path / "ours") as evidence,
        store(honest, tmp_path / "honest") as holder,
    ):
        liar.bitswap.source = Blocks({root: b"a lie"})
        with pytest.raises(EvidenceMissing):
            await evidence.open(format_cid(root))
        # The lie arrived as a block that nobody had asked for.
        assert not ours.bitswap.source.has_block(cid_of_block(RAW, b"a lie"))
        monkeypatch.undo()
        assert await read(evidence, await holder.add(pieces(b"the truth"))) == b"the truth"


async def test_a_holder_that_stalls_costs_only_the_grace_period(tmp_path, monkeypatch):
    class Stalling(Blocks):
        async def load_block(self, cid: bytes) -> None:
            await trio.sleep_forever()

    monkeypatch.setattr(download, "GRACE_SECONDS", 0.2)
    monkeypatch.setattr(reader, "SEARCH_SECONDS", 0)
    async with connected_nodes(2) as (ours, theirs), store(ours, tmp_path) as evidence:
        theirs.bitswap.source = blocks = Stalling()
        with pytest.raises(EvidenceMissing, match="too slowly"):
            await evidence.open(format_cid(blocks.leaf(b"never sent").cid))
