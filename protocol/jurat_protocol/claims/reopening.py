"""Reopening a settled claim on new evidence. The new verdict supersedes; past payouts stand.

Nobody can be made to stake again, so a reopening that nobody answers is heard all the same.
"""

from msgspec.structs import replace

from jurat_protocol.claims.evidence import file_statement, is_cited
from jurat_protocol.claims.life import call_next, enqueue
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    STATEMENTS,
    Challenge,
    Claim,
    ClaimStatus,
    Stake,
    Verdict,
)
from jurat_protocol.claims.stakes import TooManyChallenges, post_stake
from jurat_protocol.errors import Refusal, WrongPhase
from jurat_protocol.exhibits import hold_exhibits
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import Evidence, Id, Text

ANSWERING_BOND = "answering bond"
MAX_REOPENINGS = 20
SETTLED = (ClaimStatus.UNCHALLENGED, ClaimStatus.UPHELD, ClaimStatus.REFUTED, ClaimStatus.UNDECIDED)


class NoNewEvidence(Refusal):
    """A reopening needs a file that no party has cited on this claim before."""


class ReopenClaim(Payload, frozen=True):
    """Stake a fresh bond against a settled claim, or for one that was refuted."""

    kind = "claim.reopen"
    claim: Id
    text: Text
    evidence: Evidence


class AnswerReopening(Payload, frozen=True):
    """Match the bond of a reopening, on the side of the standing verdict."""

    kind = "claim.answer"
    claim: Id
    text: Text
    evidence: Evidence = ()


def find_unanswered(state: State, claim: Claim) -> Challenge | None:
    waiting = CHALLENGES.require(state, claim.queue[0]) if claim.queue else None
    return waiting if waiting and len(waiting.stakes) == 1 else None


@rule(ReopenClaim)
def process_reopening(state: State, act: Act, reopening: ReopenClaim) -> None:
    claim = replace(CLAIMS.find(state, reopening.claim), params=state.params.claims)
    if claim.status not in SETTLED:
        raise WrongPhase(f"The claim is {claim.status}; only a settled one can be reopened.")
    if all(is_cited(state, claim, cid) for cid in reopening.evidence):
        raise NoNewEvidence("A reopening needs a file that was not cited on this claim before.")
    earlier = sum(CHALLENGES.require(state, each).is_reopening for each in claim.challenges)
    if earlier >= MAX_REOPENINGS:
        raise TooManyChallenges(f"The claim has been reopened {earlier} times, the limit.")

    hold_exhibits(state, claim.id, STATEMENTS.require(state, claim.id).evidence)
    file_statement(state, act, claim, reopening.text, reopening.evidence)
    side = (claim.verdict or Verdict.UPHELD).opposite
    stake = Stake("reopening bond", act.author, side, max(claim.bond, claim.rules.min_bond), act.id)
    challenge = Challenge(act.id, claim.id, act.author, stakes=(), is_reopening=True)
    claim = enqueue(state, claim, post_stake(state, claim, challenge, stake))
    call_next(state, claim, claim.rules.answer_period)


@rule(AnswerReopening)
def process_answer(state: State, act: Act, answer: AnswerReopening) -> None:
    claim = CLAIMS.find(state, answer.claim)
    if (challenge := find_unanswered(state, claim)) is None:
        raise WrongPhase("No reopening of this claim is waiting for an answer.")
    file_statement(state, act, claim, answer.text, answer.evidence)
    [theirs] = challenge.stakes
    stake = Stake(ANSWERING_BOND, act.author, theirs.side.opposite, theirs.amount, act.id)
    post_stake(state, claim, challenge, stake)
    call_next(state, claim, claim.rules.evidence_period)
