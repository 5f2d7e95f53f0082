"""Markets as the state holds them.

    open --period ends--> drawing --picked--> auditing --verdict or none--> paying --> settled
      |                      |                                               ^
      +-- nothing at risk ---+-- not picked ---------------------------------+

A market with no winner refunds. A subject can have one market after another, never two at once.
"""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.growth import Since
from jurat_protocol.markets.book import Book
from jurat_protocol.markets.positions import Position, Side
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Amount, Count, Hash, Id, Moment, Row

MAX_REASON_CHARACTERS = 200

Reason = Annotated[str, Meta(max_length=MAX_REASON_CHARACTERS)]


class MarketStatus(StrEnum):
    OPEN = "open"
    DRAWING = "drawing"
    AUDITING = "auditing"
    PAYING = "paying"
    SETTLED = "settled"


class SubjectKind(StrEnum):
    POST = "post"
    CLAIM = "claim"
    URL = "url"


class Subject(Row, frozen=True):
    id: Id
    kind: SubjectKind
    author: Address | None = None
    url: str = ""
    """The subject itself, or the page that it links to."""
    claim: Id | None = None
    """The claim that a post carries."""


class Market(Row, frozen=True):
    id: Id
    subject: Id
    height: Count
    book: Book
    due: Moment
    """When betting ends, then when the draw is given up, then when the verdict can be reopened."""
    status: MarketStatus = MarketStatus.OPEN
    bettors: Count = 0
    audit_seed: Hash | None = None
    winner: Side | None = None
    fees: Amount = 0
    """What has been set aside for the jury from the payouts so far."""
    precedent: Annotated[Side | None, Since(2)] = None
    """The last verdict of the subject's earlier markets."""
    flag_ends: Annotated[Moment | None, Since(2)] = None
    """Set when betting closes on a flag that will lapse."""
    has_lapsed: Annotated[bool, Since(2)] = False
    """Its bets flag no more: their time is over, or another market has followed."""

    @property
    def verdict(self) -> Side | None:
        return self.winner or self.precedent

    @property
    def is_flagged(self) -> bool:
        if self.verdict is not None:
            return self.verdict is Side.DOWN
        return not self.has_lapsed and self.book.weights.down > self.book.weights.up


class Holding(Row, frozen=True):
    height: Count
    position: Position = Position()
    payout: Amount | None = None
    reason: Annotated[Reason, Since(2)] = ""
    """Why the bettor flags the subject."""


class MarketMoved(Event, frozen=True):
    """A market's status changed. From `paying` on, no winner means a refund."""

    kind = "market.status"
    market: Id
    subject: Id
    status: MarketStatus
    winner: Side | None


MARKETS = Table("market", Market)
SUBJECTS = Table("market_subject", Subject)
LATEST_MARKETS = Table("latest_market", bytes)
"""Keyed by subject."""
HOLDINGS = Table("holding", Holding)
"""Keyed by market, then bettor."""


def get_latest_market(state: State, subject: Id) -> Market | None:
    market_id = LATEST_MARKETS.get(state, subject)
    return None if market_id is None else MARKETS.require(state, market_id)


def set_status(state: State, market: Market, status: MarketStatus) -> Market:
    market = replace(market, status=status)
    MARKETS.put(state, market.id, market)
    state.emit(MarketMoved(market.id, market.subject, status, market.winner))
    return market
