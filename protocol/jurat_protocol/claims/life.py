"""A claim's life, and that of each challenge to it. No other module changes a status.

    unbonded --bond--> open --period ends--> unchallenged, upheld or undecided
        |              | | ^                                               |
        +-> retracted <+ | | every challenge has failed                    | new evidence
                         v |                                               | reopens any
       conceded <---- contested --a challenge wins--> refuted or unproven  | of the five
                           ^----------------------------------+------------+

A check begins as contested, and can also end as misquoted.
A claim's challenges, its reopenings and any spot check are heard one at a time:

    queued --its turn--> hearing --verdict--> decided --no appeal can come--> settled
     | |                    ^--------appeal------+
     | +--a party gives up--> conceded
     +----another one wins--> dismissed
"""

from msgspec.structs import replace

from jurat_protocol.beacon.draws import draw
from jurat_protocol.claims.announcement import announce_verdict
from jurat_protocol.claims.appraisal import begin_appraisal
from jurat_protocol.claims.convictions import carry_out_verdict
from jurat_protocol.claims.hearings import (
    allows_appeal,
    list_unheard,
    note_verdict,
    summon_jury,
    was_heard,
)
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
from jurat_protocol.claims.outcomes import send_outcome
from jurat_protocol.claims.splits import pay_concession, pay_out
from jurat_protocol.claims.spot_checks import bill_spot_check, draw_spot_check, plan_spot_check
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
    if claim.status is not ClaimStatus.OPEN or is_filing_open(state, claim):
        return
    if plan_spot_check(state, claim):
        end_spot_draw.request(state, claim.id, claim.rules.jury.draw_period)
        CLAIMS.put(state, claim.id, replace(claim, awaits_draw=True))
    else:
        close_claim(state, claim)


@draw("claim.spot_check")
def end_spot_draw(state: State, claim_id: Id, seed: Hash | None) -> None:
    claim = replace(CLAIMS.require(state, claim_id), awaits_draw=False)
    if check := seed and draw_spot_check(state, claim, seed):
        claim = bill_spot_check(state, claim, check)
        call_next(state, enqueue(state, claim, check), claim.rules.evidence_period)
    else:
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
    elif len(claim.queue) == 1 or claim.rules.hears_oldest_first:
        _take_up(state, claim, claim.queue[0])
    else:
        due = draw_next.request(state, claim.id, claim.rules.jury.draw_period)
        CLAIMS.put(state, claim.id, replace(claim, next_call=due, drawing_from=len(claim.queue)))


def extend_wait(state: State, claim: Claim, at_least: Period) -> None:
    if state.now + at_least > (claim.next_call or 0):
        call_next(state, claim, at_least)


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
    challenge = replace(challenge, hearings=hearings, appeal_ends=None, settles=None, waiving=())
    set_challenge_status(state, challenge, ChallengeStatus.HEARING)


def record_verdict(state: State, panel: Panel) -> None:
    claim, challenge = note_verdict(state, panel)
    CLAIMS.put(state, claim.id, claim)
    announce_verdict(state, claim, challenge, len(challenge.hearings) - 1, is_final=False)
    begin_appraisal(state, claim, challenge, panel)
    if was_heard(state, challenge):
        _hold_escrow(state, claim, challenge)
    else:
        settle(state, _allow_refiling(state, claim), challenge)


def _hold_escrow(state: State, claim: Claim, challenge: Challenge) -> None:
    params = claim.rules
    wait = 0 if params.pays_before_reviews else params.review.period
    if allows_appeal(claim, challenge):
        wait = max(wait, params.appeal_period)
        challenge = replace(challenge, appeal_ends=state.now + params.appeal_period)
    if wait:
        challenge = replace(challenge, settles=end_escrow.set(state, challenge.id, wait))
        set_challenge_status(state, challenge, ChallengeStatus.DECIDED)
    else:
        settle(state, claim, challenge)


def _allow_refiling(state: State, claim: Claim) -> Claim:
    """A challenge that found no jury may have waited for one beyond the challenge period."""
    params = claim.rules
    is_ending = claim.holds_bond and (claim.filing_ends or 0) < state.now + params.answer_period
    if (
        params.max_refilings
        and is_ending
        and len(list_unheard(state, claim)) < params.max_refilings
    ):
        return replace(claim, filing_ends=end_filing.set(state, claim.id, params.answer_period))
    return claim


@deadline("claim.settlement")
def end_escrow(state: State, challenge_id: bytes) -> None:
    challenge = CHALLENGES.require(state, challenge_id)
    is_due = challenge.settles is not None and challenge.settles <= state.now
    if is_due and challenge.status is ChallengeStatus.DECIDED:
        settle(state, CLAIMS.require(state, challenge.claim), challenge)


def settle(state: State, claim: Claim, challenge: Challenge) -> None:
    announce_verdict(state, claim, challenge, challenge.deciding_level, is_final=True)
    claim, paid = pay_out(state, claim, challenge)
    end_challenge(state, replace(paid, appeal_ends=None, settles=None), ChallengeStatus.SETTLED)
    carry_out_verdict(state, claim, challenge)
    if challenge.verdict in (Verdict.REFUTED, Verdict.UNPROVEN):
        _close_as_lost(state, replace(claim, current=None))
    else:
        _move_on(state, replace(claim, current=None))


def concede(state: State, claim: Claim, challenge: Challenge, loser: Verdict) -> None:
    """A concession is no verdict, or friends could make one."""
    end_challenge(state, pay_concession(state, claim, challenge, loser), ChallengeStatus.CONCEDED)
    carry_out_verdict(state, claim, challenge)
    rest = replace(claim, queue=tuple(each for each in claim.queue if each != challenge.id))
    if loser is Verdict.UPHELD:
        _close_as_lost(state, replace(rest, verdict=None, next_call=None), ClaimStatus.CONCEDED)
    elif claim.current is None and claim.queue[0] == challenge.id:
        _move_on(state, replace(rest, next_call=None))
    else:
        CLAIMS.put(state, claim.id, rest)


def _move_on(state: State, claim: Claim) -> None:
    if claim.queue:
        call_next(state, claim, claim.rules.evidence_period)
    elif is_filing_open(state, claim):
        set_status(state, claim, ClaimStatus.OPEN)
    else:
        close_claim(state, claim)


def _close_as_lost(state: State, claim: Claim, status: ClaimStatus | None = None) -> None:
    for queued in claim.queue:
        challenge = CHALLENGES.require(state, queued)
        end_challenge(state, challenge, ChallengeStatus.DISMISSED)
        for stake in challenge.stakes:
            return_stake(state, claim, stake)
    close_claim(state, replace(claim, queue=(), holds_bond=False), status)


def end_challenge(state: State, challenge: Challenge, status: ChallengeStatus) -> None:
    count_out(state, challenge)
    set_challenge_status(state, challenge, status)
    send_outcome(state, challenge, status)


def close_claim(state: State, claim: Claim, status: ClaimStatus | None = None) -> None:
    """End a case in which no challenge waits and none can be filed."""
    if claim.holds_bond:
        move(state, claim.id, claim.creator, claim.at_risk, f"{VERACITY_BOND} returned")
    release_exhibits(state, claim.id)
    status = status or ClaimStatus(claim.verdict or ClaimStatus.UNCHALLENGED)
    set_status(state, replace(claim, holds_bond=False), status)
