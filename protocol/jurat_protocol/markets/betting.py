"""Betting, which opens a market if there is none, and selling shares back to the maker."""

from msgspec.structs import replace

from jurat_protocol.errors import BlankText, Refusal, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.money import AmountTooSmall, charge
from jurat_protocol.markets.audits import end_betting
from jurat_protocol.markets.book import Book, Prices
from jurat_protocol.markets.lapses import lapse
from jurat_protocol.markets.model import (
    HOLDINGS,
    LATEST_MARKETS,
    MARKETS,
    SUBJECTS,
    Holding,
    Market,
    MarketStatus,
    Reason,
    Subject,
    get_latest_market,
    set_status,
)
from jurat_protocol.markets.positions import Position, Side, Sides
from jurat_protocol.markets.subjects import find_subject
from jurat_protocol.params.markets import Design
from jurat_protocol.state import State
from jurat_protocol.values import (
    Address,
    Amount,
    Id,
    Url,
    derive_id,
    is_blank,
    show_amount,
    show_period,
)


class PriceMoved(Refusal):
    """The trade would give less than the limit that the trader set."""


class OtherDesign(Refusal):
    """The market is already open, with another design than the bet asks for."""


class TooFewShares(Refusal):
    """The account holds fewer shares than it offers. A stake in the pool cannot be sold."""


class PlaceBet(Payload, frozen=True):
    """Bet `down` that a jury would call something spam, a scam or impersonation, or `up` that not.

    Name a post, claim or market in `subject`, or else a `url`. The first bet opens the market, and
    may choose its `design`. A bet whose quoted `returns` would be below `min_return` is refused.
    """

    kind = "market.bet"
    side: Side
    amount: Amount
    subject: Id | None = None
    url: Url = ""
    min_return: Amount = 0
    design: Design | None = None


class RaiseFlag(Payload, frozen=True):
    """Bet `down`, as `market.bet` does, and say why. A later reason replaces an earlier one."""

    kind = "market.flag"
    amount: Amount
    reason: Reason
    subject: Id | None = None
    url: Url = ""
    min_return: Amount = 0
    design: Design | None = None


class SellShares(Payload, frozen=True):
    """Sell shares back to the maker. The proceeds are paid only if a jury decides the market."""

    kind = "market.sell"
    market: Id
    side: Side
    shares: Amount
    min_proceeds: Amount = 0


class Traded(Event, frozen=True):
    """A bet or a sale, of `amount` credits, and how the market stood after it."""

    kind = "market.traded"
    market: Id
    subject: Id
    bettor: Address
    side: Side
    is_sale: bool
    amount: Amount
    shares: Amount
    weights: Sides
    prices: Prices | None
    is_flagged: bool


class MakerOpened(Event, frozen=True):
    """Both sides reached the threshold, and the margin on their bets seeded the maker."""

    kind = "market.maker"
    market: Id
    seed: Amount


@rule(PlaceBet)
def process_bet(state: State, act: Act, bet: PlaceBet) -> None:
    _accept_bet(state, act.author, bet)


@rule(RaiseFlag)
def process_flag(state: State, act: Act, flag: RaiseFlag) -> None:
    if is_blank(flag.reason):
        raise BlankText("The reason is blank. A flag with none is a plain bet down.")
    bet = PlaceBet(Side.DOWN, flag.amount, flag.subject, flag.url, flag.min_return, flag.design)
    key = _accept_bet(state, act.author, bet) + act.author
    HOLDINGS.put(state, key, replace(HOLDINGS.require(state, key), reason=flag.reason))


@rule(SellShares)
def process_sale(state: State, act: Act, sale: SellShares) -> None:
    market = MARKETS.find(state, sale.market)
    trade = plan_sale(state, market, act.author, sale.side, sale.shares)
    if trade.held < sale.min_proceeds:
        raise PriceMoved(
            f"The sale would bring {show_amount(trade.held)} credits, "
            f"below its limit of {show_amount(sale.min_proceeds)}."
        )
    _record_trade(state, market, act.author, sale.side, trade)


def plan_bet(state: State, subject: Subject, bet: PlaceBet) -> tuple[Book, Position]:
    """The book that the bet would go into, and what it would add. Quotes come from here too."""
    book = get_open_book(state, subject.id, bet.design)
    if bet.amount < book.params.min_bet:
        raise AmountTooSmall(f"A bet is at least {show_amount(book.params.min_bet)} credits.")
    return book, book.plan_bet(bet.side, bet.amount)


