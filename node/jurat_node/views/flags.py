"""What the markets say of a page, by whichever link they know it.

To the rules, each link to a page is a subject with markets of its own. Here one of those speaks for
the page, chosen so that opening a market on a fresh link is no cheaper than betting in the old one.
"""

from collections.abc import Iterator

from jurat_node.views.source import Source
from jurat_protocol.markets.model import MARKETS, Market, get_latest_market
from jurat_protocol.markets.subjects import get_content
from jurat_protocol.state import State
from jurat_protocol.urls import compute_url_id
from jurat_protocol.values import MAX_URL_CHARACTERS, Id, Url
from jurat_storage.indexes.claims import url_term
from jurat_storage.indexes.markets import MARKETS_BY_PAGE, Ranking
from jurat_storage.pages import identify_page, list_covering_pages


def is_flagged(source: Source, subject: Id) -> bool:
    return any(market.is_flagged for market in find_markets(source, source.replica.view(), subject))


def find_markets(source: Source, state: State, subject: Id) -> Iterator[Market]:
    """Those that can flag a post or claim: its own, its page's, and those of a claim it carries."""
    if market := get_latest_market(state, subject):
        yield market
    if (content := get_content(state, subject)) is None:
        return
    if content.url and (market := find_page_market(source, state, content.url)):
        yield market
    if content.claim is not None:
        yield from find_markets(source, state, content.claim)


def find_page_market(source: Source, state: State, url: Url) -> Market | None:
    """A site that has no routes ignores them, so adding one sheds no flag that no jury lifts."""
    page, *application = _list_pages(state, url)
    own = _find_speaker(source, state, page)
    if not application:
        return own or get_latest_market(state, compute_url_id(url))
    if own and (own.is_flagged or own.verdict):
        return own
    whole = _find_speaker(source, state, application[0])
    return whole if whole and whole.is_flagged else own


def aim(source: Source, state: State, subject: Id | None, url: Url) -> tuple[Id | None, Url]:
    """What a bet on a link must name to meet the others on its page, in a form that the rules take.

    Under version 1 a link is sent as it is given.
    """
    if subject is not None or not url or state.rules.version == 1:
        return subject, url
    page = identify_page(url)
    if market := _find_speaker(source, state, page):
        return market.subject, ""
    return None, page if len(page) <= MAX_URL_CHARACTERS else url


def _list_pages(state: State, url: Url) -> list[str]:
    """Version 1 drops a route, so all the routes of an application share its markets."""
    pages = list_covering_pages(url)
    return pages[-1:] if state.rules.version == 1 else pages


def _find_speaker(source: Source, state: State, page: str) -> Market | None:
    """A verdict that still stands, else the undecided market that leans most, else the newest."""
    term, database = url_term(page), source.replica.store.database

    def find_first(ranking: Ranking) -> Market | None:
        entries = MARKETS_BY_PAGE.scan(database, term + ranking, reverse=True)
        return next((MARKETS.require(state, key) for _, key in entries), None)

    if (newest := find_first(Ranking.ALL_BY_HEIGHT)) is None:
        return None
    if decided := find_first(Ranking.VERDICTS_BY_END):
        heir = get_latest_market(state, decided.subject)
        if (
            heir
            and heir.verdict
            and (state.params.markets.verdicts_stand or state.now < decided.due)
        ):
            return heir
    return find_first(Ranking.UNDECIDED_BY_MARGIN) or newest
