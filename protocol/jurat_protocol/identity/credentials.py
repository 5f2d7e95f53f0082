"""A credential's life on the log: presented, perhaps renewed, and then expired or revoked."""

from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta

from jurat_protocol.deadlines import deadline
from jurat_protocol.errors import AlreadyDone, NotAllowed, Refusal
from jurat_protocol.events import Event
from jurat_protocol.identity.attestations import Attestation, read_attestation
from jurat_protocol.identity.dids import is_signed_by
from jurat_protocol.identity.standing import (
    CREDENTIALS,
    Credential,
    get_credentials,
    get_expert_pool,
    get_expertise,
    may_issue,
)
from jurat_protocol.identity.tokens import InvalidCredential, verify_token
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.signatures import BadSignature
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Hash, Label, Timestamp, digest, show_address
from jurat_protocol.work import ED25519_CHECK

MAX_CREDENTIALS = 16

Jwt = Annotated[str, Meta(max_length=2_048)]


class UnknownIssuer(Refusal):
    """The network does not take this issuer's word for this kind of credential."""


class CredentialRevoked(Refusal):
    """The issuer has revoked the credential."""


class IdentityInUse(Refusal):
    """The mailbox, number or person behind the credential already backs another account."""


class TooManyCredentials(Refusal):
    """An account holds at most 16 credentials."""


class PresentCredential(Payload, frozen=True):
    """Attach a `vc+jwt` credential from a listed issuer to the account, or renew one."""

    kind = "credential.present"
    jwt: Jwt


class RevokeCredential(Payload, frozen=True):
    """Void all that an issuer has issued under a tag up to a time. Any account may pass it on."""

    kind = "credential.revoke"
    issuer: DidKey
    tag: Hash
    issued_until: Timestamp
    signature: Annotated[bytes, Meta(min_length=64, max_length=64)]


class CredentialChanged(Event, frozen=True):
    """A credential was `presented`, `replaced`, `expired` or `revoked`."""

    kind = "credential.status"
    account: Address
    credential: CredentialKind
    detail: str
    status: Label


_HOLDERS = Table("credential_holder", bytes)
_REVOKED_UNTIL = Table("credential_revocation", int)


def hash_revocation(network: Hash, tag: Hash, issued_until: Timestamp) -> Hash:
    """What the issuer signs."""
    return digest("revocation", network, tag, issued_until)


def check_is_accepted(state: State, attestation: Attestation) -> None:
    """Whether this network takes the credential from the account that it names."""
    issuer, tag = attestation.issuer, attestation.tag
    if attestation.network != state.network:
        raise InvalidCredential(f"The credential is for network {attestation.network.hex()}.")
    if not may_issue(state, issuer, attestation.kind):
        raise UnknownIssuer(f"{issuer} is not listed as an issuer of {attestation.kind}.")
    revoked_until = _REVOKED_UNTIL.get(state, tag + issuer.encode())
    if revoked_until is not None and attestation.valid_from <= revoked_until:
        raise CredentialRevoked("The issuer has revoked this credential.")
    if _HOLDERS.get(state, tag) not in (None, attestation.account):
        raise IdentityInUse(f"This {attestation.kind} identity already backs another account.")


@rule(PresentCredential)
def process_presentation(state: State, act: Act, presentation: PresentCredential) -> None:
    state.spend(ED25519_CHECK)
    token, time = verify_token(presentation.jwt), state.time
    attestation = read_attestation(token)
    token.check_is_current(time)
    if attestation.account != act.author:
        raise NotAllowed(f"The credential is about {show_address(attestation.account)}.")
    check_is_accepted(state, attestation)
    _make_room(state, attestation)
    longest = attestation.valid_from + state.params.identity.max_credential_lifetime
    if (lifetime := min(attestation.valid_until, longest) - time) <= 0:
        raise InvalidCredential("The credential is older than this network allows.")
    _hold(state, attestation, expire.set(state, attestation.tag, lifetime))


def grant_personhood(
    state: State, issuer: DidKey, account: Address, tag: Hash, detail: Label
) -> None:
    """For a newcomer whom the issuer answered for before their address was known."""
    kind, lifetime = CredentialKind.PERSONHOOD, state.params.identity.max_credential_lifetime
    dates = state.time, state.time + lifetime
    attestation = Attestation(issuer, account, state.network, kind, detail, tag, *dates)
    check_is_accepted(state, attestation)
    _hold(state, attestation, expire.set(state, tag, lifetime))


@rule(RevokeCredential)
def process_revocation(state: State, _: Act, revocation: RevokeCredential) -> None:
    issuer, tag, until = revocation.issuer, revocation.tag, revocation.issued_until
    if all(each.did != issuer for each in state.params.identity.issuers):
        raise UnknownIssuer(f"{issuer} is not listed as an issuer.")
    state.spend(ED25519_CHECK)
    if not is_signed_by(issuer, hash_revocation(state.network, tag, until), revocation.signature):
        raise BadSignature(f"The revocation was not signed by {issuer}.")
    if until <= (_REVOKED_UNTIL.get(state, tag + issuer.encode()) or -1):
        raise AlreadyDone("These credentials are revoked already.")
    _REVOKED_UNTIL.put(state, tag + issuer.encode(), until)
    if (held := _find(state, tag)) and held.issuer == issuer and held.issued <= until:
        _drop(state, tag, "revoked")


@deadline("credential.expiry")
def expire(state: State, tag: Hash) -> None:
    if (held := _find(state, tag)) and held.expires <= state.now:
        _drop(state, tag, "expired")


@invariant
def each_tag_backs_one_account(state: State) -> Iterator[str]:
    held = [key for key, _ in CREDENTIALS.under(state, b"")]
    if held != sorted(account + tag for tag, account in _HOLDERS.under(state, b"")):
        yield "the credentials held differ from the uniqueness tags in use"


def _find(state: State, tag: Hash) -> Credential | None:
    holder = _HOLDERS.get(state, tag)
    return None if holder is None else CREDENTIALS.require(state, holder + tag)


def _make_room(state: State, attestation: Attestation) -> None:
    if held := _find(state, attestation.tag):
        if held.issued >= attestation.valid_from:
            raise AlreadyDone("The account holds this credential, or a newer one, already.")
        _drop(state, attestation.tag, "replaced")
    elif len(get_credentials(state, attestation.account)) >= MAX_CREDENTIALS:
        raise TooManyCredentials(f"An account holds at most {MAX_CREDENTIALS} credentials.")


def _hold(state: State, attestation: Attestation, expires: int) -> None:
    account, kind, detail = attestation.account, attestation.kind, attestation.detail
    credential = Credential(attestation.issuer, kind, detail, attestation.valid_from, expires)
    CREDENTIALS.put(state, account + attestation.tag, credential)
    _HOLDERS.put(state, attestation.tag, account)
    if kind is CredentialKind.EXPERTISE:
        get_expert_pool(detail).add(state, account)
    state.emit(CredentialChanged(account, kind, detail, "presented"))


def _drop(state: State, tag: Hash, status: Label) -> None:
    account = _HOLDERS.require(state, tag)
    held = CREDENTIALS.require(state, account + tag)
    CREDENTIALS.delete(state, account + tag)
    _HOLDERS.delete(state, tag)
    if held.kind is CredentialKind.EXPERTISE and not get_expertise(state, account, held.detail):
        get_expert_pool(held.detail).remove(state, account)
    state.emit(CredentialChanged(account, held.kind, held.detail, status))
