"""A panel with its seats and its tally, whatever the case is about."""

from jurat_node.views.archive import recall_assessment
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.beacon.keys import Custody
from jurat_protocol.juries.deposits import CUSTODIES, ESCROWS
from jurat_protocol.juries.model import Panel, Phase, SeatStatus
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Count, Hash, Id, Period


class SeatView(View, frozen=True):
    juror: Who
    status: SeatStatus
    choice: str | None
    assessment: str | None
    is_escrowed: bool = False
    """Its ballot is shut, and the custodians have been left shares of the salt."""


class VotesView(View, frozen=True):
    choice: str
    votes: Count


class PanelView(View, frozen=True):
    id: Id
    case: Id
    purpose: str
    round: Count
    phase: Phase
    due: DueView | None
    size: Count
    pool_size: Count
    seed: Hash | None
    juror_bond: Amount
    seats: list[SeatView]
    bench: list[Who]
    tally: list[VotesView]
    decision: str | None
    reveal_period: Period = 0
    """How long the ballots can be revealed at least, once the last is sealed."""
    custody: Custody | None = None
    """All that a `ballot.escrow` needs. A panel that has none takes only `ballot.seal`."""
    needs_assessment: bool = False
    """A ballot without one forfeits the juror's bond, unless it abstains."""


def show_panel(source: Source, state: State, panel: Panel) -> PanelView:
    summons = panel.summons
    seats = [
        SeatView(
            show_who(source, seat.juror),
            seat.status,
            seat.choice,
            recall_assessment(state, panel.id + seat.juror) if seat.choice else None,
            ESCROWS.get(state, panel.id + seat.juror) is not None,
        )
        for seat in panel.seats
    ]
    return PanelView(
        id=panel.id,
        case=summons.case,
        purpose=summons.purpose,
        round=panel.round,
        phase=panel.phase,
        due=None if panel.phase is Phase.CLOSED else show_due(source, panel.due),
        size=summons.terms.seats,
        pool_size=panel.pools[-1].size,
        seed=panel.seed,
        juror_bond=summons.juror_bond,
        seats=seats,
        bench=[show_who(source, alternate) for alternate in panel.bench],
        tally=list(map(VotesView, summons.choices, panel.count_votes())),
        decision=panel.decision,
        reveal_period=summons.terms.reveal_period,
        custody=CUSTODIES.get(state, panel.id),
        needs_assessment=summons.needs_assessment,
    )
