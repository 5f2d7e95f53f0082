"""Invitations, and whether a name can be had."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.names import find_objection
from jurat_protocol.invitations import INVITATIONS, Grade, Invitation, InvitationStatus, find_backer
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount


class InvitationView(View, frozen=True):
    key: Address
    inviter: Who
    credits: Amount
    grade: Grade
    status: InvitationStatus
    expires: DueView
    newcomer: Who | None
    obstacle: str | None
    """Why it cannot be accepted now."""


class NameCheck(View, frozen=True):
    name: str
    is_available: bool
    objection: str | None


def show_invitation(source: Source, key: Address) -> InvitationView:
    state = source.replica.view()
    if (found := INVITATIONS.get(state, key)) is None:
        raise NotFound("This network has no such invitation. Check that the link is whole.")
    return InvitationView(
        key=key,
        inviter=show_who(source, found.inviter),
        credits=found.credits,
        grade=found.grade,
        status=found.status,
        expires=show_due(source, found.expires),
        newcomer=show_who(source, found.newcomer) if found.newcomer else None,
        obstacle=_find_obstacle(state, found),
    )


def check_name(source: Source, name: str, account: Address | None) -> NameCheck:
    asker = account or bytes(20)
    objection = find_objection(source.replica.view(), asker, name)
    if objection is None and source.names.is_borrowed(name, asker):
        objection = f"{name} is another account's name, or looks like one."
    return NameCheck(name, objection is None, objection)


def _find_obstacle(state: State, invitation: Invitation) -> str | None:
    if invitation.status is not InvitationStatus.OPEN:
        return f"The invitation works once, and it is {invitation.status}."
    if not passes_gate(state, invitation.inviter):
        return "The account that made the invitation can no longer sponsor anyone."
    try:
        find_backer(state, invitation)
    except Refusal as refusal:
        return str(refusal)
    return None
