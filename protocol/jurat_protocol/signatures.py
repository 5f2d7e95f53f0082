"""EIP-191 signatures on secp256k1: what `personal_sign` gives in any Ethereum wallet."""

import hmac
from typing import Annotated

from coincurve import PrivateKey, PublicKey
from msgspec import Meta

from jurat_protocol.errors import Refusal
from jurat_protocol.values import Address, Hash, digest, keccak256

SIGNATURE_BYTES = 65
CURVE_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141
RECOVERY_OFFSET = 27

Point = Annotated[bytes, Meta(min_length=33, max_length=33)]
"""Compressed, which leaves each point exactly one encoding."""


class BadSignature(Refusal):
    """The signature is malformed, or is not the author's."""


class Key:
    """An account's private key."""

    def __init__(self, secret: bytes) -> None:
        self._private = PrivateKey(secret)
        self.address = _address_of(self._private.public_key)

    def sign(self, message: bytes) -> bytes:
        return self.sign_hash(hash_message(message))

    def sign_hash(self, hashed: Hash) -> bytes:
        signature = self._private.sign_recoverable(hashed, hasher=None)
        return signature[:64] + bytes([signature[64] + RECOVERY_OFFSET])

    def derive(self, domain: str, *parts: object) -> Hash:
        """A secret that follows from the key, so that it cannot be lost while the key is kept."""
        return hmac.digest(self._private.secret, digest(domain, *parts), "sha256")


def recover_signer(message: bytes, signature: bytes) -> Address:
    return recover_hash_signer(hash_message(message), signature)


def recover_hash_signer(hashed: Hash, signature: bytes) -> Address:
    if len(signature) != SIGNATURE_BYTES or signature[64] - RECOVERY_OFFSET not in (0, 1):
        raise BadSignature("A signature is 65 bytes, and its last byte is 27 or 28.")
    # Anyone can turn a signature into a twin with a high s, and coincurve accepts both.
    if int.from_bytes(signature[32:64]) > CURVE_ORDER // 2:
        raise BadSignature("The signature's s is in the upper half of the curve's order.")
    compact = signature[:64] + bytes([signature[64] - RECOVERY_OFFSET])
    try:
        public = PublicKey.from_signature_and_message(compact, hashed, hasher=None)
    except ValueError:
        raise BadSignature("No key can have made this signature.") from None
    return _address_of(public)


def compute_point(secret: Hash) -> Point:
    return PublicKey.from_secret(secret).format()


def hash_to_scalar(domain: str, *parts: object) -> Hash:
    return (int.from_bytes(digest(domain, *parts)) % (CURVE_ORDER - 1) + 1).to_bytes(32)


def hash_message(message: bytes) -> Hash:
    return keccak256(b"\x19Ethereum Signed Message:\n%d%b" % (len(message), message))


def _address_of(public: PublicKey) -> Address:
    return keccak256(public.format(compressed=False)[1:])[12:]
