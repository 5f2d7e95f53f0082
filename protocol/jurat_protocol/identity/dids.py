"""Decentralised identifiers: `did:pkh` for accounts and `did:key` for issuers."""

import re

from base58 import b58decode, b58encode

from jurat_protocol.chain import ed25519
from jurat_protocol.params.identity import DidKey
from jurat_protocol.values import Address, show_address

_KEY_PREFIX = "did:key:z"
_ED25519_CODEC = b"\xed\x01"


def show_did_pkh(address: Address) -> str:
    return f"did:pkh:eip155:1:{show_address(address)}"


def read_did_pkh(did: str) -> Address | None:
    """A key has the same address on every Ethereum chain, so the chain's number is ignored."""
    match = re.fullmatch("did:pkh:eip155:[0-9]{1,32}:0x([0-9a-fA-F]{40})", did)
    return bytes.fromhex(match[1]) if match else None


def show_did_key(public_key: bytes) -> DidKey:
    return _KEY_PREFIX + b58encode(_ED25519_CODEC + public_key).decode()


def is_signed_by(did: DidKey, message: bytes, signature: bytes) -> bool:
    key = b58decode(did.removeprefix(_KEY_PREFIX))
    return key[:2] == _ED25519_CODEC and ed25519.is_signed(key[2:], message, signature)
