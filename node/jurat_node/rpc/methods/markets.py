"""Markets and their prices."""

from jurat_node.formats.links import Link, read_link
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.flags import aim
from jurat_node.views.markets import MarketSummary, MarketView, show_market, summarise_market
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.markets.model import MARKETS, Market, MarketStatus
from jurat_protocol.markets.subjects import find_subject
from jurat_protocol.values import Id
from jurat_storage.index import Index
from jurat_storage.indexes.markets import MARKETS_BY_SHELF, MARKETS_BY_SUBJECT, get_shelf


@public
async def market_get(node: Node, subject: Id | None = None, url: Link = "") -> MarketView:
    """A market by its own id, or the latest one on a post, claim or URL.

    For a URL that has had none, it is the one that speaks for the page under another link.
    """
    return show_market(node, subject, url)


@public
async def market_list(
    node: Node,
    status: MarketStatus | None = None,
    is_flagged: bool | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[MarketSummary]:
    """Markets, newest first."""
    return _list(node, MARKETS_BY_SHELF, get_shelf(status, is_flagged), after, limit)


@public
async def market_list_by_subject(
    node: Node,
    subject: Id | None = None,
    url: Link = "",
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[MarketSummary]:
    """All the markets that a post, claim or URL has had, newest first. There may be none."""
    state = node.replica.view()
    found = find_subject(state, *aim(node, state, subject, read_link(url)))
    return _list(node, MARKETS_BY_SUBJECT, found.id, after, limit)


def _list(
    node: Node, index: Index[Market], prefix: bytes, after: bytes | None, limit: int
) -> Page[MarketSummary]:
    state = node.replica.view()
    entries = index.scan(node.replica.store.database, prefix, after, reverse=True)
    markets = ((at, MARKETS.require(state, key)) for at, key in entries)
    return paginate(((at, summarise_market(node, state, each)) for at, each in markets), limit)
