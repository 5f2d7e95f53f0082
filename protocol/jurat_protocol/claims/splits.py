"""Paying out the stakes of a challenge whose verdict is final."""

from msgspec.structs import replace

from jurat_protocol.claims.appraisal import appraise_jurors, get_paid_qualities
from jurat_protocol.claims.model import (
    Challenge,
    Claim,
    Hearing,
    Payout,
    Stake,
    Verdict,
)
from jurat_protocol.claims.payouts import (
    compute_top_fee,
    pay_jurors,
    split_forfeited,
    split_vindicated,
)
from jurat_protocol.claims.stakes import return_stake
from jurat_protocol.events import Event
from jurat_protocol.juries.model import PANELS, Panel
from jurat_protocol.ledger.money import move
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Label


class BondSplit(Event, frozen=True):
    """A bond paid for a hearing: it was forfeited, or it won and bore only the jury's costs."""

    kind = "claim.payout"
    claim: Id
    challenge: Id
    owner: Address
    bond: Label
    amount: Amount
    is_forfeited: bool
    payouts: tuple[Payout, ...]


def pay_out(state: State, claim: Claim, challenge: Challenge) -> Challenge:
    levels = range(len(challenge.hearings))
    hearings = tuple(_pay_for_hearing(state, claim, challenge, level) for level in levels)
    return replace(challenge, hearings=hearings)


def _pay_for_hearing(state: State, claim: Claim, challenge: Challenge, level: Count) -> Hearing:
    """The stakes posted for a hearing pay its jury: the losing one, or else the only one."""
    hearing = challenge.hearings[level]
    panel = PANELS.require(state, hearing.panel or b"")
    appraise_jurors(state, panel.id)
    stakes = [stake for stake in challenge.stakes if stake.level == level]
    if hearing.verdict is not Verdict.UNDECIDED:
        payer = next((stake for stake in stakes if stake.side is not challenge.verdict), stakes[0])
        stakes.remove(payer)
        hearing = replace(hearing, payouts=_split(state, claim, challenge, payer, panel))
    for stake in stakes:
        return_stake(state, claim, stake)
    return hearing


def _split(
    state: State, claim: Claim, challenge: Challenge, stake: Stake, panel: Panel
) -> tuple[Payout, ...]:
    seats, bond = panel.summons.terms.seats, stake.amount
    top_fee = compute_top_fee(claim.rules, bond, seats)
    fees = pay_jurors(top_fee, get_paid_qualities(state, panel))
    if is_lost := stake.side is not challenge.verdict:
        payouts = split_forfeited(claim.rules, bond, challenge.get_party(stake.side.opposite), fees)
    else:
        payouts = split_vindicated(bond, stake.owner, top_fee * seats, fees)
    state.emit(BondSplit(claim.id, challenge.id, stake.owner, stake.name, bond, is_lost, payouts))
    for payout in payouts:
        move(state, claim.id, payout.to, payout.amount, f"{stake.name}: {payout.role}'s share")
    return payouts
