"""W3C Verifiable Credentials secured as `vc+jwt` by an Ed25519 `did:key`, whoever made them."""

import re
from base64 import urlsafe_b64decode
from typing import Annotated, Literal, NamedTuple, TypeVar

import msgspec
import numpy as np

from jurat_protocol.errors import Refusal
from jurat_protocol.identity.dids import is_signed_by
from jurat_protocol.params.identity import DidKey
from jurat_protocol.values import HOUR, MINUTE, SECOND, Timestamp, show_period

T = TypeVar("T")

BASE_CONTEXT = "https://www.w3.org/ns/credentials/v2"
BASE_TYPE = "VerifiableCredential"
MAX_CLOCK_SKEW = 5 * MINUTE

_PART = "[A-Za-z0-9_-]+"
# Strict, so that what numpy makes of an odd date, in any version, never decides a record.
_TIME = re.compile(
    r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d+))?(?:Z|([+-]\d\d):([0-5]\d))", re.ASCII
)
_Seconds = Annotated[int, msgspec.Meta(ge=0, le=2**40)]


class InvalidCredential(Refusal):
    """The credential is malformed, or its issuer did not sign it."""


class CredentialNotCurrent(Refusal):
    """The credential has expired, or is not valid yet."""


class Token(NamedTuple):
    """A credential that its issuer really signed."""

    issuer: DidKey
    valid_from: Timestamp | None
    valid_until: Timestamp | None
    document: bytes

    def check_is_current(self, time: Timestamp) -> None:
        if self.valid_until is not None and self.valid_until <= time:
            ago = show_period(time - self.valid_until)
            raise CredentialNotCurrent(f"The credential expired {ago} ago.")
        if self.valid_from is not None and self.valid_from > time + MAX_CLOCK_SKEW:
            wait = show_period(self.valid_from - time)
            raise CredentialNotCurrent(f"The credential becomes valid in {wait}.")


class _Header(msgspec.Struct, forbid_unknown_fields=True):
    alg: Literal["EdDSA", "Ed25519"]
    typ: Literal["vc+jwt", "application/vc+jwt"]
    kid: str = ""
    cty: str = ""
    iss: str = ""


class Issuer(msgspec.Struct):
    id: str


class Credential(msgspec.Struct, rename="camel"):
    """What is read of every credential, whatever else it says."""

    context: list[msgspec.Raw] = msgspec.field(name="@context")
    type: str | list[str]
    issuer: str | Issuer
    credential_subject: msgspec.Raw
    valid_from: str | None = None
    valid_until: str | None = None
    nbf: _Seconds | None = None
    exp: _Seconds | None = None

    def get_issuer(self) -> str:
        return self.issuer if isinstance(self.issuer, str) else self.issuer.id


class _Ed25519Issuer(Issuer):
    id: DidKey


class _Ed25519Credential(Credential):
    issuer: DidKey | _Ed25519Issuer


def verify_token(text: str) -> Token:
    head, body, signature = split_token(text)
    header, credential = decode_json(head, _Header), decode_json(body, _Ed25519Credential)
    issuer = credential.get_issuer()
    check_is_credential(credential, header.kid, header.iss)
    if not is_signed_by(issuer, text.rpartition(".")[0].encode(), signature):
        raise InvalidCredential(f"The credential was not signed by {issuer}, or has been altered.")
    return make_token(credential, body)


def split_token(text: str) -> list[bytes]:
    """The header, the body and the signature."""
    if not re.fullmatch(rf"{_PART}\.{_PART}\.{_PART}", text):
        raise InvalidCredential("This is not a signed JWT: three base64url parts joined by dots.")
    return [_decode_part(part) for part in text.split(".")]


def make_token(signed: Credential, body: bytes) -> Token:
    starts = _read_times(signed.valid_from, signed.nbf)
    ends = _read_times(signed.valid_until, signed.exp)
    return Token(signed.get_issuer(), max(starts, default=None), min(ends, default=None), body)


def decode_json(content: bytes, form: type[T]) -> T:
    try:
        return msgspec.json.decode(content, type=form)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InvalidCredential(f"The credential cannot be read: {str(error)[:200]}.") from None


def check_is_credential(document: Credential, kid: str, iss: str) -> None:
    """`kid` and `iss` are the header's, or empty."""
    types = [document.type] if isinstance(document.type, str) else document.type
    if not document.context or decode_json(bytes(document.context[0]), str) != BASE_CONTEXT:
        raise InvalidCredential(f"The credential's first context must be {BASE_CONTEXT}.")
    if BASE_TYPE not in types:
        raise InvalidCredential(f"The credential's type must include {BASE_TYPE}.")
    if not {kid.partition("#")[0], iss} <= {"", document.get_issuer()}:
        raise InvalidCredential("The JWT's header names another key than the issuer's.")


def _decode_part(part: str) -> bytes:
    if len(part) % 4 == 1:
        raise InvalidCredential("A part of the JWT is cut short.")
    return urlsafe_b64decode(part + "=" * (-len(part) % 4))


def _read_times(text: str | None, seconds: int | None) -> list[Timestamp]:
    times = [] if seconds is None else [seconds * SECOND]
    return times if text is None else [*times, _read_time(text)]


def _read_time(text: str) -> Timestamp:
    invalid = InvalidCredential(f"{text[:40]!a} is not a time like 2030-01-31T12:00:00Z.")
    if not (match := _TIME.fullmatch(text)):
        raise invalid
    local, fraction, hours, minutes = match.groups("0")
    try:
        time = int(np.datetime64(local, "ms").astype(np.int64)) + int(fraction[:3].ljust(3, "0"))
    except ValueError:
        raise invalid from None
    offset = abs(int(hours)) * HOUR + int(minutes) * MINUTE
    return max(time + offset if hours.startswith("-") else time - offset, 0)
