"""Publishing a claim, staking a veracity bond on it, and getting the bond back."""

from msgspec.structs import replace

from jurat_protocol.claims.life import close_claim, leave_unbonded, open_claim
from jurat_protocol.claims.model import (
    CLAIMS,
    STATEMENTS,
    VERACITY_BOND,
    Claim,
    ClaimStatus,
    Statement,
    hash_content,
)
from jurat_protocol.errors import BlankText, NotAllowed, WrongPhase
from jurat_protocol.exhibits import attach_descriptions, hold_exhibits
from jurat_protocol.identity.gate import check_gate
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.money import AmountTooSmall, charge
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Evidence, Id, Label, Text, Url, is_blank, show_amount


class PublishClaim(Payload, frozen=True):
    """Publish a claim, with a veracity bond or without. The record's id is the claim's."""

    kind = "claim.publish"
    text: Text
    bond: Amount = 0
    evidence: Evidence = ()
    url: Url = ""
    topic: Label = ""


class BondClaim(Payload, frozen=True):
    """Stake a veracity bond on one's own unbonded claim, which opens it to challenge."""

    kind = "claim.bond"
    claim: Id
    bond: Amount


class RetractClaim(Payload, frozen=True):
    """Take back one's own claim before anyone has challenged it. Its bond is returned."""

    kind = "claim.retract"
    claim: Id


@rule(PublishClaim)
def process_publication(state: State, act: Act, published: PublishClaim) -> None:
    if is_blank(published.text):
        raise BlankText("A claim needs a text.")
    statement = Statement(published.text, published.evidence, published.url, published.topic)
    STATEMENTS.put(state, act.id, statement)
    attach_descriptions(state, act, published.evidence)
    claim = Claim(act.id, act.author, state.height, hash_content(published.text))
    if published.bond:
        _stake(state, claim, published.bond)
    else:
        leave_unbonded(state, claim)


@rule(BondClaim)
def process_bond(state: State, act: Act, bonding: BondClaim) -> None:
    claim = CLAIMS.find(state, bonding.claim)
    if act.author != claim.creator:
        raise NotAllowed("Only its creator can bond a claim.")
    if claim.status is not ClaimStatus.UNBONDED:
        raise WrongPhase(f"The claim is {claim.status}: only an unbonded one can be bonded.")
    _stake(state, claim, bonding.bond)


@rule(RetractClaim)
def process_retraction(state: State, act: Act, retraction: RetractClaim) -> None:
    claim = CLAIMS.find(state, retraction.claim)
    if act.author != claim.creator:
        raise NotAllowed("Only its creator can retract a claim.")
    if claim.challenges:
        raise WrongPhase("The claim has been challenged, so it can no longer be retracted.")
    if claim.awaits_draw:
        raise WrongPhase("The claim's period has ended, and the beacon may send it to a jury.")
    if claim.status not in (ClaimStatus.UNBONDED, ClaimStatus.OPEN):
        raise WrongPhase(f"The claim is {claim.status}: its case is closed.")
    close_claim(state, claim, ClaimStatus.RETRACTED)


def _stake(state: State, claim: Claim, bond: Amount) -> None:
    check_gate(state, claim.creator)
    params = state.params.claims
    if bond < params.min_bond:
        raise AmountTooSmall(f"A veracity bond is at least {show_amount(params.min_bond)} credits.")
    charge(state, claim.creator, claim.id, bond, VERACITY_BOND)
    hold_exhibits(state, claim.id, STATEMENTS.require(state, claim.id).evidence)
    open_claim(state, replace(claim, bond=bond, holds_bond=True, params=params))
