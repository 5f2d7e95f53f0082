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
    list_prize_takers,
)
from jurat_protocol.claims.stakes import TooManyChallenges, post_stake, return_stake
from jurat_protocol.errors import AlreadyDone, Refusal, WrongPhase
from jurat_protocol.exhibits import hold_exhibits
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import MAX_AMOUNT, Address, Amount, Evidence, Id, Text, share_of

ANSWERING_BOND = "answering bond"
MAX_REOPENINGS = 20
"""Where their price does not rise."""
MAX_ANSWERS = 5
"""In a case that is open to all."""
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
    """Match the bond of a reopening or of a check, on the other side."""

    kind = "claim.answer"
    claim: Id
    text: Text
    evidence: Evidence = ()


def find_unanswered(state: State, claim: Claim, by: Address | None = None) -> Challenge | None:
    """For one who won the standing verdict, a stranger's answer is none."""
    if not claim.queue:
        return None
    waiting = CHALLENGES.require(state, claim.queue[0])
    if claim.is_open_to_all:
        return waiting if len(waiting.stakes) <= MAX_ANSWERS else None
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


def get_reopening_side(claim: Claim) -> Verdict:
    """Against the standing verdict. A check that has none is taken up where its checker stood."""
    if claim.stance and claim.verdict is Verdict.UNDECIDED:
        return claim.creator_side
    return claim.get_losing_side(claim.verdict or Verdict.UPHELD)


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
    side = get_reopening_side(claim)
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
        raise WrongPhase(_explain_no_answer(claim))
    theirs, *answers = challenge.stakes
    if any(each.owner == act.author for each in answers):
        raise AlreadyDone("The account has answered already. It can add evidence.")
    file_statement(state, act, claim, answer.text, answer.evidence)
    if not claim.is_open_to_all:
        for displaced in answers:
            return_stake(state, claim, displaced)
        challenge = replace(challenge, stakes=(theirs,))
    stake = Stake(ANSWERING_BOND, act.author, theirs.side.opposite, theirs.amount, act.id)
    post_stake(state, claim, challenge, stake)
    # Whoever answers may be the other side's friend, and does not cut anyone else's time short.
    has_others = claim.is_open_to_all or any(each != act.author for each in challenge.voices)
    (extend_wait if has_others else call_next)(state, claim, claim.rules.evidence_period)


def _explain_no_answer(claim: Claim) -> str:
    if claim.stance is None:
        return "No reopening of this claim is waiting for an answer."
    if claim.queue:
        return "The check has all the answers that it takes."
    return "The time to answer this check is over: its jury has been called."


def _list_reopenings(state: State, claim: Claim) -> list[Challenge]:
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    return [each for each in challenges if each.is_reopening]


def list_winners(state: State, claim: Claim, side: Verdict) -> list[Address]:
    """All who have won on a side, so that a sham reopening puts nobody in their place."""
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    won = (
        each for each in challenges if each.verdict and claim.get_winning_side(each.verdict) is side
    )
    winners = (winner for each in won for winner in list_prize_takers(claim, each, side))
    creator = claim.creator if side is claim.creator_side else None
    return [each for each in dict.fromkeys((creator, *winners)) if each and each != PUBLIC]
