"""Which addresses each sitemap lists.

Keys are hashes, so they spread evenly. One sitemap takes those that start with some hex digits,
and the first thousand keys of a kind show how many digits that needs. No table is read whole.
"""

import re
from collections.abc import Iterator

import trio

from jurat_node.gateway.pages.subjects import KINDS, Kind
from jurat_node.views.deny.screen import is_denied
from jurat_node.views.public import PublicNode
from jurat_protocol.errors import NotFound
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.posts import Post, PostStatus
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.values import SHA256_MULTIHASH

USUAL_ADDRESSES = 1_000
MAX_ADDRESSES = 10_000
MAX_DIGITS = 3
"""The format allows 50,000 addresses in a sitemap, and as many sitemaps in the index."""
TURN_ROWS = 100


def list_sitemaps(node: PublicNode) -> Iterator[str]:
    for letter, kind in KINDS.items():
        rows = kind.table.under(node.replica.view(), b"", USUAL_ADDRESSES + 1)
        if len(rows) > USUAL_ADDRESSES:
            last = rows[-1][0].removeprefix(_get_stem(kind)).hex()
            digits = min(len(last) - len(last.lstrip("0")) + 1, MAX_DIGITS)
            yield from (f"/sitemap-{letter}{number:0{digits}x}.xml" for number in range(16**digits))
        elif rows:
            yield f"/sitemap-{letter}.xml"


async def list_addresses(node: PublicNode, name: str) -> list[str]:
    """`name` is a kind's letter and then the digits."""
    letter, digits = name[:1], name[1:]
    if letter not in KINDS or not re.fullmatch(f"[0-9a-f]{{0,{MAX_DIGITS}}}", digits):
        raise NotFound("There is no such sitemap.")
    kind, addresses = KINDS[letter], []
    start, last = (_get_stem(kind) + bytes.fromhex(digits.ljust(4, pad)) for pad in "0f")
    for _ in range(MAX_ADDRESSES // TURN_ROWS):
        rows = kind.table.between(node.replica.view(), start, last + AFTER_ALL_KEYS, TURN_ROWS)
        addresses += [f"/{letter}/{kind.spell(k)}" for k, row in rows if _is_listed(node, k, row)]
        if len(rows) < TURN_ROWS:
            break
        start = rows[-1][0] + b"\0"
        await trio.lowlevel.checkpoint()
    return addresses


def _get_stem(kind: Kind) -> bytes:
    return b"" if kind.table is ACCOUNTS else SHA256_MULTIHASH


def _is_listed(node: PublicNode, key: bytes, row: object) -> bool:
    if isinstance(row, Post) and row.status is not PostStatus.PUBLISHED:
        return False
    return not (node.denied.entries and is_denied(node, key))
