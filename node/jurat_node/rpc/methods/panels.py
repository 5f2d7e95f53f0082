"""Panels and ballots, whatever the case is about."""

from jurat_node.forms import InvalidValue
from jurat_node.node import Node
from jurat_node.rpc.method import View, private, public
from jurat_node.rpc.methods.records import ReceiptView, send
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.beacon.keys import Custody
from jurat_protocol.errors import BlankText, NotFound
from jurat_protocol.juries.ballots import ASSESSMENTS, SealBallot
from jurat_protocol.juries.custodians import SealWithEscrow, UnfitEscrow, add_escrow
from jurat_protocol.juries.deposits import CUSTODIES, ESCROWS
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


@public
async def panel_get(node: Node, case: Id) -> PanelView:
    """A panel by its own id, or the latest panel of a case."""
    state = node.replica.view()
    return show_panel(node, state, _find_panel(state, case))


@private
async def ballot_cast(
    node: Node, case: Id, choice: Label, assessment: Text = "", account: Address | None = None
) -> ReceiptView:
    """Seal a ballot on a case's open panel. With its escrow, it opens even if the node is off."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    panel, voter = _find_panel(state, case), get_acting_account(state, key.address)
    salt = derive_salt(state.network, panel, key)
    ballot = _seal_ballot(state, panel, voter, choice, assessment, salt)
    return await send(node, key, add_escrow(state, ballot, voter, salt))


@public
async def ballot_prepare(
    node: Node, case: Id, voter: Address, choice: Label, salt: Hash, assessment: Text = ""
) -> SealBallot:
    """The payload of a `ballot.seal` for a voter who signs elsewhere, and must keep the salt."""
    state = node.replica.view()
    return _seal_ballot(state, _find_panel(state, case), voter, choice, assessment, salt)


@public
async def ballot_prepare_escrow(
    node: Node, case: Id, voter: Address, choice: Label, salt: Hash, assessment: Text = ""
) -> SealWithEscrow:
    """The payload of a `ballot.escrow` for a voter who signs elsewhere, and need not come back."""
    state = node.replica.view()
    sealed = _seal_ballot(state, _find_panel(state, case), voter, choice, assessment, salt)
    if not isinstance(ballot := add_escrow(state, sealed, voter, salt), SealWithEscrow):
        raise UnfitEscrow("The panel has no custodians. Use ballot_prepare, and keep the salt.")
    return ballot


def show_panel(node: Node, state: State, panel: Panel) -> PanelView:
    summons = panel.summons
    seats = [
        SeatView(
            show_who(node, seat.juror),
            seat.status,
            seat.choice,
            ASSESSMENTS.get(state, panel.id + seat.juror),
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
        custody=CUSTODIES.get(state, panel.id),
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
