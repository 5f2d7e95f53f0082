"""The pay of a jury and its reviewers. It depends on the reviews, and on no one's vote."""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.claims.model import Payout
from jurat_protocol.claims.payouts import compute_rating_fee, compute_top_fee, pay_jurors, with_rest
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import Panel, SeatStatus
from jurat_protocol.ledger.money import get_balance, move
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.reviews.model import get_review
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Amount, Count, Id, Purse, Row, Share, derive_id


class Fees(Row, frozen=True):
    top_fee: Amount
    rating_fee: Amount
    total: Amount
    """What it comes to if every reviewer rates every juror yes."""
    payouts: tuple[Payout, ...] | None = None
    """Of fees that were held, once they are paid."""


class JuryPaid(Event, frozen=True):
    """The fees that had been held for a jury were shared out by its reviews."""

    kind = "claim.jury_paid"
    claim: Id
    panel: Id
    payouts: tuple[Payout, ...]


HELD_FEES = Table("jury_fees", Fees)
"""Keyed by panel."""


def compute_fees(params: ClaimParams, bond: Amount, seats: Count) -> Fees:
    top_fee = compute_top_fee(params, bond, seats)
    rating_fee = compute_rating_fee(params, bond, seats)
    return Fees(top_fee, rating_fee, seats * (top_fee + params.review.reviewers * rating_fee))


def get_fee_purse(panel: Id) -> Purse:
    return derive_id("jury fees", panel)


def get_paid_qualities(state: State, panel: Panel) -> dict[Address, Share]:
    voters = (seat.juror for seat in panel.get_seats(SeatStatus.VOTED))
    reviews = {juror: get_review(state, panel.id, juror) for juror in voters}
    return {juror: review.quality for juror, review in reviews.items() if not review.is_mostly_no}


def list_earnings(state: State, panel: Panel, fees: Fees) -> list[Payout]:
    """A ring shares the fee for each of its ratings, so that the pay shows nobody who rated."""
    earned: Counter[Address] = Counter()
    for seat in panel.get_seats(SeatStatus.VOTED) if fees.rating_fee else ():
        review = get_review(state, panel.id, seat.juror)
        for reviewer in review.reviewers:
            earned[reviewer] += fees.rating_fee * len(review.ratings) // len(review.reviewers)
    reviewers = (Payout(reviewer, amount, "reviewer") for reviewer, amount in earned.items())
    return [*pay_jurors(fees.top_fee, get_paid_qualities(state, panel)), *reviewers]


def release_fees(state: State, panel: Panel) -> None:
    """Once the reviews have closed, if the parties were paid before that."""
    if (fees := HELD_FEES.get(state, panel.id)) is None:
        return
    payouts = with_rest(fees.total, list_earnings(state, panel, fees))
    HELD_FEES.put(state, panel.id, replace(fees, payouts=payouts))
    state.emit(JuryPaid(panel.summons.case, panel.id, payouts))
    for each in payouts:
        move(state, get_fee_purse(panel.id), each.to, each.amount, f"fees: {each.role}'s share")


@invariant
def fees_are_held_until_they_are_paid(state: State) -> Iterator[str]:
    for panel, fees in HELD_FEES.under(state, b""):
        if get_balance(state, get_fee_purse(panel)) != (fees.total if fees.payouts is None else 0):
            yield f"the fees of panel {panel.hex()} are wrong"
