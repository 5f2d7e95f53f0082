"""The signatures that Aqua uses. Each check gives the signer as a DID, in one spelling."""

import json
from base64 import urlsafe_b64decode
from hashlib import sha256

from base58 import b58decode, b58encode
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256
from nacl.exceptions import BadSignatureError
from nacl.signing import VerifyKey

from jurat_node.evidence.provenance.aqua.revisions import Flaw, read_hex
from jurat_protocol.identity.dids import read_did_pkh, show_did_key, show_did_pkh
from jurat_protocol.signatures import RECOVERY_OFFSET, BadSignature, recover_signer

ED25519, P256 = b"\xed\x01", b"\x80\x24"
"""How a `did:key` starts."""

_MAX_DID_CHARACTERS = 100
_USER_PRESENT = 1


class Forged(Flaw):
    def __init__(self) -> None:
        super().__init__("has a signature that is not its signer's")


def read_key(did: str, codec: bytes = b"") -> bytes:
    """The public key that a DID names, which must be of that codec, or else its address."""
    if not codec and (address := read_did_pkh(did)):
        return address
    if codec == ED25519 and did.startswith("did:pkh:ed25519:"):
        return read_hex(did.rpartition(":")[2])
    if codec and did.startswith("did:key:z") and len(did) <= _MAX_DID_CHARACTERS:
        key = b58decode(did.removeprefix("did:key:z"))
        if key.startswith(codec):
            return key.removeprefix(codec)
    raise Forged


def read_base64(text: str) -> bytes:
    return urlsafe_b64decode(text + "==")


def check_ethereum(address: bytes, message: bytes, signature: bytes) -> str:
    if signature[64] < RECOVERY_OFFSET:  # As some hardware wallets write it.
        signature = signature[:64] + bytes([signature[64] + RECOVERY_OFFSET]) + signature[65:]
    try:
        if recover_signer(message, signature) != address:
            raise Forged
    except BadSignature:
        raise Forged from None
    return show_did_pkh(address)


def check_ed25519(key: bytes, message: bytes, signature: bytes) -> str:
    """Strictly, unlike the log: Aqua refuses the keys of small order, for which anyone can sign."""
    try:
        VerifyKey(key).verify(message, signature)
    except BadSignatureError:
        raise Forged from None
    return show_did_key(key)


def check_p256(key: bytes, message: bytes, signature: bytes) -> str:
    public = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), key)
    r, s = int.from_bytes(signature[:32]), int.from_bytes(signature[32:])
    try:
        public.verify(encode_dss_signature(r, s), message, ec.ECDSA(SHA256()))
    except InvalidSignature:
        raise Forged from None
    return f"did:key:z{b58encode(P256 + key).decode()}"


def unwrap_passkey(message: bytes, authenticator: bytes, client: bytes) -> bytes:
    """What a WebAuthn authenticator signs when it is asked for `message`."""
    asked = json.loads(client)
    is_for_message = read_base64(asked["challenge"]) == sha256(message).digest()
    is_present = len(authenticator) >= 37 and authenticator[32] & _USER_PRESENT
    if not (is_for_message and is_present and asked["type"] == "webauthn.get"):
        raise Forged
    return authenticator + sha256(client).digest()
