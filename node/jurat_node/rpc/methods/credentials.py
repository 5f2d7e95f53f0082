"""Asking for credentials, and checking them. Their holders present them with `record_send`."""

from typing import Annotated

from msgspec import Meta

from jurat_node.analysis.credentials.inspection import MAX_JWT_CHARACTERS
from jurat_node.analysis.credentials.mail import write_subject
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.credentials import VerifiedView, inspect_now, show_domain
from jurat_protocol.errors import Refusal
from jurat_protocol.identity.attestations import read_attestation
from jurat_protocol.identity.credentials import check_is_accepted
from jurat_protocol.identity.tokens import verify_token
from jurat_protocol.values import Address

AnyJwt = Annotated[str, Meta(max_length=MAX_JWT_CHARACTERS)]


@public
async def credential_request(node: Node, account: Address) -> str:
    """The subject line of the mail that ties a mailbox to an account."""
    return write_subject(node.replica.network, account)


@public
async def credential_verify(node: Node, jwt: AnyJwt) -> VerifiedView:
    """Check a `vc+jwt`'s signature and dates, and say whether this network takes it."""
    found, state, domain = inspect_now(jwt), node.replica.view(), None
    try:
        attestation = read_attestation(verify_token(jwt))
        domain = show_domain(state, attestation.kind, attestation.detail)
        check_is_accepted(state, attestation)
    except Refusal as refusal:
        return VerifiedView(found, domain, str(refusal))
    return VerifiedView(found, domain, None)
