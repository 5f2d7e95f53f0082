"""Becoming a party: what a challenge, an appeal, a reopening and its answer all take."""

from msgspec.structs import replace

from jurat_protocol.claims.convictions import is_accused
from jurat_protocol.claims.hearings import PARTIES, get_judges
from jurat_protocol.claims.model import (
    CHALLENGES,
    PUBLIC,
    VERACITY_BOND,
    Challenge,
    Claim,
    Stake,
    Verdict,
)
from jurat_protocol.errors import NotAllowed, Refusal
from jurat_protocol.events import Event
from jurat_protocol.identity.gate import check_gate
from jurat_protocol.ledger.money import charge, move
from jurat_protocol.state import MARK, State, Table
from jurat_protocol.values import RESERVE, Address, Amount, Count, Id, Label


class TooManyChallenges(Refusal):
    """The account has as many open challenges as it may, or the claim has had as many."""


class StakePosted(Event, frozen=True):
    """A party staked on a verdict: to challenge, check, appeal or reopen, or in answer."""

    kind = "challenge.staked"
    claim: Id
    challenge: Id
    party: Address
    bond: Label
    side: Verdict
    amount: Amount


OPEN_CHALLENGES = Table("open_challenges", int)
"""How many each account has."""


def count_open_challenges(state: State, account: Address) -> Count:
    return OPEN_CHALLENGES.get(state, account) or 0


def post_stake(state: State, claim: Claim, challenge: Challenge, stake: Stake) -> Challenge:
    party = stake.owner
    if not is_accused(state, claim, party):
        check_gate(state, party)
    if party == claim.creator and stake.side is not claim.creator_side:
        raise NotAllowed("A creator cannot stake against their own claim.")
    if party in challenge.get_backers(stake.side.opposite):
        raise NotAllowed("The account is already on the other side.")
    if claim.current and party in get_judges(state, CHALLENGES.require(state, claim.current)):
        raise NotAllowed("A juror of the challenge now being heard cannot become a party.")
    charge(state, party, claim.id, stake.amount, stake.name)
    PARTIES.put(state, claim.id + party, MARK)
    state.emit(StakePosted(claim.id, challenge.id, party, stake.name, stake.side, stake.amount))
    challenge = replace(challenge, stakes=(*challenge.stakes, stake), waiving=())
    CHALLENGES.put(state, challenge.id, challenge)
    return challenge


def return_stake(state: State, claim: Claim, stake: Stake) -> None:
    """The veracity bond stays, to face the next challenge."""
    if stake.name != VERACITY_BOND:
        owner = RESERVE if stake.owner == PUBLIC else stake.owner
        move(state, claim.id, owner, stake.amount, f"{stake.name} returned")


def count_in(state: State, challenge: Challenge) -> None:
    count = count_open_challenges(state, challenge.challenger)
    if challenge.challenger != PUBLIC and count >= state.params.claims.max_open_challenges:
        raise TooManyChallenges(f"The account has {count} open challenges, which is the limit.")
    OPEN_CHALLENGES.put(state, challenge.challenger, count + 1)


def count_out(state: State, challenge: Challenge) -> None:
    count = count_open_challenges(state, challenge.challenger)
    OPEN_CHALLENGES.put(state, challenge.challenger, count - 1)
