"""What the markets say of a page, by whichever link they know it.

To the rules, each link to a page is a subject with markets of its own. Here one of those speaks for
the page, chosen so that opening a market on a fresh link is no cheaper than betting in the old one.
"""

from collections.abc import Iterator

from jurat_node.node import Node
from jurat_protocol.markets.model import MARKETS, Market, get_latest_market
from jurat_protocol.markets.subjects import get_content
from jurat_protocol.state import State
from jurat_protocol.urls import compute_url_id
from jurat_protocol.values import Id, Url
from jurat_storage.indexes.claims import url_term
from jurat_storage.indexes.markets import MARKETS_BY_PAGE, Ranking
from jurat_storage.pages import list_covering_pages


def is_flagged(node: Node, subject: Id) -> bool:
    return any(market.is_flagged for market in find_markets(node, node.replica.view(), subject))


def find_markets(node: Node, state: State, subject: Id) -> Iterator[Market]:
    """Those that can flag a post or claim: its own, its page's, and those of a claim it carries."""
    if market := get_latest_market(state, subject):
        yield market
    if (content := get_content(state, subject)) is None:
        return
    if content.url and (market := find_page_market(node, state, content.url)):
        yield market
    if content.claim is not None:
        yield from find_markets(node, state, content.claim)


def find_page_market(node: Node, state: State, url: Url) -> Market | None:
    """A verdict that still stands, else the undecided market that leans most, else the newest."""
    # The rules drop a route, so all the routes of an application share its markets.
    page, database = url_term(list_covering_pages(url)[-1]), node.replica.store.database

    def find_first(ranking: Ranking) -> Market | None:
        entries = MARKETS_BY_PAGE.scan(database, page + ranking, reverse=True)
        return next((MARKETS.require(state, key) for _, key in entries), None)

    if (newest := find_first(Ranking.ALL_BY_HEIGHT)) is None:
        return get_latest_market(state, compute_url_id(url))
    if (decided := find_first(Ranking.VERDICTS_BY_END)) and state.now < decided.due:
        return decided
    return find_first(Ranking.UNDECIDED_BY_MARGIN) or newest
