"""Panels and ballots, whatever the case is about."""

from jurat_node.forms import InvalidValue
from jurat_node.node import Node
from jurat_node.rpc.method import View, private, public
from jurat_node.rpc.methods.records import ReceiptView, send
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.errors import BlankText, NotFound
from jurat_protocol.juries.ballots import ASSESSMENTS, SealBallot
from jurat_protocol.juries.model import (
    ABSTAIN,
    PANELS,
    Panel,
    Phase,
    SeatStatus,
    get_latest_panel,
)
from jurat_protocol.juries.sealing import derive_salt, seal
from jurat_protocol.ledger.accounts import get_acting_account
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Hash, Id, Label, Period, Text, is_blank


class SeatView(View, frozen=True):
    juror: Who
    status: SeatStatus
    choice: str | None
    assessment: str | None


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
    """How long the ballots can be revealed, once the last is sealed."""


@public
async def panel_get(node: Node, case: Id) -> PanelView:
    """A panel by its own id, or the latest panel of a case."""
    state = node.replica.view()
    return show_panel(node, state, _find_panel(state, case))


@private
async def ballot_cast(
    node: Node, case: Id, choice: Label, assessment: Text = "", account: Address | None = None
) -> ReceiptView:
    """Seal a ballot on a case's open panel. The node reveals it when the time comes."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    panel, voter = _find_panel(state, case), get_acting_account(state, key.address)
    salt = derive_salt(state.network, panel, key)
    return await send(node, key, _seal_ballot(state, panel, voter, choice, assessment, salt))


@public
async def ballot_prepare(
    node: Node, case: Id, voter: Address, choice: Label, salt: Hash, assessment: Text = ""
) -> SealBallot:
    """The payload of a `ballot.seal` for a voter who signs elsewhere, and must keep the salt."""
    state = node.replica.view()
    return _seal_ballot(state, _find_panel(state, case), voter, choice, assessment, salt)


def show_panel(node: Node, state: State, panel: Panel) -> PanelView:
    summons = panel.summons
    seats = [
        SeatView(
            show_who(node, seat.juror),
            seat.status,
            seat.choice,
            ASSESSMENTS.get(state, panel.id + seat.juror),
        )
        for seat in panel.seats
    ]
    return PanelView(
        id=panel.id,
        case=summons.case,
        purpose=summons.purpose,
        round=panel.round,
        phase=panel.phase,
        due=None if panel.phase is Phase.CLOSED else show_due(node, panel.due),
        size=summons.terms.seats,
        pool_size=panel.pools[-1].size,
        seed=panel.seed,
        juror_bond=summons.juror_bond,
        seats=seats,
        bench=[show_who(node, alternate) for alternate in panel.bench],
        tally=list(map(VotesView, summons.choices, panel.count_votes())),
        decision=panel.decision,
        reveal_period=summons.terms.reveal_period,
    )


def _find_panel(state: State, case: Id) -> Panel:
    if (panel := get_latest_panel(state, case) or PANELS.get(state, case)) is None:
        raise NotFound(f"No panel has been called for {case.hex()}.")
    return panel


def _seal_ballot(
    state: State, panel: Panel, voter: Address, choice: Label, assessment: Text, salt: Hash
) -> SealBallot:
    """The rules cannot see inside a sealed ballot, so a mistake must be caught here."""
    choices = (*panel.summons.choices, ABSTAIN)
    if choice not in choices:
        raise InvalidValue(f"{choice!r} is not a choice on this panel: {', '.join(choices)}.")
    if panel.summons.needs_assessment and choice != ABSTAIN and is_blank(assessment):
        raise BlankText("A ballot with no written assessment would forfeit the juror's bond.")
    return SealBallot(panel.id, seal(state.network, panel, voter, choice, assessment, salt))
