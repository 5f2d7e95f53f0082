"""On a backed network, how each challenge ended is a leaf that contracts can act on."""

from jurat_protocol.claims.model import CLAIMS, Challenge, ChallengeStatus, ClaimStatus
from jurat_protocol.errors import AlreadyDone, WrongPhase
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Count, Id, Row
from jurat_protocol.vault.checkpoints import send_out
from jurat_protocol.vault.messages import WORD_BYTES, Outcome, hash_verdict
from jurat_protocol.vault.outbox import get_frontier
from jurat_protocol.vault.terms import find_terms, get_terms
from jurat_protocol.vault.withdrawals import charge_fee


class Attest(Payload, frozen=True):
    """Have the vault learn that a claim closed with no challenge, for `ledger.vault_fee`.

    It takes a record, since to publish and retract a claim costs nothing.
    """

    kind = "vault.attest"
    claim: Id


class Ruling(Row, frozen=True):
    index: Count
    """Of its leaf."""
    outcome: Outcome


RULINGS = Table("ruling", Ruling)
"""Keyed by claim and then challenge, or by the claim alone if it had none."""


def send_outcome(state: State, challenge: Challenge, status: ChallengeStatus) -> None:
    if get_terms(state) is not None:
        ending = challenge.verdict if status is ChallengeStatus.SETTLED else None
        _send(state, challenge.claim, challenge.id, Outcome[(ending or status).name])


@rule(Attest)
def process_attestation(state: State, act: Act, asked: Attest) -> None:
    find_terms(state)
    claim = CLAIMS.find(state, asked.claim)
    if claim.challenges:
        raise WrongPhase("The claim was challenged, and each challenge gets a leaf as it ends.")
    if claim.status not in (ClaimStatus.UNCHALLENGED, ClaimStatus.RETRACTED):
        raise WrongPhase(f"The claim is {claim.status}, and may yet be challenged.")
    if RULINGS.get(state, claim.id) is not None:
        raise AlreadyDone("The tree has a leaf for this already.")
    charge_fee(state, act.author)
    _send(state, claim.id, b"", Outcome.UNCHALLENGED)


def _send(state: State, claim: Id, challenge: bytes, outcome: Outcome) -> None:
    RULINGS.put(state, claim + challenge, Ruling(get_frontier(state).size, outcome))
    send_out(state, hash_verdict(claim, challenge or bytes(WORD_BYTES), outcome))
