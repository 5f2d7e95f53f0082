"""The one form of credential that the log takes. It has no field for an address, number or name."""

from typing import Annotated, Literal, NamedTuple

import msgspec

from jurat_protocol.domains import Domain
from jurat_protocol.identity.dids import read_did_pkh
from jurat_protocol.identity.tokens import InvalidCredential, Token, decode_json
from jurat_protocol.params.identity import CredentialKind, DidKey
from jurat_protocol.values import Address, Hash, Label, Timestamp, is_blank

_Hex = Annotated[str, msgspec.Meta(max_length=64, pattern="^[0-9a-f]{64}$")]


class Subject(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    id: str
    kind: CredentialKind
    network: _Hex
    tag: _Hex
    """The issuer's keyed hash of the mailbox, number or person: the same each time it is asked."""
    domain: Domain | None = None
    """Of the mailbox, or of the site that hosts the social account."""
    topic: Label | None = None


class Document(msgspec.Struct, rename="camel", forbid_unknown_fields=True):
    context: tuple[str, ...] = msgspec.field(name="@context")
    type: tuple[Literal["VerifiableCredential", "JuratCredential"], ...]
    issuer: DidKey
    valid_from: str
    valid_until: str
    credential_subject: Subject


class Attestation(NamedTuple):
    issuer: DidKey
    account: Address
    network: Hash
    kind: CredentialKind
    detail: str
    """The domain or the topic, for the kinds that have one."""
    tag: Hash
    valid_from: Timestamp
    valid_until: Timestamp


DETAILS = {
    CredentialKind.EMAIL: "domain",
    CredentialKind.SOCIAL: "domain",
    CredentialKind.EXPERTISE: "topic",
}


def read_attestation(token: Token) -> Attestation:
    subject = decode_json(token.document, Document).credential_subject
    if (account := read_did_pkh(subject.id)) is None:
        raise InvalidCredential("The credential's subject is not an Ethereum did:pkh.")
    for field in ("domain", "topic"):
        is_wanted = DETAILS.get(subject.kind) == field
        if is_wanted == is_blank(getattr(subject, field) or ""):
            verb = "needs a" if is_wanted else "has no"
            raise InvalidCredential(f"A credential of the kind {subject.kind} {verb} {field}.")
    return Attestation(
        issuer=token.issuer,
        account=account,
        network=bytes.fromhex(subject.network),
        kind=subject.kind,
        detail=subject.domain or subject.topic or "",
        tag=bytes.fromhex(subject.tag),
        valid_from=token.valid_from or 0,
        valid_until=token.valid_until or 0,
    )
