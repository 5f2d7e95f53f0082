"""The end of a flag that no jury has upheld."""

from msgspec.structs import replace

from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.markets.model import MARKETS, Market
from jurat_protocol.state import State
from jurat_protocol.values import Id


class FlagLapsed(Event, frozen=True):
    """A market's bets no longer flag its subject: their time is over, or a new market opened."""

    kind = "market.lapsed"
    market: Id
    subject: Id


def can_lapse(market: Market) -> bool:
    return bool(market.book.params.flag_period) and market.is_flagged and market.verdict is None


def lapse(state: State, market: Market) -> None:
    if can_lapse(market):
        MARKETS.put(state, market.id, replace(market, has_lapsed=True))
        state.emit(FlagLapsed(market.id, market.subject))


@deadline("market.flag_ends")
def end_flag(state: State, market_id: bytes) -> None:
    lapse(state, MARKETS.require(state, market_id))
