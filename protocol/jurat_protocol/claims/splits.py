"""Paying out the stakes of a challenge whose verdict is final, or that one side has conceded."""

from msgspec.structs import replace

from jurat_protocol.claims.appraisal import end_due_reviews
from jurat_protocol.claims.fees import (
    HELD_FEES,
    Fees,
    compute_fees,
    get_fee_purse,
    list_earnings,
    release_fees,
)
from jurat_protocol.claims.hearings import UNDECIDED
from jurat_protocol.claims.model import (
    PUBLIC,
    VERACITY_BOND,
    Challenge,
    Claim,
    Payout,
    Stake,
    Verdict,
    list_prize_takers,
)
from jurat_protocol.claims.payouts import share_forfeited, split_vindicated, with_rest
from jurat_protocol.claims.stakes import return_stake
from jurat_protocol.events import Event
from jurat_protocol.juries.model import PANELS, Panel
from jurat_protocol.ledger.money import move
from jurat_protocol.reviews.model import WINDOWS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Label

Payouts = tuple[Payout, ...]


class BondSplit(Event, frozen=True):
    """A bond was forfeited, or it did not lose and bore only its jury's costs."""

    kind = "claim.payout"
    claim: Id
    challenge: Id
    owner: Address
    bond: Label
    amount: Amount
    is_forfeited: bool
    payouts: Payouts


def pay_out(state: State, claim: Claim, challenge: Challenge) -> tuple[Claim, Challenge]:
    """The stakes posted for a hearing pay its jury."""
    hearings = []
    for level, hearing in enumerate(challenge.hearings):
        panel, stakes = (
            PANELS.require(state, hearing.panel or b""),
            get_stakes(claim, challenge, level),
        )
        end_due_reviews(state, panel)
        if panel.decision == UNDECIDED:
            claim, payouts = _share_costs(state, claim, challenge, stakes, panel)
            hearing = replace(hearing, payouts=payouts)
        elif hearing.verdict is not Verdict.UNDECIDED:
            hearing = replace(hearing, payouts=_charge_one(state, claim, challenge, stakes, panel))
        else:
            _return_all(state, claim, stakes)
        hearings.append(hearing)
    return claim, replace(challenge, hearings=tuple(hearings))


def pay_concession(state: State, claim: Claim, challenge: Challenge, loser: Verdict) -> Challenge:
    """It costs what losing does. If it cost less, a liar would concede to a friend."""
    stakes = get_stakes(claim, challenge, level=0)
    [lost] = (stake for stake in stakes if stake.side is loser)
    payouts = share_forfeited(claim.rules, lost.amount, _find_winners(claim, challenge, lost), [])
    _pay(state, challenge, lost, payouts, is_lost=True)
    _return_all(state, claim, [stake for stake in stakes if stake is not lost])
    return replace(challenge, concession=payouts)


def compute_public_fees(claim: Claim, seats: Count) -> Fees:
    """Those of a spot check stop growing early, since the reserve may bear them."""
    return compute_fees(claim.rules, min(claim.bond, claim.rules.pay_scale), seats)


def get_stakes(claim: Claim, challenge: Challenge, level: Count) -> list[Stake]:
    """Those posted for one hearing, at what they are worth now."""
    return [
        replace(stake, amount=claim.at_risk) if stake.name == VERACITY_BOND else stake
        for stake in challenge.bonds
        if stake.level == level
    ]


def _charge_one(
    state: State, claim: Claim, challenge: Challenge, stakes: list[Stake], panel: Panel
) -> Payouts:
    """The first losing stake pays, or else the only one."""
    won = claim.get_winning_side(challenge.verdict or Verdict.UNDECIDED)
    payer = next((stake for stake in stakes if stake.side is not won), stakes[0])
    fees = _get_fees(claim, stakes, payer.amount, panel)
    if WINDOWS.get(state, panel.id) is None:
        earnings = list_earnings(state, panel, fees)
    else:
        HELD_FEES.put(state, panel.id, fees)
        earnings = [Payout(get_fee_purse(panel.id), fees.total, "jury")]
    if is_lost := payer.side is not won:
        winners = _find_winners(claim, challenge, payer)
        payouts = share_forfeited(claim.rules, payer.amount, winners, earnings)
    else:
        payouts = split_vindicated(payer.amount, payer.owner, fees.total, earnings)
    _pay(state, challenge, payer, payouts, is_lost)
    for stake in (each for each in stakes if each is not payer):
        if stake.side is won:
            return_stake(state, claim, stake)
        else:
            # A further answer is nobody's prize, or friends could fill a side for little.
            forfeited = with_rest(stake.amount, [])
            _pay(state, challenge, stake, forfeited, is_lost=True)
            payouts += forfeited
    return payouts


def _share_costs(
    state: State, claim: Claim, challenge: Challenge, stakes: list[Stake], panel: Panel
) -> tuple[Claim, Payouts]:
    """A jury that decided nothing is paid by both sides alike, so no verdict suits it better."""
    fees = _get_fees(claim, stakes, min(stake.amount for stake in stakes), panel)
    HELD_FEES.put(state, panel.id, fees)
    payers = [stake for stake in stakes if stake.owner == PUBLIC] or stakes
    paid: list[Payout] = []
    for number, stake in enumerate(payers):
        part = (fees.total + number) // len(payers)
        payouts = (Payout(get_fee_purse(panel.id), part, "jury"),)
        _pay(state, challenge, replace(stake, amount=part), payouts, is_lost=False)
        return_stake(state, claim, replace(stake, amount=stake.amount - part))
        if stake.name == VERACITY_BOND:
            claim = replace(claim, spent=claim.spent + part)
        paid += payouts
    if WINDOWS.get(state, panel.id) is None:
        release_fees(state, panel)
    return claim, tuple(paid)


def _get_fees(claim: Claim, stakes: list[Stake], bond: Amount, panel: Panel) -> Fees:
    seats = panel.summons.terms.seats
    if any(stake.owner == PUBLIC for stake in stakes):
        return compute_public_fees(claim, seats)
    return compute_fees(claim.rules, bond, seats)


def _find_winners(claim: Claim, challenge: Challenge, lost: Stake) -> list[Address]:
    """Nobody wins the reserve's stake, and what the reserve wins is the rest anyway."""
    winners = list_prize_takers(claim, challenge, lost.side.opposite)
    return [] if PUBLIC in (*winners, lost.owner) else winners


def _pay(state: State, challenge: Challenge, stake: Stake, payouts: Payouts, is_lost: bool) -> None:
    claim, owner = challenge.claim, stake.owner
    state.emit(BondSplit(claim, challenge.id, owner, stake.name, stake.amount, is_lost, payouts))
    for payout in payouts:
        move(state, claim, payout.to, payout.amount, f"{stake.name}: {payout.role}'s share")


def _return_all(state: State, claim: Claim, stakes: list[Stake]) -> None:
    for stake in stakes:
        return_stake(state, claim, stake)
