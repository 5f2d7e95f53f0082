"""A file as UnixFS blocks, laid out as `ipfs add --cid-version=1` lays them out."""

from dataclasses import dataclass
from typing import BinaryIO

from jurat_node.evidence.errors import MalformedEvidence
from jurat_node.evidence.wire import Fields, field
from jurat_node.formats.cids import DAG_PB, RAW, cid_of_block, format_cid, is_supported, upgrade

CHUNK_BYTES = 262_144
LINKS_PER_NODE = 174
MAX_LINK_BYTES = 128

# Field numbers of dag-pb's node and link, and of the UnixFS message in a node's data.
_NODE_DATA, _NODE_LINK = 1, 2
_LINK_CID, _LINK_NAME, _LINK_TREE_BYTES = 1, 2, 3
_KIND, _CONTENT, _FILE_BYTES, _CHILD_BYTES = 1, 2, 3, 4
_KIND_RAW, _KIND_FILE = 0, 2


@dataclass(frozen=True)
class Link:
    cid: bytes
    file_bytes: int  # The content below this link.
    tree_bytes: int = 0  # The blocks below this link. We write it, and never trust it.


@dataclass(frozen=True)
class Node:
    """What a block holds of a file: its own content, then that of its links."""

    content: bytes
    links: list[Link]

    @property
    def file_bytes(self) -> int:
        return len(self.content) + sum(link.file_bytes for link in self.links)


def encode_node(links: list[Link]) -> bytes:
    sizes = [link.file_bytes for link in links]
    unixfs = field(_KIND, _KIND_FILE) + field(_FILE_BYTES, sum(sizes))
    unixfs += b"".join(field(_CHILD_BYTES, size) for size in sizes)
    return b"".join(map(_encode_link, links)) + field(_NODE_DATA, unixfs)


def _encode_link(link: Link) -> bytes:
    target = field(_LINK_CID, link.cid) + field(_LINK_NAME, b"")
    return field(_NODE_LINK, target + field(_LINK_TREE_BYTES, link.tree_bytes))


def decode_node(cid: bytes, block: bytes) -> Node:
    """The CID alone says what a block is: a raw one is content, whatever it looks like."""
    if cid.startswith(RAW):
        return Node(block, [])
    node = Fields(block)
    unixfs = Fields(node.string(_NODE_DATA))
    if unixfs.integers[_KIND] not in ([_KIND_FILE], [_KIND_RAW]):
        raise MalformedEvidence("the CID names something other than a file")
    children = list(map(_decode_link, node.strings[_NODE_LINK]))
    sizes = unixfs.integers[_CHILD_BYTES]
    if len(children) != len(sizes):
        raise MalformedEvidence("a block of the file does not give the size of each link")
    return Node(unixfs.string(_CONTENT), list(map(Link, children, sizes)))


def _decode_link(encoded: bytes) -> bytes:
    cid = upgrade(Fields(encoded).string(_LINK_CID)) if len(encoded) <= MAX_LINK_BYTES else b""
    if not is_supported(cid):
        raise MalformedEvidence("the file has a link that is not a raw or dag-pb CID with SHA2-256")
    return cid


class FileBuilder:
    """Turns a stream of bytes into blocks, holding one chunk and one node for each level."""

    def __init__(self) -> None:
        self._unchunked = bytearray()
        self._levels: list[list[Link]] = []
        self._blocks: dict[bytes, bytes] = {}

    def write(self, data: bytes) -> None:
        self._unchunked += data
        while len(self._unchunked) >= CHUNK_BYTES:
            self._cut_leaf()

    def finish(self) -> Link:
        if self._unchunked or not self._levels:
            self._cut_leaf()
        level = 0
        while level < len(self._levels) - 1 or len(self._levels[level]) > 1:
            self._close_node(level)
            level += 1
        return self._levels[level][0]

    def take_blocks(self) -> dict[bytes, bytes]:
        """The blocks made since the last call, by CID."""
        blocks, self._blocks = self._blocks, {}
        return blocks

    def _cut_leaf(self) -> None:
        chunk = bytes(self._unchunked[:CHUNK_BYTES])
        del self._unchunked[:CHUNK_BYTES]
        self._append(0, Link(self._emit(RAW, chunk), len(chunk), len(chunk)))

    def _append(self, level: int, link: Link) -> None:
        if level == len(self._levels):
            self._levels.append([])
        if len(self._levels[level]) == LINKS_PER_NODE:
            self._close_node(level)
        self._levels[level].append(link)

    def _close_node(self, level: int) -> None:
        links, self._levels[level] = self._levels[level], []
        block = encode_node(links)
        file_bytes = sum(link.file_bytes for link in links)
        tree_bytes = sum(link.tree_bytes for link in links) + len(block)
        self._append(level + 1, Link(self._emit(DAG_PB, block), file_bytes, tree_bytes))

    def _emit(self, prefix: bytes, block: bytes) -> bytes:
        cid = cid_of_block(prefix, block)
        self._blocks[cid] = block
        return cid


def cid_of(file: BinaryIO) -> str:
    builder = FileBuilder()
    while chunk := file.read(CHUNK_BYTES):
        builder.write(chunk)
        builder.take_blocks()
    return format_cid(builder.finish().cid)
