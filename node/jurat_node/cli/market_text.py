"""Markets in words, for `jurat market`."""

from jurat_node.cli.output import short, who
from jurat_node.formats.notation import show_timestamp
from jurat_node.formats.text import excerpt
from jurat_node.views.bets import HoldingView, PositionView
from jurat_node.views.markets import MarketSummary
from jurat_node.views.trades import TradeView
from jurat_protocol.markets.book import Prices
from jurat_protocol.markets.model import MarketStatus
from jurat_protocol.markets.positions import Sides
from jurat_protocol.values import WHOLE, Share, show_amount

POSITION_HEADERS = ["paid", "pool", "shares", "sold for", "if up", "if down", "paid out"]
HOLDING_HEADERS = ["market", "status", *POSITION_HEADERS, "subject"]
MARKET_HEADERS = ["market", "status", "weights", "says", "subject"]
TRADE_HEADERS = ["time", "bettor", "trade", "weights", "prices"]


def percent(share: Share) -> str:
    return f"{100 * share / WHOLE:g}%"


def sides(amounts: Sides) -> str:
    return f"{show_amount(amounts.up)} up, {show_amount(amounts.down)} down"


def prices(asked: Prices | None) -> str:
    return f"{asked.up / WHOLE:.3f} up, {asked.down / WHOLE:.3f} down" if asked else ""


def about(market: MarketSummary) -> str:
    return excerpt(market.subject.text or market.subject.url)


def says(market: MarketSummary) -> str:
    if market.verdict:
        return f"a jury found it {'spam' if market.is_flagged else 'clean'}"
    if (flag := market.flag) is None:
        return "not flagged"
    people = "1 account" if flag.people == 1 else f"{flag.people:,} accounts"
    return f"flagged by {people} with {show_amount(flag.credits)} credits"


def stage(market: MarketSummary) -> str:
    is_refunded = market.status is MarketStatus.SETTLED and market.winner is None
    return "refunded" if is_refunded else market.status


def list_position(found: PositionView) -> list[str]:
    position = found.position
    return [
        show_amount(position.paid),
        sides(position.pool),
        sides(position.shares),
        *map(show_amount, (position.held, found.if_up, found.if_down)),
        "" if found.payout is None else show_amount(found.payout),
    ]


def list_holding(holding: HoldingView) -> list[str]:
    market = holding.market
    return [short(market.id), stage(market), *list_position(holding.own), about(market)]


def list_market(market: MarketSummary) -> list[str]:
    return [short(market.id), stage(market), sides(market.weights), says(market), about(market)]


def list_trade(trade: TradeView) -> list[str]:
    amount = show_amount(trade.amount)
    return [
        show_timestamp(trade.time),
        who(trade.bettor),
        f"sold {trade.side} for {amount}" if trade.is_sale else f"bet {amount} {trade.side}",
        sides(trade.weights),
        prices(trade.prices),
    ]
