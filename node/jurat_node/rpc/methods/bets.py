"""A bettor's side of the markets: what a trade would give, and what positions stand to get."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.bets import (
    BetQuote,
    HoldingView,
    PositionView,
    SaleQuote,
    quote_bet,
    quote_sale,
    show_position,
)
from jurat_node.views.markets import find_market, summarise_market
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.markets.model import HOLDINGS, MARKETS
from jurat_protocol.markets.positions import Side
from jurat_protocol.params.markets import Design
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.values import Address, Amount, Id, Url
from jurat_storage.indexes.markets import HOLDINGS_BY_BETTOR


@public
async def bet_quote(
    node: Node,
    side: Side,
    amount: Amount,
    subject: Id | None = None,
    url: Url = "",
    design: Design | None = None,
) -> BetQuote:
    """What a bet would do now, also where it would open the market."""
    return quote_bet(node, side, amount, subject, url, design)


@public
async def sale_quote(
    node: Node, market: Id, seller: Address, side: Side, shares: Amount
) -> SaleQuote:
    """What the maker would give now for shares that the seller holds."""
    return quote_sale(node, market, seller, side, shares)


@public
async def position_list(
    node: Node, market: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[PositionView]:
    """Everyone's positions in a market, by address."""
    state = node.replica.view()
    found = find_market(state, market)
    start = found.id + (after or b"") + b"\0"
    rows = HOLDINGS.between(state, start, found.id + AFTER_ALL_KEYS, limit + 1)
    return paginate(
        ((key[-20:], show_position(node, found, key[-20:], row)) for key, row in rows), limit
    )


@public
async def position_get(node: Node, market: Id, account: Address) -> PositionView | None:
    """One account's position in a market, if it has one."""
    state = node.replica.view()
    found = find_market(state, market)
    holding = HOLDINGS.get(state, found.id + account)
    return None if holding is None else show_position(node, found, account, holding)


@public
async def holding_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[HoldingView]:
    """An account's positions in all markets, newest first."""
    state = node.replica.view()

    def show(key: bytes) -> HoldingView:
        market = MARKETS.require(state, key.removesuffix(account))
        own = show_position(node, market, account, HOLDINGS.require(state, key))
        return HoldingView(summarise_market(node, state, market), own)

    entries = HOLDINGS_BY_BETTOR.scan(node.replica.store.database, account, after, reverse=True)
    return paginate(((at, show(key)) for at, key in entries), limit)
