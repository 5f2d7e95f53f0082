"""A juror's load and reputation."""

from bisect import bisect_left

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.hearings import compute_juror_bond
from jurat_protocol.claims.jurors import JURORS, find_obstacle, get_workload
from jurat_protocol.claims.reputation import (
    REPUTATIONS,
    ReputationChanged,
    get_reputation,
    is_reputable,
)
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.state import State
from jurat_protocol.values import WHOLE, Address, Count, Moment, Share, show_amount
from jurat_storage.history import LoggedEvent

# The slowest fading that a genesis can set leaves nothing after this many periods.
MAX_FADE_PERIODS = 2**25


class JurorView(View, frozen=True):
    juror: Who
    is_enlisted: bool
    seats: Count
    max_load: Count
    obstacle: str | None
    """Why the account cannot be drawn now."""
    score: Share
    threshold: Share
    prosocial: Share
    money: Share
    cases: float
    """How many seats the prosocial term rests on, with older ones counting for less."""
    recovers: DueView | None
    """When a score that is below the threshold will have faded back up to it."""


class ReputationView(View, frozen=True):
    height: Count
    change: ReputationChanged


def show_reputation(logged: LoggedEvent) -> ReputationView | None:
    event = logged.emitted.event
    return ReputationView(logged.height, event) if isinstance(event, ReputationChanged) else None


def show_juror(source: Source, state: State, juror: Address) -> JurorView:
    params, reputation = state.params.claims.reputation, get_reputation(state, juror)
    workload = get_workload(state, juror)
    return JurorView(
        juror=show_who(source, juror),
        is_enlisted=JURORS.holds(state, juror),
        seats=workload.seats,
        max_load=workload.limit,
        obstacle=find_obstacle(state, juror) or _find_shortfall(state, juror),
        score=reputation.get_score(params),
        threshold=params.threshold,
        prosocial=reputation.get_prosocial(params),
        money=reputation.get_money(params),
        cases=reputation.quality.weight / WHOLE,
        recovers=None if is_reputable(state, juror) else show_due(source, _recovery(state, juror)),
    )


def _find_shortfall(state: State, juror: Address) -> str | None:
    params = state.params.claims
    least = compute_juror_bond(params, params.min_bond)
    if get_balance(state, juror) < least:
        return f"lacks the {show_amount(least)} credits of the smallest juror's bond"
    return None


def _recovery(state: State, juror: Address) -> Moment:
    params, reputation = state.params.claims.reputation, REPUTATIONS.require(state, juror)
    period = params.fade_period
    start = state.now - state.now % period

    def has_recovered(periods: int) -> bool:
        faded = reputation.fade(params, start + periods * period)
        return faded.get_score(params) >= params.threshold

    return start + period * bisect_left(range(MAX_FADE_PERIODS), True, key=has_recovered)
