"""A few claims that nobody challenged go to a jury all the same, at the reserve's cost.

It bears one check for each creator in a challenge period, or truisms would drain it for nothing.
"""

from msgspec.structs import replace

from jurat_protocol.claims.hearings import foresee_jury
from jurat_protocol.claims.model import PUBLIC, VERACITY_BOND, Challenge, Claim, Stake, Verdict
from jurat_protocol.claims.splits import compute_public_fees
from jurat_protocol.events import Event
from jurat_protocol.juries.sampling import pick_below
from jurat_protocol.ledger.money import get_balance, move
from jurat_protocol.state import State, Table
from jurat_protocol.values import RESERVE, WHOLE, Hash, Id, Share, derive_id

SPOT_CHECK = "spot check"
NEXT_FREE_CHECK = Table("next_free_check", int)
"""For each creator who has had one: from when the reserve bears another."""


class SpotCheckDrawn(Event, frozen=True):
    """The beacon decided whether an unchallenged claim is heard: if `roll` is below `chance`."""

    kind = "claim.spot_check"
    claim: Id
    seed: Hash
    chance: Share
    roll: Share


def plan_spot_check(state: State, claim: Claim) -> Challenge | None:
    """None unless the reserve can pay a jury, which would otherwise be paid only for refuting."""
    if claim.challenges or not claim.rules.spot_check_share:
        return None
    sizes = range(1, claim.rules.jury.seats + 1)
    costs = max(compute_public_fees(claim, seats).total for seats in sizes)
    check = derive_id("spot check", claim.id)
    stakes = (
        Stake(VERACITY_BOND, claim.creator, Verdict.UPHELD, claim.bond, claim.id),
        Stake(SPOT_CHECK, PUBLIC, Verdict.REFUTED, costs, claim.id),
    )
    return (
        Challenge(check, claim.id, PUBLIC, stakes) if get_balance(state, RESERVE) >= costs else None
    )


def draw_spot_check(state: State, claim: Claim, seed: Hash) -> Challenge | None:
    """The challenge, with the reserve's stake posted, if the seed picks the claim."""
    chance, roll = claim.rules.spot_check_share, pick_below(seed, 0, WHOLE)
    state.emit(SpotCheckDrawn(claim.id, seed, chance, roll))
    check = plan_spot_check(state, claim) if roll < chance else None
    if check is None or not foresee_jury(state, claim, check):
        return None
    move(state, RESERVE, claim.id, check.stakes[-1].amount, SPOT_CHECK)
    return check


def bill_spot_check(state: State, claim: Claim, check: Challenge) -> Claim:
    """The bond repays the reserve, unless this is the creator's free check."""
    if state.now >= (NEXT_FREE_CHECK.get(state, claim.creator) or 0):
        NEXT_FREE_CHECK.put(state, claim.creator, state.now + claim.rules.challenge_period)
        return claim
    costs = check.stakes[-1].amount
    move(state, claim.id, RESERVE, costs, f"{VERACITY_BOND}: a further {SPOT_CHECK}")
    return replace(claim, spent=claim.spent + costs)
