"""Invitations: a sponsorship that is paid for now, and taken up by whoever holds a link.

The link holds a throw-away key. Its signature names the newcomer, so nobody who sees the record
on its way can take the place. Only an issuer's word leads past the gate, as a credential does.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.claims.jurors import enlist_juror
from jurat_protocol.deadlines import deadline
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.identity.credentials import UnknownIssuer, grant_personhood
from jurat_protocol.identity.dids import is_signed_by
from jurat_protocol.identity.gate import check_gate, passes_gate
from jurat_protocol.identity.joining import check_is_newcomer, use_place
from jurat_protocol.identity.names import Name, name_account
from jurat_protocol.identity.standing import get_credentials, may_issue, rate_credential
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import open_account
from jurat_protocol.ledger.money import charge, get_balance, move
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.signatures import SIGNATURE_BYTES, BadSignature, recover_signer
from jurat_protocol.state import State, Table
from jurat_protocol.values import (
    DAY,
    WHOLE,
    Address,
    Amount,
    Hash,
    Id,
    Moment,
    Period,
    Row,
    derive_id,
    digest,
    show_period,
)
from jurat_protocol.work import ED25519_CHECK, RECORD

MAX_LIFETIME = 90 * DAY


class Grade(StrEnum):
    GUEST = "guest"
    """An account, below the gate."""
    MEMBER = "member"
    """Past the gate, on the word of an issuer or of its steward."""
    STEWARD = "steward"
    """A member who may invite members in the issuer's name. Only the issuer makes one."""


