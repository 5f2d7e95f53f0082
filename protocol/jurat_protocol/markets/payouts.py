"""Paying markets out. They queue, so that a block pays only so many bettors, however many wait."""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Cause
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import SeatStatus, get_latest_panel
from jurat_protocol.ledger.money import get_balance, move
from jurat_protocol.markets.model import HOLDINGS, MARKETS, Market, MarketStatus, set_status
from jurat_protocol.markets.positions import Position, Side
from jurat_protocol.state import AFTER_ALL_KEYS, State, Table, ordinal
from jurat_protocol.values import RESERVE, Amount, Count, Id, Row

MAX_PAYOUTS_PER_BLOCK = 250


class _Progress(Row, frozen=True):
    queued: Count = 0
    settled: Count = 0
    next_bettor: bytes = b""
    """Where to go on in the market at the head of the queue."""


_QUEUE = Table("market_payout", bytes)
_PROGRESS = Table("market_payout_progress", _Progress)


def start_paying(state: State, market: Market) -> None:
    set_status(state, market, MarketStatus.PAYING)
    progress = _PROGRESS.get(state, b"") or _Progress()
    _QUEUE.put(state, ordinal(progress.queued), market.id)
    _PROGRESS.put(state, b"", replace(progress, queued=progress.queued + 1))
    if progress.queued == progress.settled:
        pay_out.set(state, b"", after=0)


@deadline("market.payout")
def pay_out(state: State, _: bytes) -> None:
    progress, allowance = _PROGRESS.require(state, b""), MAX_PAYOUTS_PER_BLOCK
    while allowance and progress.settled < progress.queued:
        market_id = _QUEUE.require(state, ordinal(progress.settled))
        state.cause = Cause(state.cause.kind, market_id)
        paid, next_bettor = _pay_bettors(state, market_id, progress.next_bettor, allowance)
        progress, allowance = replace(progress, next_bettor=next_bettor), allowance - paid
        if not next_bettor:
            _empty_escrow(state, MARKETS.require(state, market_id))
            _QUEUE.delete(state, ordinal(progress.settled))
            progress = replace(progress, settled=progress.settled + 1)
    _PROGRESS.put(state, b"", progress)
    if progress.settled < progress.queued:
        pay_out.set(state, b"", after=0)


def _pay_bettors(state: State, market_id: Id, first: bytes, limit: int) -> tuple[int, bytes]:
    """Returns how many were paid, and who comes next if anyone does."""
    market = MARKETS.require(state, market_id)
    fees, reason = market.fees, "market payout" if market.winner else "bets refunded"
    rows = HOLDINGS.between(state, market_id + first, market_id + AFTER_ALL_KEYS, limit + 1)
    for key, holding in rows[:limit]:
        payout, fee = market.book.settle(holding.position, market.winner)
        HOLDINGS.put(state, key, replace(holding, payout=payout))
        move(state, market_id, key.removeprefix(market_id), payout, reason)
        fees += fee
    MARKETS.put(state, market_id, replace(market, fees=fees))
    return len(rows[:limit]), rows[limit][0].removeprefix(market_id) if rows[limit:] else b""


def _empty_escrow(state: State, market: Market) -> None:
    """Jurors are paid alike. The reserve gets all else: margins, levies, forfeits and rounding."""
    if market.winner and (panel := get_latest_panel(state, market.id)):
        voters = panel.get_seats(SeatStatus.VOTED)
        fees = _fund_audit(state, market) if market.book.levy else market.fees
        for seat in voters:
            move(state, market.id, seat.juror, fees // len(voters), "audit fee")
    move(state, market.id, RESERVE, get_balance(state, market.id), "market's remainder")
    set_status(state, market, MarketStatus.SETTLED)


def _fund_audit(state: State, market: Market) -> Amount:
    """The reserve has the levies of the markets that were not picked, and pays for one that was."""
    fees, escrow = max(market.fees, market.book.params.audit_cost), get_balance(state, market.id)
    grant = min(max(fees - escrow, 0), get_balance(state, RESERVE))
    move(state, RESERVE, market.id, grant, "audit's cost")
    return min(fees, escrow + grant)


@invariant
def markets_can_pay_at_every_ending(state: State) -> Iterator[str]:
    for _, market in MARKETS.under(state, b""):
        holdings = [holding for _, holding in HOLDINGS.under(state, market.id)]
        unpaid = [each.position for each in holdings if each.payout is None]
        escrow, name = get_balance(state, market.id), f"market {market.id.hex()}"
        if sum((each.position for each in holdings), Position()) != market.book.total:
            yield f"the positions in {name} do not add up to its book"
        if market.status is MarketStatus.SETTLED:
            if escrow or unpaid:
                yield f"the settled {name} still holds or owes credits"
            continue
        for winner in [market.winner] if market.status is MarketStatus.PAYING else [None, *Side]:
            owed = market.fees + sum(sum(market.book.settle(each, winner)) for each in unpaid)
            if owed > escrow or (winner is None and owed != escrow):
                yield f"{name} holds {escrow} and would owe {owed} if the winner were {winner}"
