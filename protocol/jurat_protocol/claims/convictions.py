"""What the verdict on an accusation does to the accused, beyond what it does to any claim."""

from collections.abc import Iterator

from jurat_protocol.claims.model import CLAIMS, Challenge, Claim, Verdict
from jurat_protocol.events import Event
from jurat_protocol.identity.penalties import bar, get_convictions, lift_bar, strike
from jurat_protocol.identity.stake import end_hold, forfeit_stake, get_holds
from jurat_protocol.invariants import invariant
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Amount, Id, Row, show_address


class Accusation(Row, frozen=True):
    accused: Address
    sponsor: Address | None
    """When it was filed, so that paying the deposit afterwards gets no sponsor off."""


class AccountConvicted(Event, frozen=True):
    """An accusation was upheld beyond appeal: the account lost its stake and the gate."""

    kind = "account.convicted"
    account: Address
    claim: Id
    forfeited: Amount
    sponsor: Address | None


class ConvictionLifted(Event, frozen=True):
    """A reopening overturned a conviction. The stake that was lost stays lost."""

    kind = "account.cleared"
    account: Address
    claim: Id


ACCUSATIONS = Table("accusation", Accusation)
"""Keyed by the claim that states it."""


def is_accused(state: State, claim: Claim, account: Address) -> bool:
    accusation = ACCUSATIONS.get(state, claim.id)
    return accusation is not None and accusation.accused == account


def can_convict(state: State, challenge: Challenge) -> bool:
    """A reopening can only clear: the accused need not have been a party to it."""
    return not challenge.is_reopening and ACCUSATIONS.get(state, challenge.claim) is not None


def carry_out_verdict(state: State, claim: Claim, challenge: Challenge) -> None:
    if (accusation := ACCUSATIONS.get(state, claim.id)) is None:
        return
    accused = accusation.accused
    if can_convict(state, challenge):
        if challenge.verdict is Verdict.UPHELD:
            _convict(state, claim, accusation)
        end_hold(state, accused, claim.id)
    elif claim.verdict is not Verdict.UPHELD and claim.id in get_convictions(state, accused):
        lift_bar(state, accused, claim.id)
        state.emit(ConvictionLifted(accused, claim.id))


def _convict(state: State, claim: Claim, accusation: Accusation) -> None:
    accused, sponsor = accusation.accused, accusation.sponsor
    if sponsor is not None and not get_convictions(state, accused):
        strike(state, sponsor)
    bar(state, accused, claim.id)
    # The prize is the first accuser's, or a fake's friend would copy the case and win it sooner.
    first = CLAIMS.require(state, get_holds(state, accused)[0])
    forfeited = forfeit_stake(state, accused, first.creator, claim.rules.winner_share)
    state.emit(AccountConvicted(accused, claim.id, forfeited, sponsor))


@invariant
def open_accusations_hold_the_stake(state: State) -> Iterator[str]:
    for claim_id, accusation in ACCUSATIONS.under(state, b""):
        claim = CLAIMS.require(state, claim_id)
        is_open = claim.challenges[0] in claim.open_challenges
        if get_holds(state, accusation.accused).count(claim_id) != is_open:
            yield f"the holds on the stake of {show_address(accusation.accused)} are wrong"
