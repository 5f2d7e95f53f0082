from enum import Enum
from functools import cache

from jurat_protocol.markets.lapses import can_lapse
from jurat_protocol.markets.model import (
    HOLDINGS,
    MARKETS,
    SUBJECTS,
    Holding,
    Market,
    MarketStatus,
    Subject,
    SubjectKind,
)
from jurat_protocol.state import ordinal
from jurat_protocol.values import Id
from jurat_storage import pages
from jurat_storage.index import Index, Join
from jurat_storage.indexes.claims import url_term


class Ranking(bytes, Enum):
    """The orders in which the markets on all the links to one page are listed."""

    VERDICTS_BY_END = b"v"
    UNDECIDED_BY_MARGIN = b"u"
    ALL_BY_HEIGHT = b"h"


@cache
def get_shelf(status: MarketStatus | None, is_flagged: bool | None) -> bytes:
    """Where the markets that pass a filter are listed. None stands for any."""
    return f"{status}/{is_flagged}/".encode()


def _list_shelves(_: Id, market: Market) -> list[bytes]:
    height, flags = ordinal(market.height), (None, market.is_flagged)
    return [
        get_shelf(status, is_flagged) + height
        for status in (None, market.status)
        for is_flagged in flags
    ]


def _list_rankings(_: Id, market: Market) -> list[bytes]:
    terms = [Ranking.ALL_BY_HEIGHT + ordinal(market.height)]
    if market.winner is not None:
        terms.append(Ranking.VERDICTS_BY_END + ordinal(market.due))
    elif market.status not in (MarketStatus.PAYING, MarketStatus.SETTLED) or can_lapse(market):
        weights = market.book.weights
        terms.append(Ranking.UNDECIDED_BY_MARGIN + ordinal(abs(weights.up - weights.down)))
    return terms


def _find_page(subject: Subject) -> bytes | None:
    return url_term(subject.url) if subject.kind is SubjectKind.URL else None


def _list_answerable(_: Id, market: Market) -> list[bytes]:
    is_flagged_by_bets = market.is_flagged and market.verdict is None
    has_deadline = market.status is MarketStatus.OPEN or market.flag_ends is not None
    return [b""] if is_flagged_by_bets and has_deadline else []


def _list_flaggers(key: bytes, holding: Holding) -> list[bytes]:
    weight = holding.position.weights.down
    return [key[:-20] + ordinal(weight)] if weight else []


FLAGS_BY_AUTHOR = Index(
    "flags_by_author",
    MARKETS,
    _list_answerable,
    join=Join(SUBJECTS, lambda market: market.subject, lambda subject: subject.author),
)
FLAGGERS_BY_MARKET = Index("flaggers_by_market", HOLDINGS, _list_flaggers)
"""Those who are down, by their weight."""
MARKETS_BY_PAGE = Index(
    "markets_by_page",
    MARKETS,
    _list_rankings,
    pages.EDITION,
    Join(SUBJECTS, lambda market: market.subject, _find_page),
)
MARKETS_BY_SHELF = Index("markets_by_shelf", MARKETS, _list_shelves)
MARKETS_BY_SUBJECT = Index(
    "markets_by_subject", MARKETS, lambda _, market: [market.subject + ordinal(market.height)]
)
HOLDINGS_BY_BETTOR = Index(
    "holdings_by_bettor", HOLDINGS, lambda key, holding: [key[-20:] + ordinal(holding.height)]
)
