"""What a credential says, and whether its issuer signed it. This takes no node."""

from contextlib import suppress

import msgspec

from jurat_node.analysis.credentials.jws import verify_any_token
from jurat_node.formats.forms import Json
from jurat_protocol.identity.attestations import read_attestation
from jurat_protocol.identity.tokens import InvalidCredential, decode_json, verify_token
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.values import Timestamp

MAX_JWT_CHARACTERS = 65_536


class Inspection(msgspec.Struct, frozen=True):
    issuer: str
    subject: Json
    valid_from: Timestamp | None
    valid_until: Timestamp | None
    kind: CredentialKind | None
    """None unless it has the form that a Jurat network takes."""


def inspect_credential(jwt: str, now: Timestamp) -> Inspection:
    token, kind = verify_any_token(jwt), None
    token.check_is_current(now)
    with suppress(InvalidCredential):
        kind = read_attestation(verify_token(jwt)).kind
    subject = decode_json(token.document, dict[str, Json])["credentialSubject"]
    return Inspection(token.issuer, subject, token.valid_from, token.valid_until, kind)
