"""What a trade would give, and what positions stand to get."""

from jurat_node.views.flags import aim
from jurat_node.views.markets import MarketSummary, find_market
from jurat_node.views.pages import View
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.ledger.money import InsufficientFunds, get_supply
from jurat_protocol.markets.betting import PlaceBet, plan_bet, plan_sale
from jurat_protocol.markets.book import Book, Prices
from jurat_protocol.markets.model import Holding, Market
from jurat_protocol.markets.positions import Position, Side, Sides
from jurat_protocol.markets.subjects import find_subject
from jurat_protocol.params.markets import Design
from jurat_protocol.values import Address, Amount, Id, Share, Url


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


def quote_bet(
    source: Source, side: Side, amount: Amount, subject: Id | None, url: Url, design: Design | None
) -> BetQuote:
    state, bet = source.replica.view(), PlaceBet(side, amount, subject, url, design=design)
    before, trade = plan_bet(state, find_subject(state, *aim(source, state, subject, url)), bet)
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


def quote_sale(
    source: Source, market: Id, seller: Address, side: Side, shares: Amount
) -> SaleQuote:
    state = source.replica.view()
    found = find_market(state, market)
    trade = plan_sale(state, found, seller, side, shares)
    return SaleQuote(trade.held, found.book.add(trade).compute_prices())


def _compute_win(book: Book, bet: Position, side: Side) -> Amount:
    return max(book.settle(bet, side).payout - bet.paid, 0)


def show_position(
    source: Source, market: Market, bettor: Address, holding: Holding
) -> PositionView:
    if_up, if_down = (market.book.settle(holding.position, side).payout for side in Side)
    who = show_who(source, bettor)
    return PositionView(who, holding.position, if_up, if_down, holding.payout, holding.reason)
