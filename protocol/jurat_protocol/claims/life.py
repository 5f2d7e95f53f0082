"""A claim's life, and that of each challenge to it. No other module changes a status.

    unbonded --bond--> open --period ends--> unchallenged, upheld or undecided
        |              | | ^                                   |
        +-> retracted <+ | | every challenge has failed        | new evidence
                         v |                                   | reopens any
                      contested --a challenge wins--> refuted  | of the four
                           ^-----------------------------+-----+

Its challenges and reopenings are heard one at a time:

    queued --its turn--> hearing --verdict--> decided --the windows close--> settled
       |                    ^--------appeal------+
       +--another one wins--> dismissed
"""

from msgspec.structs import replace

from jurat_protocol.beacon.draws import draw
from jurat_protocol.claims.announcement import announce_verdict
from jurat_protocol.claims.appraisal import begin_appraisal
from jurat_protocol.claims.hearings import get_all_panels, note_verdict, summon_jury
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    VERACITY_BOND,
    Challenge,
    ChallengeStatus,
    Claim,
    ClaimStatus,
    Verdict,
    is_filing_open,
    set_challenge_status,
    set_status,
)
from jurat_protocol.claims.splits import pay_out
from jurat_protocol.claims.stakes import count_in, count_out, return_stake
from jurat_protocol.deadlines import deadline
from jurat_protocol.exhibits import release_exhibits
from jurat_protocol.juries.model import Panel
from jurat_protocol.juries.sampling import pick_below
from jurat_protocol.ledger.money import move
from jurat_protocol.state import State
from jurat_protocol.values import Hash, Id, Period


def leave_unbonded(state: State, claim: Claim) -> None:
    set_status(state, claim, ClaimStatus.UNBONDED)


def open_claim(state: State, claim: Claim) -> None:
    filing_ends = end_filing.set(state, claim.id, claim.rules.challenge_period)
    set_status(state, replace(claim, filing_ends=filing_ends), ClaimStatus.OPEN)


@deadline("claim.filing_ends")
def end_filing(state: State, claim_id: bytes) -> None:
    claim = CLAIMS.require(state, claim_id)
    if claim.status is ClaimStatus.OPEN:
        close_claim(state, claim)


def enqueue(state: State, claim: Claim, challenge: Challenge) -> Claim:
    count_in(state, challenge)
    set_challenge_status(state, challenge, ChallengeStatus.QUEUED)
    claim = replace(
        claim, challenges=(*claim.challenges, challenge.id), queue=(*claim.queue, challenge.id)
    )
    if claim.status is not ClaimStatus.CONTESTED:
        return set_status(state, claim, ClaimStatus.CONTESTED)
    CLAIMS.put(state, claim.id, claim)
    return claim


def call_next(state: State, claim: Claim, after: Period) -> None:
    if after:
        CLAIMS.put(state, claim.id, replace(claim, next_call=end_wait.set(state, claim.id, after)))
    elif len(claim.queue) == 1:
        _take_up(state, claim, claim.queue[0])
    else:
        due = draw_next.request(state, claim.id, claim.rules.jury.draw_period)
        CLAIMS.put(state, claim.id, replace(claim, next_call=due, drawing_from=len(claim.queue)))


@deadline("claim.next_call")
def end_wait(state: State, claim_id: bytes) -> None:
    claim = CLAIMS.require(state, claim_id)
    if claim.next_call is not None and claim.next_call <= state.now and not claim.drawing_from:
        call_next(state, claim, after=0)


@draw("claim.queue")
def draw_next(state: State, claim_id: Id, seed: Hash | None) -> None:
    """With no seed, the oldest goes first."""
    claim = CLAIMS.require(state, claim_id)
    _take_up(state, claim, claim.queue[pick_below(seed, 0, claim.drawing_from) if seed else 0])


def _take_up(state: State, claim: Claim, chosen: Id) -> None:
    queue = tuple(each for each in claim.queue if each != chosen)
    claim = replace(claim, queue=queue, current=chosen, next_call=None, drawing_from=0)
    CLAIMS.put(state, claim.id, claim)
    start_hearing(state, claim, CHALLENGES.require(state, chosen))


def start_hearing(state: State, claim: Claim, challenge: Challenge) -> None:
    """The first, or an appeal's."""
    hearings = (*challenge.hearings, summon_jury(state, claim, challenge))
    challenge = replace(challenge, hearings=hearings, appeal_ends=None, settles=None)
    set_challenge_status(state, challenge, ChallengeStatus.HEARING)


def record_verdict(state: State, panel: Panel) -> None:
    claim, challenge = note_verdict(state, panel)
    CLAIMS.put(state, claim.id, claim)
    announce_verdict(state, claim, challenge, len(challenge.hearings) - 1, is_final=False)
    begin_appraisal(state, claim, challenge, panel)
    if any(each.decision for each in get_all_panels(state, challenge)):
        _hold_escrow(state, claim, challenge)
    else:
        settle(state, claim, challenge)


def _hold_escrow(state: State, claim: Claim, challenge: Challenge) -> None:
    params, verdict = claim.rules, challenge.hearings[-1].verdict
    wait = params.review.period
    if verdict is not Verdict.UNDECIDED and len(challenge.hearings) <= params.max_appeals:
        wait = max(wait, params.appeal_period)
        challenge = replace(challenge, appeal_ends=state.now + params.appeal_period)
    challenge = replace(challenge, settles=end_escrow.set(state, challenge.id, wait))
    set_challenge_status(state, challenge, ChallengeStatus.DECIDED)


@deadline("claim.settlement")
def end_escrow(state: State, challenge_id: bytes) -> None:
    challenge = CHALLENGES.require(state, challenge_id)
    is_due = challenge.settles is not None and challenge.settles <= state.now
    if is_due and challenge.status is ChallengeStatus.DECIDED:
        settle(state, CLAIMS.require(state, challenge.claim), challenge)


def settle(state: State, claim: Claim, challenge: Challenge) -> None:
    announce_verdict(state, claim, challenge, challenge.deciding_level, is_final=True)
    settled = replace(pay_out(state, claim, challenge), appeal_ends=None, settles=None)
    end_challenge(state, settled, ChallengeStatus.SETTLED)

    claim = replace(claim, current=None)
    if challenge.verdict is Verdict.REFUTED:
        _dismiss_queue(state, claim)
        close_claim(state, replace(claim, queue=(), holds_bond=False))
    elif claim.queue:
        call_next(state, claim, claim.rules.evidence_period)
    elif is_filing_open(state, claim):
        set_status(state, claim, ClaimStatus.OPEN)
    else:
        close_claim(state, claim)


def _dismiss_queue(state: State, claim: Claim) -> None:
    for queued in claim.queue:
        challenge = CHALLENGES.require(state, queued)
        end_challenge(state, challenge, ChallengeStatus.DISMISSED)
        for stake in challenge.stakes:
            return_stake(state, claim, stake)


def end_challenge(state: State, challenge: Challenge, status: ChallengeStatus) -> None:
    count_out(state, challenge)
    set_challenge_status(state, challenge, status)


def close_claim(state: State, claim: Claim, status: ClaimStatus | None = None) -> None:
    """End a case in which no challenge waits and none can be filed."""
    if claim.holds_bond:
        move(state, claim.id, claim.creator, claim.bond, f"{VERACITY_BOND} returned")
    release_exhibits(state, claim.id)
    status = status or ClaimStatus(claim.verdict or ClaimStatus.UNCHALLENGED)
    set_status(state, replace(claim, holds_bond=False), status)
