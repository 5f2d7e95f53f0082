"""What is known of who an account is: the credentials that it holds, and what they are worth."""

from jurat_protocol.domains import is_outlet
from jurat_protocol.juries.pools import Pool
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.state import MARK, Mark, State, Table
from jurat_protocol.values import (
    WHOLE,
    Address,
    Hash,
    Label,
    Moment,
    Row,
    Share,
    Timestamp,
    derive_id,
)


class Credential(Row, frozen=True):
    issuer: DidKey
    kind: CredentialKind
    detail: str
    issued: Timestamp
    expires: Moment


CREDENTIALS = Table("credential", Credential)
"""Keyed by account, then uniqueness tag."""
_VERIFIED_AT_GENESIS = Table("verified_at_genesis", Mark)


def verify_at_genesis(state: State, account: Address) -> None:
    _VERIFIED_AT_GENESIS.put(state, account, MARK)


def get_expert_pool(topic: Label) -> Pool:
    return Pool(derive_id("pool", "experts", topic))


def get_credentials(state: State, account: Address) -> list[tuple[Hash, Credential]]:
    return CREDENTIALS.under(state, account)


def may_issue(state: State, did: DidKey, kind: CredentialKind) -> bool:
    return any(each.did == did and kind in each.kinds for each in state.params.identity.issuers)


def rate_credential(state: State, credential: Credential) -> Share:
    """Judged by today's lists, so that striking off an issuer or an outlet takes effect at once."""
    params, kind = state.params.identity, credential.kind
    if credential.expires <= state.now or not may_issue(state, credential.issuer, kind):
        return 0
    is_at_outlet = kind is CredentialKind.EMAIL and is_outlet(credential.detail, params.outlets)
    return WHOLE if is_at_outlet or kind in params.verifying_kinds else WHOLE // 2


def get_credential_score(state: State, account: Address) -> Share:
    if _VERIFIED_AT_GENESIS.get(state, account) is not None:
        return WHOLE
    return max(
        (rate_credential(state, each) for _, each in get_credentials(state, account)), default=0
    )


def is_verified(state: State, account: Address) -> bool:
    return get_credential_score(state, account) == WHOLE


def get_expertise(state: State, account: Address, topic: Label) -> list[Credential]:
    held = (each for _, each in get_credentials(state, account))
    return [each for each in held if (each.kind, each.detail) == (CredentialKind.EXPERTISE, topic)]
