"""On a backed network every challenge ends in one leaf, on which a contract can act.

That includes those that decide nothing, so that a contract need not wait for its own deadline.
"""

from jurat_protocol.claims.model import Challenge, ChallengeStatus
from jurat_protocol.state import State, Table
from jurat_protocol.values import Count, Id, Row
from jurat_protocol.vault.checkpoints import send_out
from jurat_protocol.vault.messages import Outcome, hash_verdict
from jurat_protocol.vault.outbox import get_frontier
from jurat_protocol.vault.terms import get_terms


class Ruling(Row, frozen=True):
    index: Count
    """Of its leaf."""
    claim: Id
    outcome: Outcome


RULINGS = Table("ruling", Ruling)
"""By challenge."""


def send_outcome(state: State, challenge: Challenge, status: ChallengeStatus) -> None:
    if get_terms(state) is None:
        return
    verdict = challenge.verdict if status is ChallengeStatus.SETTLED else None
    outcome = Outcome[(verdict or status).name]
    RULINGS.put(state, challenge.id, Ruling(get_frontier(state).size, challenge.claim, outcome))
    send_out(state, hash_verdict(challenge.claim, challenge.id, outcome))
