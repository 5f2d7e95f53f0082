"""The court's side of its panels: who may sit on one, and what its votes come to."""

from collections.abc import Sequence

from jurat_protocol.claims.burden import weigh_votes
from jurat_protocol.claims.hearings import (
    PARTIES,
    VERDICTS,
)
from jurat_protocol.claims.jurors import CONTEST, add_load, find_obstacle, is_only_busy, shed_load
from jurat_protocol.claims.life import record_verdict
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    STATEMENTS,
    Claim,
    Hearing,
    Verdict,
)
from jurat_protocol.claims.reputation import note_conduct
from jurat_protocol.identity.gate import is_expert
from jurat_protocol.juries.model import PANELS, TIE, Panel, Purpose, Seat, SeatStatus
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Label


def _is_eligible(state: State, panel: Panel, juror: Address) -> bool:
    return not _is_party(state, panel, juror) and find_obstacle(state, juror) is None


def _is_busy(state: State, panel: Panel, juror: Address) -> bool:
    return not _is_party(state, panel, juror) and is_only_busy(state, juror)


def _is_party(state: State, panel: Panel, juror: Address) -> bool:
    # The summons cannot have excluded one who has filed a challenge since.
    return PARTIES.get(state, panel.summons.case + juror) is not None


def _is_expert(state: State, panel: Panel, juror: Address) -> bool:
    # The pool of experts does not know that governance has struck an issuer off.
    return is_expert(state, juror, STATEMENTS.require(state, panel.summons.case).topic)


def _decide(state: State, panel: Panel) -> Label | None:
    claim = CLAIMS.require(state, panel.summons.case)
    params, verdict = claim.rules, _weigh(claim, [panel])
    *earlier, _ = CHALLENGES.require(state, claim.current or b"").hearings
    # Few must not overrule many, or friends would enlist in time to be all of an appeal's pool.
    if verdict and (larger := list_larger_juries(state, earlier, panel.summons.terms.seats)):
        verdict = _weigh(claim, [*larger, panel]) or Verdict.UNDECIDED
    if verdict is Verdict.UNDECIDED and not params.has_burden and claim.stance is None:
        return TIE
    return next((decision for decision, each in VERDICTS.items() if each is verdict), None)


def list_larger_juries(state: State, earlier: Sequence[Hearing], seats: Count) -> list[Panel]:
    panels = (PANELS.require(state, hearing.panel or b"") for hearing in earlier)
    return [each for each in panels if each.summons.terms.seats > seats]


def _weigh(claim: Claim, panels: list[Panel]) -> Verdict | None:
    """As if they were one jury."""
    votes = map(sum, zip(*(panel.count_votes() for panel in panels), strict=True))
    seats = sum(panel.summons.terms.seats for panel in panels)
    return weigh_votes(claim.rules, seats, *votes)


def _release(state: State, panel: Panel, seat: Seat) -> None:
    shed_load(state, panel, seat)
    if seat.status is not SeatStatus.VOTED:
        note_conduct(state, panel, seat, CLAIMS.require(state, panel.summons.case).bond, quality=0)


HEARING = Purpose(
    CONTEST,
    on_closed=record_verdict,
    is_eligible=_is_eligible,
    is_busy=_is_busy,
    decide=_decide,
    is_qualified=_is_expert,
    on_seated=add_load,
    on_released=_release,
    keeps_bonds=True,
)
