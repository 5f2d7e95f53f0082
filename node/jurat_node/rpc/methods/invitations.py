"""Invitations and public names."""

from typing import Annotated

from msgspec import Meta

from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import send
from jurat_node.service.node import Node
from jurat_node.views.invitations import InvitationView, NameCheck, check_name, show_invitation
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.identity.standing import may_issue
from jurat_protocol.invitations import Grade, Invite, find_principal
from jurat_protocol.ledger.accounts import get_acting_account
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.values import DAY, Address, Amount, Period
from jurat_storage.indexes.identity import INVITATIONS_BY_INVITER

LIFETIME = 14 * DAY

AnyName = Annotated[str, Meta(max_length=200)]


@public
async def invitation_get(node: Node, key: Address) -> InvitationView:
    """An invitation, by the address of the key in its link."""
    return show_invitation(node, key)


@public
async def invitation_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[InvitationView]:
    """The invitations that an account has made, the last to expire first."""
    entries = INVITATIONS_BY_INVITER.scan(node.replica.store.database, account, after, reverse=True)
    return paginate(((at, show_invitation(node, key)) for at, key in entries), limit)


@private
async def invitation_open(
    node: Node,
    key: Address,
    credits: Amount = 0,
    lasts: Period = LIFETIME,
    grade: Grade | None = None,
    account: Address | None = None,
) -> InvitationView:
    """Invite whoever holds a key. An issuer or a steward invites a member, and others a guest."""
    state, own = node.replica.view(), node.wallet.get_key(account)
    inviter, issuing = get_acting_account(state, own.address), Issuing(own)
    is_issuer = may_issue(state, issuing.did, CredentialKind.PERSONHOOD)
    grade = grade or (Grade.MEMBER if is_issuer or find_principal(state, inviter) else Grade.GUEST)
    needs_warrant = is_issuer and grade is not Grade.GUEST
    warrant = issuing.warrant(state.network, inviter, key, grade) if needs_warrant else None
    await send(node, own, Invite(key, credits, lasts, grade, warrant))
    return show_invitation(node, key)


@public
async def name_check(node: Node, name: AnyName, account: Address | None = None) -> NameCheck:
    """Whether a newcomer, or else this account, could take a public name."""
    return check_name(node, name, account)