class InvitationStatus(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    WITHDRAWN = "withdrawn"
    EXPIRED = "expired"


class Warrant(Row, frozen=True):
    """An issuer's signature of `hash_warrant`."""

    issuer: DidKey
    signature: Annotated[bytes, Meta(min_length=64, max_length=64)]


class Invite(Payload, frozen=True):
    """Set a sponsor's place and some credits aside for whoever shows a key, once."""

    kind = "invitation.open"
    key: Address
    credits: Amount = 0
    lasts: Period = 14 * DAY
    grade: Grade = Grade.GUEST
    warrant: Warrant | None = None
    """A steward needs none to invite a member."""


class AcceptInvitation(Payload, frozen=True):
    """Become an account with a name. `proof` is the invitation's signature of `spell_proof`."""

    kind = "invitation.accept"
    admission = Admission.OPEN
    key: Address
    proof: Annotated[bytes, Meta(min_length=SIGNATURE_BYTES, max_length=SIGNATURE_BYTES)]
    name: Name
    serves: bool = False
    """Whether the newcomer offers to sit on juries, which takes more than a guest."""


class WithdrawInvitation(Payload, frozen=True):
    """Take back an invitation that is still open, with its credits."""

    kind = "invitation.withdraw"
    key: Address


class Invitation(Row, frozen=True):
    key: Address
    inviter: Address
    credits: Amount
    expires: Moment
    grade: Grade
    warrantor: DidKey | None
    status: InvitationStatus = InvitationStatus.OPEN
    newcomer: Address | None = None


class InvitationMoved(Event, frozen=True):
    """An invitation's status changed."""

    kind = "invitation.status"
    key: Address
    inviter: Address
    status: InvitationStatus
    newcomer: Address | None


INVITATIONS = Table("invitation", Invitation)


def hash_warrant(network: Hash, inviter: Address, key: Address, grade: Grade) -> Hash:
    return digest("invitation warrant", network, inviter, key, grade)


def spell_proof(network: Hash, newcomer: Address) -> bytes:
    return f"Jurat invitation\nNetwork: {network.hex()}\nFor: {newcomer.hex()}".encode()


def find_principal(state: State, steward: Address) -> DidKey | None:
    """The issuer in whose name the account may invite members."""
    held = (each for _, each in get_credentials(state, steward))
    mandates = (c for c in held if (c.kind, c.detail) == (CredentialKind.PERSONHOOD, Grade.STEWARD))
    return next((each.issuer for each in mandates if rate_credential(state, each) == WHOLE), None)


def find_backer(state: State, invitation: Invitation) -> DidKey | None:
    """The issuer whose word takes its holder past the gate. It must still stand at acceptance."""
    if invitation.grade is Grade.GUEST:
        return None
    issuer, kind = invitation.warrantor, CredentialKind.PERSONHOOD
    if issuer is None and invitation.grade is Grade.MEMBER:
        issuer = find_principal(state, invitation.inviter)
    if issuer and may_issue(state, issuer, kind) and kind in state.params.identity.verifying_kinds:
        return issuer
    raise UnknownIssuer(
        f"No issuer of {kind} stands behind this invitation of a {invitation.grade}."
    )


@rule(Invite)
def process_invitation(state: State, act: Act, invite: Invite) -> None:
    check_gate(state, act.author)
    if INVITATIONS.get(state, invite.key) is not None:
        raise AlreadyDone("An invitation with this key has been made before.")
    if not 0 < invite.lasts <= MAX_LIFETIME:
        raise NotAllowed(
            f"An invitation lasts for some time, and {show_period(MAX_LIFETIME)} at most."
        )
    use_place(state, act.author)
    charge(state, act.author, _get_purse(invite.key), invite.credits, "invitation")
    expires, warrant = expire.set(state, invite.key, invite.lasts), invite.warrant
    issuer = warrant.issuer if warrant else None
    invitation = Invitation(invite.key, act.author, invite.credits, expires, invite.grade, issuer)
    if find_backer(state, invitation) and warrant is not None:
        state.spend(ED25519_CHECK)
        signed = hash_warrant(state.network, act.author, invite.key, invite.grade)
        if not is_signed_by(warrant.issuer, signed, warrant.signature):
            raise BadSignature(f"The warrant was not signed by {warrant.issuer}.")
    _set_status(state, invitation, InvitationStatus.OPEN)


@rule(AcceptInvitation)
def process_acceptance(state: State, act: Act, acceptance: AcceptInvitation) -> None:
    invitation, newcomer = _find_open(state, acceptance.key), act.author
    state.spend(RECORD)
    if recover_signer(spell_proof(state.network, newcomer), acceptance.proof) != invitation.key:
        raise BadSignature("The proof was not made for this account by the invitation's key.")
    if not passes_gate(state, invitation.inviter):
        raise NotAllowed("The account that made the invitation can no longer sponsor anyone.")
    check_is_newcomer(state, newcomer)
    open_account(state, newcomer, invitation.inviter)
    name_account(state, newcomer, acceptance.name)
    move(state, _get_purse(invitation.key), newcomer, invitation.credits, "starting credits")
    if issuer := find_backer(state, invitation):
        tag = digest("invitation tag", invitation.key)
        grant_personhood(state, issuer, newcomer, tag, detail=invitation.grade)
    if acceptance.serves:
        check_gate(state, newcomer)
        enlist_juror(state, newcomer)
    _set_status(state, replace(invitation, newcomer=newcomer), InvitationStatus.ACCEPTED)


@rule(WithdrawInvitation)
def process_withdrawal(state: State, act: Act, withdrawal: WithdrawInvitation) -> None:
    invitation = _find_open(state, withdrawal.key)
    if act.author != invitation.inviter:
        raise NotAllowed("Only the account that made an invitation can withdraw it.")
    _refund(state, invitation, InvitationStatus.WITHDRAWN)


@deadline("invitation.expiry")
def expire(state: State, key: Address) -> None:
    if (invitation := INVITATIONS.require(state, key)).status is InvitationStatus.OPEN:
        _refund(state, invitation, InvitationStatus.EXPIRED)


def _find_open(state: State, key: Address) -> Invitation:
    invitation = INVITATIONS.find(state, key)
    if invitation.status is not InvitationStatus.OPEN:
        raise WrongPhase(f"The invitation works once, and it is {invitation.status}.")
    return invitation


def _refund(state: State, invitation: Invitation, status: InvitationStatus) -> None:
    purse = _get_purse(invitation.key)
    move(state, purse, invitation.inviter, invitation.credits, "invitation returned")
    _set_status(state, invitation, status)


def _set_status(state: State, invitation: Invitation, status: InvitationStatus) -> None:
    INVITATIONS.put(state, invitation.key, replace(invitation, status=status))
    state.emit(InvitationMoved(invitation.key, invitation.inviter, status, invitation.newcomer))


def _get_purse(key: Address) -> Id:
    return derive_id("invitation", key)


@invariant
def open_invitations_hold_their_credits(state: State) -> Iterator[str]:
    for key, each in INVITATIONS.under(state, b""):
        if get_balance(state, _get_purse(key)) != each.credits * (
            each.status is InvitationStatus.OPEN
        ):
            yield f"the credits of invitation {key.hex()} are wrong"
