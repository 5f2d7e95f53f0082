"""Every page that has a final verdict or a live flag, for readers who must not say what they read.

A page is known by its term in the indexes, a hash whose first hex digit is its part of the list.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from jurat_node.views.deny.screen import is_denied
from jurat_node.views.flags import find_page_market
from jurat_node.views.pages import View
from jurat_node.views.source import Source
from jurat_node.views.standing import Standing, combine, find_checks, get_standing
from jurat_protocol.claims.model import STATEMENTS
from jurat_protocol.markets.model import MARKETS, SUBJECTS
from jurat_protocol.state import AFTER_ALL_KEYS, State
from jurat_protocol.values import Id
from jurat_storage.index import TERM_BYTES, Index
from jurat_storage.indexes.checks import CHECKS_BY_URL
from jurat_storage.indexes.markets import MARKETS_BY_PAGE
from jurat_storage.pages import list_covering_pages

PARTS = tuple("0123456789abcdef")
MAX_PAGES = 5_000
"""How many checked pages of one part are read, and then how many with markets."""

_FINAL = (Standing.REFUTED, Standing.UNPROVEN, Standing.UPHELD)


class Mark(View, frozen=True):
    standing: Standing
    """Never `contested`."""
    claim: Id | None
    """The check that speaks most against the page, and of those the one with the largest bond."""
    market: Id | None
    """The one that flags it."""


def list_pages(source: Source, part: str) -> Iterator[tuple[bytes, str]]:
    """The term and a link of each page that may have a mark. The caller may pause between them."""
    for term, key in islice(_walk(source, CHECKS_BY_URL, part), MAX_PAGES):
        yield term, STATEMENTS.require(source.replica.view(), key).url
    for term, key in islice(_walk(source, MARKETS_BY_PAGE, part), MAX_PAGES):
        state = source.replica.view()
        yield term, SUBJECTS.require(state, MARKETS.require(state, key).subject).url


def find_mark(source: Source, url: str) -> Mark | None:
    """A route that a jury has cleared has an empty mark, or it would get its application's flag."""
    if source.denied.covers_url(url):
        return None
    state = source.replica.view()
    standing, claim = _judge(source, state, url)
    market = find_page_market(source, state, url)
    if market and (_is_withheld(source, market.id) or _is_withheld(source, market.subject)):
        market = None
    flag = market.id if market and market.is_flagged else None
    is_judged_route = market and market.verdict and len(list_covering_pages(url)) > 1
    return Mark(standing, claim, flag) if claim or flag or is_judged_route else None


def _judge(source: Source, state: State, url: str) -> tuple[Standing, Id | None]:
    final = [
        (_FINAL.index(standing), -check.bond, check.id)
        for check in find_checks(source, state, url, None)
        if (standing := get_standing(state, check)) in _FINAL and not _is_withheld(source, check.id)
    ]
    return combine(_FINAL[rank] for rank, *_ in final), min(final)[-1] if final else None


def _is_withheld(source: Source, record: Id) -> bool:
    return bool(source.denied.entries) and is_denied(source, record)


def _walk(source: Source, index: Index[Any], part: str) -> Iterator[tuple[bytes, bytes]]:
    """Each term once, with the key of its first row."""
    after = bytes.fromhex(f"{part}0")
    while entry := next(index.scan(source.replica.store.database, b"", after), None):
        term = entry.position[:TERM_BYTES]
        if not term.hex().startswith(part):
            return
        yield term, entry.key
        after = term + AFTER_ALL_KEYS
