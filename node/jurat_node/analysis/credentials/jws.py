"""The signature of a `vc+jwt` from any `did:key`, which is more than the log takes."""

import re
from typing import Literal

import msgspec
from base58 import b58decode

from jurat_protocol.identity.dids import is_signed_by
from jurat_protocol.identity.tokens import (
    Credential,
    InvalidCredential,
    Token,
    check_is_credential,
    decode_json,
    make_token,
    split_token,
)

_ED25519 = b"\xed\x01"
# A key's multicodec prefix settles its algorithm, so that no header can choose a weaker one.
_ALGORITHMS = {
    _ED25519: ("EdDSA", "Ed25519"),
    b"\x80\x24": ("ES256",),
    b"\x81\x24": ("ES384",),
    b"\xe7\x01": ("ES256K",),
}


class _Header(msgspec.Struct):
    """Other fields are ignored, unless `crit` names them (RFC 7515, 4)."""

    alg: str
    typ: Literal["vc+jwt", "application/vc+jwt"]
    kid: str = ""
    iss: str = ""
    crit: list[str] | msgspec.UnsetType = msgspec.UNSET


class _Claims(Credential):
    iss: str | None = None


def verify_any_token(text: str) -> Token:
    head, body, signature = split_token(text)
    header, claims = decode_json(head, _Header), decode_json(body, _Claims)
    issuer = claims.get_issuer()
    check_is_credential(claims, header.kid, header.iss)
    if header.crit is not msgspec.UNSET:
        raise InvalidCredential(f"The JWT needs extensions that Jurat lacks: {header.crit!a:.80}.")
    if claims.iss not in (None, issuer):
        raise InvalidCredential(f"The JWT's iss, {claims.iss!a:.80}, contradicts its issuer.")
    if not _is_signed(issuer, header.alg, text.rpartition(".")[0].encode(), signature):
        raise InvalidCredential(f"The credential was not signed by {issuer}, or has been altered.")
    return make_token(claims, body)


def _is_signed(did: str, algorithm: str, message: bytes, signature: bytes) -> bool:
    named = re.fullmatch("did:key:z([1-9A-HJ-NP-Za-km-z]{40,80})", did)
    key = b58decode(named[1]) if named else b""
    codec, point = key[:2], key[2:]
    if codec not in _ALGORITHMS:
        raise InvalidCredential(
            f"The issuer {did!a:.100} is no did:key of Ed25519, P-256, P-384 or secp256k1."
        )
    if algorithm not in _ALGORITHMS[codec]:
        raise InvalidCredential(f"The issuer's key does not sign with {algorithm!a:.20}.")
    if codec == _ED25519:
        return len(point) == 32 and is_signed_by(did, message, signature)
    return _is_signed_by_ecdsa(algorithm, point, message, signature)


def _is_signed_by_ecdsa(algorithm: str, point: bytes, message: bytes, signature: bytes) -> bool:
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec, utils

    curve, hashing = {
        "ES256": (ec.SECP256R1(), hashes.SHA256()),
        "ES384": (ec.SECP384R1(), hashes.SHA384()),
        "ES256K": (ec.SECP256K1(), hashes.SHA256()),
    }[algorithm]
    half = curve.key_size // 8
    r, s = int.from_bytes(signature[:half]), int.from_bytes(signature[half:])
    try:
        key = ec.EllipticCurvePublicKey.from_encoded_point(curve, point)
        key.verify(utils.encode_dss_signature(r, s), message, ec.ECDSA(hashing))
    except (InvalidSignature, ValueError):
        return False
    return len(signature) == 2 * half