def plan_sale(
    state: State, market: Market, seller: Address, side: Side, shares: Amount
) -> Position:
    _check_is_open(state, market)
    holding = HOLDINGS.get(state, market.id + seller)
    owned = holding.position.shares[side] if holding else 0
    if shares > owned or not owned:
        raise TooFewShares(f"The account holds {show_amount(owned)} {side} shares of this market.")
    if not shares:
        raise AmountTooSmall("A sale is of more than 0 shares.")
    return market.book.plan_sale(side, shares)


def get_open_book(state: State, subject: Id, design: Design | None = None) -> Book:
    """The book of the subject's open market, or an empty one if a bet would open a market."""
    market = get_latest_market(state, subject)
    if market is None or _can_be_followed(state, market):
        params = state.params.markets
        follows_flag = bool(params.audit_levy and market and market.is_flagged)
        return Book(design or params.design, params, follows_flag=follows_flag)
    _check_is_open(state, market)
    if design not in (None, market.book.design):
        raise OtherDesign(f"The market is already open as a {market.book.design}.")
    return market.book


def place_bet(
    state: State, bettor: Address, subject: Subject, book: Book, side: Side, trade: Position
) -> None:
    market = get_latest_market(state, subject.id)
    if market is None or market.status is not MarketStatus.OPEN:
        market = _open_market(state, subject, book, previous=market)
    charge(state, bettor, market.id, trade.paid, "bet")
    _record_trade(state, market, bettor, side, trade)


def _accept_bet(state: State, bettor: Address, bet: PlaceBet) -> Id:
    """Returns the id of the market."""
    subject = find_subject(state, bet.subject, bet.url)
    book, trade = plan_bet(state, subject, bet)
    if (returns := book.compute_return(trade, bet.side)) < bet.min_return:
        raise PriceMoved(
            f"The bet would return {show_amount(returns)} credits, "
            f"below its limit of {show_amount(bet.min_return)}."
        )
    place_bet(state, bettor, subject, book, bet.side, trade)
    return LATEST_MARKETS.require(state, subject.id)


def _can_be_followed(state: State, market: Market) -> bool:
    has_ended = market.status in (MarketStatus.PAYING, MarketStatus.SETTLED)
    return has_ended and (market.winner is None or market.due <= state.now)


def _check_is_open(state: State, market: Market) -> None:
    if market.winner and market.due > state.now:
        wait = show_period(market.due - state.now)
        raise WrongPhase(f"A jury has decided this. A new market can open in {wait}.")
    if market.status is not MarketStatus.OPEN or market.due <= state.now:
        raise WrongPhase("Betting in this market has closed.")


def _open_market(state: State, subject: Subject, book: Book, previous: Market | None) -> Market:
    market_id = derive_id("market", previous.id if previous else subject.id)
    SUBJECTS.put(state, subject.id, subject)
    LATEST_MARKETS.put(state, subject.id, market_id)
    due = end_betting.set(state, market_id, book.params.betting_period)
    market = Market(market_id, subject.id, state.height, book, due)
    if previous is not None:
        lapse(state, previous)
        market = replace(market, precedent=previous.verdict if book.params.verdicts_stand else None)
    return set_status(state, market, MarketStatus.OPEN)


def _record_trade(
    state: State, before: Market, bettor: Address, side: Side, trade: Position
) -> None:
    known = HOLDINGS.get(state, before.id + bettor)
    holding, book = known or Holding(state.height), before.book.add(trade)
    market = replace(before, book=book, bettors=before.bettors + (known is None))
    HOLDINGS.put(state, market.id + bettor, replace(holding, position=holding.position + trade))
    MARKETS.put(state, market.id, market)
    traded = Traded(
        market=market.id,
        subject=market.subject,
        bettor=bettor,
        side=side,
        is_sale=not trade.paid,
        amount=trade.paid or trade.held,
        shares=abs(trade.shares[side]),
        weights=book.weights,
        prices=book.compute_prices(),
        is_flagged=market.is_flagged,
    )
    state.emit(traded)
    if book.seed != before.book.seed:
        state.emit(MakerOpened(market.id, book.seed))
