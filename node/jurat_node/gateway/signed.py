"""Requests that a member signs: `Authorization: Jurat ADDRESS.EXPIRY_MS.SIGNATURE_HEX`."""

import re
from typing import NamedTuple

from starlette.requests import Request

from jurat_node.gateway.context import get_gateway
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.errors import Refusal
from jurat_protocol.ledger.accounts import check_is_not_frozen, get_account, get_acting_account
from jurat_protocol.signatures import BadSignature, recover_signer
from jurat_protocol.values import MINUTE, Address, Hash, Timestamp

MAX_LIFETIME = 10 * MINUTE

_HEADER = re.compile(r"Jurat (?:0x)?([0-9a-f]{40})\.([0-9]{1,15})\.(?:0x)?([0-9a-f]{130})", re.I)


class UnsignedRequest(Refusal):
    """The request needs a member's signature, and has none that is good here and now."""


class Credentials(NamedTuple):
    key: Address
    expiry: Timestamp
    signature: bytes


def spell_request(
    network: Hash, gateway: str, method: str, target: str, body_hash: Hash, expiry: Timestamp
) -> bytes:
    """What is signed, by EIP-191. `target` is the path with its query, as it is sent."""
    return (
        f"Jurat request\nNetwork: {network.hex()}\nGateway: {gateway}\n"
        f"Request: {method} {target}\nBody: {body_hash.hex()}\nExpires: {expiry}"
    ).encode()


def check_signed(request: Request, body_hash: Hash) -> Address:
    """The account that signed the request, given the SHA-256 of its body. Or `UnsignedRequest`."""
    gateway, (key, expiry, signature) = get_gateway(request), _read_credentials(request)
    path, query = request.scope["raw_path"], request.scope["query_string"]
    target = (path + b"?" + query if query else path).decode(errors="replace")
    network, url = gateway.node.replica.network, gateway.settings.url
    text = spell_request(network, url, request.method, target, body_hash, expiry)
    try:
        signer = recover_signer(text, signature)
    except BadSignature:
        signer = None
    if signer != key:
        raise UnsignedRequest(f"The signature is not that address's, for this request to {url}.")
    return find_claimed_signer(request)


def find_claimed_signer(request: Request) -> Address:
    """Whom the header names. This proves nothing, but can refuse a long body before it is read."""
    key, state = _read_credentials(request).key, get_gateway(request).node.replica.view()
    try:
        account = get_acting_account(state, key)
        check_is_not_frozen(get_account(state, account))
    except Refusal as refusal:
        raise UnsignedRequest(f"This is for members only. {refusal}") from None
    return account


def _read_credentials(request: Request) -> Credentials:
    if not (match := _HEADER.fullmatch(request.headers.get("authorization", ""))):
        raise UnsignedRequest("This needs `Authorization: Jurat ADDRESS.EXPIRY_MS.SIGNATURE_HEX`.")
    if not 0 <= int(match[2]) - read_wall_clock() <= MAX_LIFETIME:
        raise UnsignedRequest(
            "A signed request must expire within the next 10 minutes. Check the device's clock."
        )
    return Credentials(bytes.fromhex(match[1]), int(match[2]), bytes.fromhex(match[3]))
