"""Panels and ballots, whatever the case is about."""

from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import send
from jurat_node.service.node import Node
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.records import ReceiptView
from jurat_protocol.errors import BlankText, NotFound
from jurat_protocol.juries.ballots import SealBallot
from jurat_protocol.juries.custodians import SealWithEscrow, UnfitEscrow, add_escrow
from jurat_protocol.juries.model import ABSTAIN, PANELS, Panel, get_latest_panel
from jurat_protocol.juries.sealing import derive_salt, seal
from jurat_protocol.ledger.accounts import get_acting_account
from jurat_protocol.state import State
from jurat_protocol.values import Address, Hash, Id, Label, Text, is_blank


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
