"""An issuer's side of credentials: issuing and revoking them."""

from typing import Annotated

import trio
from msgspec import Meta

from jurat_node.analysis.credentials.dkim_keys import ask_dns, read_key_file
from jurat_node.analysis.credentials.mail import MAX_MAIL_BYTES, check_mail
from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import private
from jurat_node.rpc.methods.records import send
from jurat_node.service.node import Node
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.views.credentials import DomainView, show_domain
from jurat_node.views.pages import View
from jurat_node.views.records import ReceiptView
from jurat_node.views.shared import Who, show_who
from jurat_node.wallet.issuing import Issuing, read_shared_tag_key
from jurat_protocol.identity.attestations import Subject, read_attestation
from jurat_protocol.identity.credentials import check_is_accepted
from jurat_protocol.identity.tokens import verify_token
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.values import (
    DAY,
    Address,
    Hash,
    Label,
    Period,
    Text,
    Timestamp,
    show_period,
)

DEFAULT_LIFETIME = 365 * DAY
Mail = Annotated[bytes, Meta(max_length=MAX_MAIL_BYTES)]


class IssuedView(View, frozen=True):
    """Nothing is on the log until the account presents `jwt`."""

    jwt: str
    account: Who
    kind: CredentialKind
    issuer: DidKey
    domain: DomainView | None
    valid_until: Timestamp


@private
async def credential_issuer(node: Node, account: Address | None = None) -> DidKey:
    """The `did:key` under which one of the node's accounts signs credentials."""
    return _get_issuing(node, account).did


@private
async def credential_issue(
    node: Node,
    holder: Address,
    kind: CredentialKind,
    identifier: Text,
    topic: Label | None = None,
    lifetime: Period = DEFAULT_LIFETIME,
    account: Address | None = None,
) -> IssuedView:
    """Attest what the issuer has checked by its own means. `identifier` is hashed, and not kept."""
    issuing = _get_issuing(node, account)
    subject = issuing.describe(node.replica.network, holder, kind, identifier, topic)
    return _issue(node, issuing, subject, read_wall_clock(), lifetime)


@private
async def credential_issue_email(
    node: Node,
    mail: Mail,
    keys: Text | None = None,
    nameserver: Label | None = None,
    lifetime: Period = DEFAULT_LIFETIME,
    account: Address | None = None,
) -> IssuedView:
    """Check a saved mail by DKIM, and attest its sender's domain for the account that it names.

    DKIM keys come from `keys`, a text of DNS records, or else from DNS.
    """
    issuing, network = _get_issuing(node, account), node.replica.network
    source = ask_dns(nameserver) if keys is None else read_key_file(keys)
    proof = await trio.to_thread.run_sync(check_mail, mail, network, read_wall_clock(), source)
    subject = issuing.describe(network, proof.account, CredentialKind.EMAIL, proof.mailbox)
    # Dated by the mail, so that a revocation also stops the same mail from being used again.
    return _issue(node, issuing, subject, proof.sent, lifetime)


@private
async def credential_revoke(node: Node, tag: Hash, account: Address | None = None) -> ReceiptView:
    """As an issuer, void all that was issued so far under a uniqueness tag, which frees it."""
    revocation = _get_issuing(node, account).revoke(node.replica.network, tag, read_wall_clock())
    return await send(node, node.wallet.get_key(account), revocation)


@private
async def credential_tag(
    node: Node,
    kind: CredentialKind,
    identifier: Text,
    topic: Label | None = None,
    account: Address | None = None,
) -> Hash:
    """The uniqueness tag that an issuer gives a mailbox, number or person."""
    return _get_issuing(node, account).make_tag(node.replica.network, kind, identifier, topic)


def _issue(
    node: Node, issuing: Issuing, subject: Subject, since: Timestamp, lifetime: Period
) -> IssuedView:
    state = node.replica.view()
    if lifetime > (longest := state.params.identity.max_credential_lifetime):
        raise InvalidValue(f"A credential lasts at most {show_period(longest)} on this network.")
    token = verify_token(jwt := issuing.issue(subject, since, lifetime))
    token.check_is_current(read_wall_clock())
    check_is_accepted(state, made := read_attestation(token))
    domain = show_domain(state, made.kind, made.detail)
    return IssuedView(
        jwt, show_who(node, made.account), made.kind, made.issuer, domain, made.valid_until
    )


def _get_issuing(node: Node, account: Address | None) -> Issuing:
    return Issuing(node.wallet.get_key(account), read_shared_tag_key(node.home))
