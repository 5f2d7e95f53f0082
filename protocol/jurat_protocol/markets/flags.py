"""What the markets say of a post or a claim, for the feeds and searches that show it."""

from jurat_protocol.markets.betting import get_open_book, place_bet
from jurat_protocol.markets.model import get_latest_market
from jurat_protocol.markets.positions import Side
from jurat_protocol.markets.subjects import compute_page_id, find_subject, get_content
from jurat_protocol.state import State
from jurat_protocol.urls import normalise_url, read_route
from jurat_protocol.values import Address, Amount, Id, Url


def is_flagged(state: State, subject: Id) -> bool:
    """By its own latest market, or by that of the page that it links to or the claim it carries."""
    if _is_market_flagged(state, subject):
        return True
    if (content := get_content(state, subject)) is None:
        return False
    if is_url_flagged(state, content.url):
        return True
    return content.claim is not None and is_flagged(state, content.claim)


def is_url_flagged(state: State, url: Url) -> bool:
    """A site that has no routes ignores them, so adding one sheds no flag that no jury lifts."""
    page = normalise_url(url)
    own = get_latest_market(state, compute_page_id(page + read_route(url)))
    if own is not None and (own.is_flagged or own.verdict is not None):
        return own.is_flagged
    return _is_market_flagged(state, compute_page_id(page))


def stake_own_upvote(state: State, author: Address, post_id: Id, amount: Amount) -> None:
    """Open a new post's market with the bet that its community requires, however small."""
    subject, book = find_subject(state, post_id, url=""), get_open_book(state, post_id)
    place_bet(state, author, subject, book, Side.UP, book.plan_bet(Side.UP, amount))


def _is_market_flagged(state: State, subject: Id) -> bool:
    market = get_latest_market(state, subject)
    return market is not None and market.is_flagged
