"""CIDs as IPFS programs write them, and files as a plain `ipfs add` lays them out."""

from base64 import b32encode
from hashlib import sha256

import pytest
from base58 import b58encode
from hypothesis import given
from hypothesis import strategies as st

from jurat_node.evidence import cids
from jurat_node.evidence.unixfs import Link
from jurat_node.evidence.wire import field
from jurat_node.formats.forms import InvalidValue, from_json
from jurat_protocol.values import Cid, multihash
from tests.evidence.stores import Blocks, read, store
from tests.network.nodes import connected_nodes

# What `ipfs add` gives an empty file, and `ipfs cid base32` of that.
OLD = "QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH"
NEW = "bafybeif7ztnhq65lumvvtr4ekcwd2ifwgm3awq4zfr3srh462rwyinlb4y"


@given(st.binary())
def test_ids_and_cids_are_the_bytes_that_the_specifications_give(block):
    hashed = b"\x12\x20" + sha256(block).digest()
    assert multihash(block) == hashed
    for prefix, head in ((cids.RAW, b"\x01\x55"), (cids.DAG_PB, b"\x01\x70")):
        assert cids.cid_of_block(prefix, block) == head + hashed
        assert cids.parse_cid(cids.format_cid(head + hashed)) == head + hashed
        assert not cids.is_supported(head + hashed[:-1])
        assert not cids.is_supported(head + hashed + b"\0")


@pytest.mark.parametrize(
    "text",
    [
        OLD,
        NEW.upper(),
        f" {NEW}\n",
        "z" + b58encode(cids.parse_cid(NEW)).decode(),
        f"ipfs://{OLD}",
        f"ipfs://{NEW}/?filename=a.jpg",
        f"ipfs://ipfs/{OLD}",
        f"/ipfs/{OLD}",
    ],
)
def test_a_field_takes_a_cid_in_any_spelling(text):
    assert from_json(text, Cid) == NEW


@pytest.mark.parametrize(
    "text",
    [
        OLD[:-1],
        OLD[:-1] + "0",
        "Qm" + "z" * 44,
        f"ipfs://{NEW}/inside.jpg",
        f"ipns://{NEW}",
        "b" + b32encode(b"\x01\x55\x1e\x20" + bytes(32)).decode().lower().rstrip("="),
    ],
)
def test_what_names_no_file_of_ours_is_refused(text):
    with pytest.raises(InvalidValue, match="not a CID"):
        from_json(text, Cid)


@pytest.mark.parametrize(
    ("url", "cid"),
    [
        (f"https://gateway.example/ipfs/{OLD}", NEW),
        (f"http://gateway.example:8080/ipfs/{NEW}/?filename=a.jpg#top", NEW),
        (f"https://{NEW}.ipfs.gateway.example/", NEW),
        (f"https://gateway.example/ipfs/{NEW}/inside.jpg", None),
        (f"https://{NEW}.ipfs.gateway.example/inside.jpg", None),
        (f"https://news.example/?next=/ipfs/{NEW}", None),
    ],
)
def test_the_file_that_a_gateways_url_names(url, cid):
    assert cids.find_gateway_cid(url) == cid


async def test_a_file_with_links_of_version_0_is_fetched_and_passed_on(tmp_path):
    blocks = Blocks()
    leaves = [blocks.put(cids.DAG_PB, field(1, field(1, 2) + field(2, x))) for x in (b"a", b"b")]
    root = blocks.node(*(Link(leaf[2:], 1) for leaf in leaves)).cid
    async with connected_nodes(2) as (ours, theirs), store(ours, tmp_path) as evidence:
        theirs.bitswap.source = blocks
        assert await read(evidence, cids.format_cid(root)) == b"ab"
        assert await theirs.bitswap.fetch(leaves[0], None) == (ours.peer_id, blocks[leaves[0]])
