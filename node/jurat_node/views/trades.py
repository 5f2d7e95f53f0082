"""A market's trades, which make its chart."""

from collections.abc import Iterator

from jurat_node.views.pages import View
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.markets.betting import Traded
from jurat_protocol.markets.book import Prices
from jurat_protocol.markets.model import MarketMoved, MarketStatus
from jurat_protocol.markets.positions import Side, Sides
from jurat_protocol.values import Amount, Count, Id, Timestamp


class TradeView(View, frozen=True):
    """One point of a chart: a trade, and the market after it. `prices` are the maker's."""

    height: Count
    time: Timestamp
    bettor: Who
    side: Side
    is_sale: bool
    amount: Amount
    shares: Amount
    weights: Sides
    prices: Prices | None
    is_flagged: bool


def read_trades(source: Source, market: Id, after: bytes) -> Iterator[tuple[bytes, TradeView]]:
    for logged in source.replica.store.history.events(market, after):
        match logged.emitted.event:
            case MarketMoved(status=status) if status is not MarketStatus.OPEN:
                return
            case Traded() as trade:
                time = source.replica.head_at(logged.height).time
                view = TradeView(
                    height=logged.height,
                    time=time,
                    bettor=show_who(source, trade.bettor),
                    side=trade.side,
                    is_sale=trade.is_sale,
                    amount=trade.amount,
                    shares=trade.shares,
                    weights=trade.weights,
                    prices=trade.prices,
                    is_flagged=trade.is_flagged,
                )
                yield logged.position, view
