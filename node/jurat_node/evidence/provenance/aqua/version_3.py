"""Version 3: SHA-256, over a revision's JSON or over a tree of its fields."""

import json
from hashlib import sha256

from msgspec.json import encode

from jurat_node.evidence.provenance.aqua import signatures
from jurat_node.evidence.provenance.aqua.revisions import (
    Fields,
    FileHash,
    Flaw,
    Revision,
    claim_witness,
    compute_root,
    read_hex,
    show,
)

SCHEMA = "https://aqua-protocol.org/docs/v3/schema_2"


def read_revision(key: str, fields: Fields) -> Revision:
    if key != f"0x{_compute_hash(fields).hex()}":
        raise Flaw("does not match its hash")
    previous = fields["previous_verification_hash"]
    match fields["revision_type"]:
        case "file" | "form":
            return Revision(previous, FileHash("sha256", read_hex(fields["file_hash"]).hex()))
        case "signature":
            return _read_signature(previous, fields)
        case "witness":
            claimed = fields["witness_network"], fields["witness_transaction_hash"]
            return Revision(previous, witness=claim_witness(*claimed))
        case "link":
            return Revision(previous, unchecked="a link to another record")
        case kind:
            return Revision(previous, unchecked=f"a revision of the kind `{show(kind)}`")


def _compute_hash(fields: Fields) -> bytes:
    """The leaves are made afresh from the fields: those in the record prove nothing."""
    names = sorted(fields.keys() - {"leaves"}, key=lambda name: name.encode("utf-16-be"))
    if "leaves" not in fields:
        return _hash(encode({name: fields[name] for name in names}))
    leaves = [_hash(f"{name}:{_print(fields[name])}".encode()) for name in names]
    if [leaf.hex() for leaf in leaves] != fields["leaves"]:
        raise Flaw("does not match its leaves")
    return compute_root(leaves, _hash)


def _hash(content: bytes) -> bytes:
    return sha256(content).digest()


def _print(value: object) -> str:
    """As JavaScript puts a value in a string. So a tree does not cover what an object holds."""
    if isinstance(value, list):
        return ",".join("" if each is None else _print(each) for each in value)
    if isinstance(value, dict):
        return "[object Object]"
    return value if isinstance(value, str) else encode(value).decode()


def _read_signature(previous: str, fields: Fields) -> Revision:
    message, signature = f"I sign this revision: [{previous}]", fields["signature"]
    match fields["signature_type"]:
        case "ethereum:eip-191":
            address = read_hex(fields["signature_wallet_address"])
            signer = signatures.check_ethereum(address, message.encode(), read_hex(signature))
        case "did_key":
            signer = _check_jws(fields["signature_public_key"], message, signature)
        case kind:
            return Revision(previous, unchecked=f"a signature of the kind `{show(kind)}`")
    return Revision(previous, signer=signer)


def _check_jws(did: str, message: str, jws: Fields) -> str:
    [seal], payload = jws["signatures"], jws["payload"]
    if json.loads(signatures.read_base64(payload)) != {"message": message}:
        raise signatures.Forged
    return signatures.check_ed25519(
        signatures.read_key(did, signatures.ED25519),
        f"{seal['protected']}.{payload}".encode(),
        signatures.read_base64(seal["signature"]),
    )
