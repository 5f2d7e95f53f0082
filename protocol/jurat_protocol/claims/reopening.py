"""Reopening a settled claim on new evidence. The new verdict supersedes; past payouts stand.

Nobody can be made to stake again, so a reopening that nobody answers is heard all the same.
"""

from msgspec.structs import replace

from jurat_protocol.claims.evidence import file_statement, is_cited
from jurat_protocol.claims.hearings import was_heard
from jurat_protocol.claims.life import call_next, enqueue, extend_wait
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    PUBLIC,
    STATEMENTS,
    Challenge,
    Claim,
    ClaimStatus,
    Stake,
    Verdict,
)
from jurat_protocol.claims.stakes import TooManyChallenges, post_stake, return_stake
from jurat_protocol.errors import Refusal, WrongPhase
from jurat_protocol.exhibits import hold_exhibits
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import MAX_AMOUNT, Address, Amount, Evidence, Id, Text, share_of

ANSWERING_BOND = "answering bond"
MAX_REOPENINGS = 20
"""Where their price does not rise."""
SETTLED = (ClaimStatus.UNCHALLENGED, *map(ClaimStatus, Verdict))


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


def find_unanswered(state: State, claim: Claim, by: Address | None = None) -> Challenge | None:
    """For one who won the standing verdict, a stranger's answer is none."""
    if not claim.queue:
        return None
    waiting = CHALLENGES.require(state, claim.queue[0])
    is_displacing = by in waiting.voices and waiting.stakes[-1].owner not in waiting.voices
    return waiting if len(waiting.stakes) == 1 or is_displacing else None


def compute_reopening_bond(state: State, claim: Claim) -> Amount:
    """It rises by equal steps, so that driving it up costs the square of what it then takes."""
    params = state.params.claims
    bond = max(claim.bond, params.min_bond)
    if not params.reopening_step:
        return bond
    heard = sum(was_heard(state, each) for each in _list_reopenings(state, claim))
    return min(bond + heard * share_of(bond, params.reopening_step), MAX_AMOUNT)


@rule(ReopenClaim)
def process_reopening(state: State, act: Act, reopening: ReopenClaim) -> None:
    claim = replace(CLAIMS.find(state, reopening.claim), params=state.params.claims)
    if claim.status not in SETTLED:
        raise WrongPhase(f"The claim is {claim.status}; only a settled one can be reopened.")
    if all(is_cited(state, claim, cid) for cid in reopening.evidence):
        raise NoNewEvidence("A reopening needs a file that was not cited on this claim before.")
    earlier = len(_list_reopenings(state, claim))
    if earlier >= MAX_REOPENINGS and not claim.rules.reopening_step:
        raise TooManyChallenges(f"The claim has been reopened {earlier} times, the limit.")

    hold_exhibits(state, claim.id, STATEMENTS.require(state, claim.id).evidence)
    file_statement(state, act, claim, reopening.text, reopening.evidence)
    side = (claim.verdict or Verdict.UPHELD).opposite
    stake = Stake("reopening bond", act.author, side, compute_reopening_bond(state, claim), act.id)
    winners = list_winners(state, claim, side.opposite) if claim.rules.winners_keep_voice else []
    voices = tuple(each for each in winners if each != act.author)
    challenge = Challenge(act.id, claim.id, act.author, stakes=(), is_reopening=True, voices=voices)
    claim = enqueue(state, claim, post_stake(state, claim, challenge, stake))
    call_next(state, claim, claim.rules.answer_period)


@rule(AnswerReopening)
def process_answer(state: State, act: Act, answer: AnswerReopening) -> None:
    claim = CLAIMS.find(state, answer.claim)
    if (challenge := find_unanswered(state, claim, act.author)) is None:
        raise WrongPhase("No reopening of this claim is waiting for an answer.")
    file_statement(state, act, claim, answer.text, answer.evidence)
    theirs, *displaced = challenge.stakes
    for each in displaced:
        return_stake(state, claim, each)
    stake = Stake(ANSWERING_BOND, act.author, theirs.side.opposite, theirs.amount, act.id)
    post_stake(state, claim, replace(challenge, stakes=(theirs,)), stake)
    # Whoever answers may be the reopener's friend, and does not cut another winner's time short.
    has_others = any(each != act.author for each in challenge.voices)
    (extend_wait if has_others else call_next)(state, claim, claim.rules.evidence_period)


def _list_reopenings(state: State, claim: Claim) -> list[Challenge]:
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    return [each for each in challenges if each.is_reopening]


def list_winners(state: State, claim: Claim, side: Verdict) -> list[Address]:
    """All who have won on a side, so that a sham reopening puts nobody in their place."""
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    won = (
        each.get_party(side) for each in challenges if each.verdict and each.verdict.side is side
    )
    creator = claim.creator if side is Verdict.UPHELD else None
    return [each for each in dict.fromkeys((creator, *won)) if each and each != PUBLIC]
