"""Credentials, and the domains that they name."""

from msgspec.structs import replace

from jurat_node.analysis.credentials.inspection import Inspection, inspect_credential
from jurat_node.analysis.credentials.lookalikes import find_imitated
from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, show_due
from jurat_node.views.source import Source
from jurat_protocol.domains import is_free_mail, is_outlet
from jurat_protocol.identity.standing import get_credentials, rate_credential
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.state import State
from jurat_protocol.values import MAX_TIMESTAMP, Address, Hash, Share, Timestamp


class DomainView(View, frozen=True):
    name: str
    is_outlet: bool
    is_free_mail: bool
    looks_like: str | None
    """The trusted outlet that it could be mistaken for."""


class CredentialView(View, frozen=True):
    kind: CredentialKind
    issuer: DidKey
    domain: DomainView | None
    topic: str | None
    tag: Hash
    issued: Timestamp
    expires: DueView
    score: Share


class VerifiedView(View, frozen=True):
    credential: Inspection
    domain: DomainView | None
    refusal: str | None
    """Why this network would not take it."""


def inspect_now(jwt: str) -> Inspection:
    """Other issuers write "never" as the year 9999, which is beyond any timestamp of ours."""
    found = inspect_credential(jwt, read_wall_clock())
    return replace(found, valid_until=None) if (found.valid_until or 0) > MAX_TIMESTAMP else found


def show_credentials(source: Source, state: State, account: Address) -> list[CredentialView]:
    return [
        CredentialView(
            kind=each.kind,
            issuer=each.issuer,
            domain=show_domain(state, each.kind, each.detail),
            topic=each.detail if each.kind is CredentialKind.EXPERTISE else None,
            tag=tag,
            issued=each.issued,
            expires=show_due(source, each.expires),
            score=rate_credential(state, each),
        )
        for tag, each in get_credentials(state, account)
    ]


def show_domain(state: State, kind: CredentialKind, domain: str) -> DomainView | None:
    if kind not in (CredentialKind.EMAIL, CredentialKind.SOCIAL):
        return None
    outlets = state.params.identity.outlets
    at_outlet = kind is CredentialKind.EMAIL and is_outlet(domain, outlets)
    return DomainView(domain, at_outlet, is_free_mail(domain), find_imitated(domain, outlets))


get_time = read_wall_clock
"""The name under which it was released."""
