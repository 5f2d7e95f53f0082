"""A bettor's side of the markets: what a trade would give, and what positions stand to get."""

from jurat_node.rpc.method import public
from jurat_node.rpc.methods.markets import MarketSummary, find_market, summarise_market
from jurat_node.service.node import Node
from jurat_node.views.flags import aim
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, View, paginate
from jurat_node.views.shared import Who, show_who
from jurat_protocol.ledger.money import InsufficientFunds, get_supply
from jurat_protocol.markets.betting import PlaceBet, plan_bet, plan_sale
from jurat_protocol.markets.book import Book, Prices
from jurat_protocol.markets.model import HOLDINGS, MARKETS, Holding, Market
from jurat_protocol.markets.positions import Position, Side, Sides
from jurat_protocol.markets.subjects import find_subject
from jurat_protocol.params.markets import Design
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.values import Address, Amount, Id, Share, Url
from jurat_storage.indexes.markets import HOLDINGS_BY_BETTOR


class BetQuote(View, frozen=True):
    """What a bet can win and lose. Unless a jury decides the market, it is refunded,
    less its part of the `levy` on unmatched stakes, which is given as if nobody else bets.

    `win` and `loss` hold if nobody else bets, `max_win` and `max_loss` once the bet is wholly
    matched. Wins are net of the jury's fee. `returns`, which is not, is what `min_return` limits.
    """

    design: Design
    pooled: Amount
    shares: Amount
    returns: Amount
    win: Amount
    loss: Amount
    max_win: Amount
    max_loss: Amount
    jury_fee: Share
    audit_chance: Share
    weights: Sides
    prices: Prices | None
    levy: Amount = 0


class SaleQuote(View, frozen=True):
    """The proceeds are paid only if a jury decides the market. `prices` are those after it."""

    proceeds: Amount
    prices: Prices | None


class PositionView(View, frozen=True):
    """`if_up` and `if_down` are the payouts after the jury's fee, were betting to close now."""

    bettor: Who
    position: Position
    if_up: Amount
    if_down: Amount
    payout: Amount | None
    reason: str = ""


class HoldingView(View, frozen=True):
    market: MarketSummary
    own: PositionView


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
    state, bet = node.replica.view(), PlaceBet(side, amount, subject, url, design=design)
    before, trade = plan_bet(state, find_subject(state, *aim(node, state, subject, url)), bet)
    if before.total.paid + amount > get_supply(state):
        raise InsufficientFunds("No account has that many credits.")
    book = before.add(trade)
    matched = book.add(Position(pool=Sides.only(side.opposite, book.total.pool[side])))
    return BetQuote(
        design=book.design,
        pooled=trade.pool[side],
        shares=trade.shares[side],
        returns=before.compute_return(trade, side),
        win=_compute_win(book, trade, side),
        loss=amount - book.settle(trade, side.opposite).payout,
        max_win=_compute_win(matched, trade, side),
        max_loss=amount,
        jury_fee=book.params.jury_fee,
        audit_chance=book.audit_chance,
        weights=book.weights,
        prices=book.compute_prices(),
        levy=book.settle(trade, None).fee,
    )


@public
async def sale_quote(
    node: Node, market: Id, seller: Address, side: Side, shares: Amount
) -> SaleQuote:
    """What the maker would give now for shares that the seller holds."""
    state = node.replica.view()
    found = find_market(state, market)
    trade = plan_sale(state, found, seller, side, shares)
    return SaleQuote(trade.held, found.book.add(trade).compute_prices())


@public
async def position_list(
    node: Node, market: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[PositionView]:
    """Everyone's positions in a market, by address."""
    state = node.replica.view()
    found = find_market(state, market)
    start = found.id + (after or b"") + b"\0"
    rows = HOLDINGS.between(state, start, found.id + AFTER_ALL_KEYS, limit + 1)
    return paginate(((key[-20:], _show(node, found, key[-20:], row)) for key, row in rows), limit)


@public
async def position_get(node: Node, market: Id, account: Address) -> PositionView | None:
    """One account's position in a market, if it has one."""
    state = node.replica.view()
    found = find_market(state, market)
    holding = HOLDINGS.get(state, found.id + account)
    return None if holding is None else _show(node, found, account, holding)


@public
async def holding_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[HoldingView]:
    """An account's positions in all markets, newest first."""
    state = node.replica.view()

    def show(key: bytes) -> HoldingView:
        market = MARKETS.require(state, key.removesuffix(account))
        own = _show(node, market, account, HOLDINGS.require(state, key))
        return HoldingView(summarise_market(node, state, market), own)

    entries = HOLDINGS_BY_BETTOR.scan(node.replica.store.database, account, after, reverse=True)
    return paginate(((at, show(key)) for at, key in entries), limit)


def _compute_win(book: Book, bet: Position, side: Side) -> Amount:
    return max(book.settle(bet, side).payout - bet.paid, 0)


def _show(node: Node, market: Market, bettor: Address, holding: Holding) -> PositionView:
    if_up, if_down = (market.book.settle(holding.position, side).payout for side in Side)
    who = show_who(node, bettor)
    return PositionView(who, holding.position, if_up, if_down, holding.payout, holding.reason)
