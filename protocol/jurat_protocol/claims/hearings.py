"""Calling a jury for a challenge, and keeping its parties and its jurors apart."""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.claims.jurors import CONTEST, JURORS
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    PUBLIC,
    STATEMENTS,
    Challenge,
    ChallengeStatus,
    Claim,
    Hearing,
    Verdict,
)
from jurat_protocol.identity.standing import get_expert_pool
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import (
    PANEL_COUNTS,
    PANELS,
    Panel,
    Reservation,
    SeatStatus,
    Summons,
    compute_panel_id,
)
from jurat_protocol.juries.panels import convene
from jurat_protocol.juries.seats import foresee_seats
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.state import Mark, State, Table
from jurat_protocol.values import Address, Amount, Count, Id, Label, share_of

UPHOLD = "uphold"
REFUTE = "refute"
MISQUOTED = "misquoted"
UNPROVEN = "unproven"
UNDECIDED = "undecided"
VERDICTS = {
    UPHOLD: Verdict.UPHELD,
    REFUTE: Verdict.REFUTED,
    MISQUOTED: Verdict.MISQUOTED,
    UNPROVEN: Verdict.UNPROVEN,
    UNDECIDED: Verdict.UNDECIDED,
}
"""By a panel's decision. A tie, or none, is undecided too, but leaves its jury unpaid."""

PARTIES = Table("party", Mark)
"""Keyed by claim, then each account that has staked on a challenge to it."""


def get_involved(state: State, claim: Claim, challenge: Challenge) -> tuple[Address, ...]:
    """Every party to the claim, and whoever has had a seat in this challenge."""
    parties = (party for party, _ in PARTIES.under(state, claim.id))
    jurors = (seat.juror for panel in get_all_panels(state, challenge) for seat in panel.seats)
    return tuple(dict.fromkeys((claim.creator, *parties, *jurors)))


def get_hearing_panels(state: State, claim_id: Id, hearing: Hearing) -> list[Panel]:
    panels = []
    for number in range(hearing.first_round, PANEL_COUNTS.require(state, claim_id) + 1):
        panels.append(PANELS.require(state, compute_panel_id(claim_id, number)))
        if panels[-1].id == hearing.panel:
            break
    return panels


def get_all_panels(state: State, challenge: Challenge) -> Iterator[Panel]:
    for hearing in challenge.hearings:
        yield from get_hearing_panels(state, challenge.claim, hearing)


def get_judges(state: State, challenge: Challenge) -> set[Address]:
    """Those who have had a seat in the challenge, and did not step down."""
    seats = (seat for panel in get_all_panels(state, challenge) for seat in panel.seats)
    return {seat.juror for seat in seats if seat.status is not SeatStatus.RECUSED}


def was_heard(state: State, challenge: Challenge) -> bool:
    return any(panel.decision for panel in get_all_panels(state, challenge))


def list_unheard(state: State, claim: Claim) -> list[Challenge]:
    """The challenges that ended because no jury was found, or none that voted."""
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    settled = (each for each in challenges if each.status is ChallengeStatus.SETTLED)
    return [each for each in settled if not was_heard(state, each)]


def summon_jury(state: State, claim: Claim, challenge: Challenge) -> Hearing:
    summons = _make_summons(state, claim, challenge)
    left_out = sum(JURORS.holds(state, account) for account in summons.excluded)
    return Hearing(convene(state, summons).round, left_out)


def foresee_jury(state: State, claim: Claim, challenge: Challenge) -> Count:
    """The seats that the challenge's next hearing would have today: 0 if no jury can be found."""
    summons = _make_summons(state, claim, challenge)
    excluded = (*summons.excluded, challenge.challenger)
    return foresee_seats(state, replace(summons, excluded=excluded))


def foresee_first_jury(state: State, bond: Amount, parties: tuple[Address, ...]) -> Count:
    """The same for a claim that has yet to be bonded."""
    summons = _fill_in_summons(state.params.claims, b"", bond, parties, appeals=0, topic="")
    return foresee_seats(state, summons)


def _make_summons(state: State, claim: Claim, challenge: Challenge) -> Summons:
    excluded, appeals = get_involved(state, claim, challenge), len(challenge.hearings)
    topic = STATEMENTS.require(state, claim.id).topic
    summons = _fill_in_summons(claim.rules, claim.id, claim.bond, excluded, appeals, topic)
    return replace(summons, choices=(*summons.choices, MISQUOTED)) if claim.stance else summons


def compute_juror_bond(params: ClaimParams, bond: Amount) -> Amount:
    return min(share_of(bond, params.juror_bond_share), params.max_juror_bond)


def _fill_in_summons(
    params: ClaimParams,
    case: Id,
    bond: Amount,
    excluded: tuple[Address, ...],
    appeals: Count,
    topic: Label,
) -> Summons:
    terms = params.get_jury(appeals)
    experts = min(params.expert_seats, (terms.seats - 1) // 2) if topic else 0
    return Summons(
        purpose=CONTEST,
        case=case,
        choices=(UPHOLD, REFUTE),
        terms=terms,
        pool=JURORS.id,
        excluded=excluded,
        reservations=(Reservation(get_expert_pool(topic).id, experts),) if experts else (),
        juror_bond=compute_juror_bond(params, bond),
        needs_assessment=True,
    )


def note_verdict(state: State, panel: Panel) -> tuple[Claim, Challenge]:
    """The claim and its challenge, with what the hearing's last panel found."""
    claim = CLAIMS.require(state, panel.summons.case)
    challenge = CHALLENGES.require(state, claim.current or b"")
    verdict = VERDICTS.get(panel.decision or "", Verdict.UNDECIDED)
    *earlier, hearing = challenge.hearings
    hearings = (*earlier, replace(hearing, panel=panel.id, verdict=verdict))
    return (
        replace(claim, verdict=_after(claim.verdict, verdict)),
        replace(challenge, hearings=hearings, verdict=_after(challenge.verdict, verdict)),
    )


def allows_appeal(claim: Claim, challenge: Challenge) -> bool:
    """Whether the verdict of its latest hearing does. The reserve never appeals."""
    verdict = challenge.hearings[-1].verdict or Verdict.UNDECIDED
    loser = challenge.get_party(claim.get_losing_side(verdict))
    has_loser = verdict is not Verdict.UNDECIDED and loser != PUBLIC
    return has_loser and len(challenge.hearings) <= claim.rules.max_appeals


def _after(standing: Verdict | None, verdict: Verdict) -> Verdict:
    return (standing or verdict) if verdict is Verdict.UNDECIDED else verdict


@invariant
def no_party_judges_its_own_challenge(state: State) -> Iterator[str]:
    for _, challenge in CHALLENGES.under(state, b""):
        if get_judges(state, challenge) & {stake.owner for stake in challenge.stakes}:
            yield f"a party to challenge {challenge.id.hex()} sat on its jury"
