"""Version 4: SHA3-256 or BLAKE3, over a revision that is flattened to JSON Pointers."""

import hmac
from collections.abc import Callable, Iterator
from hashlib import sha3_256

from blake3 import blake3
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

SCHEMA = "https://aqua-protocol.org/docs/v4/schema"

_Hash = Callable[[bytes], bytes]
_HASHES: dict[str, _Hash] = {  # By the start of a multihash.
    "0x1620": lambda content: sha3_256(content).digest(),
    "0x1e20": lambda content: blake3(content).digest(),
}
_LEAF, _NODE, _VALUE, _LABEL = b"\0", b"\1", b"\2", b"\3"
_COMMON = {"previous_revision", "revision_type", "nonce", "local_timestamp", "version", "method"}
_KINDS = (
    {"payloads", "leaves"},
    {"schema", "verification", "derives_from", "ancestry", "bounds"},
    {"signer", "signature"},
    {"structural_links", "compositional_links", "leaves"},
)
_SUITES = {
    "ed25519": (signatures.ED25519, signatures.check_ed25519),
    "ethereum:eip-191": (b"", signatures.check_ethereum),
    "ecdsa:p256": (signatures.P256, signatures.check_p256),
    "webauthn:p256": (signatures.P256, signatures.check_p256),
}


def read_revision(key: str, fields: Fields) -> Revision:
    if not any(fields.keys() <= _COMMON | kind for kind in _KINDS):
        raise Flaw("has a field that its kind does not have")
    if key[6:] != _compute_hash(fields, _HASHES[key[:6]]).hex():
        raise Flaw("does not match its hash")
    previous = fields.get("previous_revision", "")
    if "signature" in fields:
        return Revision(previous, signer=_check_signature(fields, codec=int(key[:4], 16)))
    match fields.get("payloads"):
        case {"type": "file", "hash": digits, "hash_type": "FIPS_202-SHA3-256"}:
            return Revision(previous, FileHash("sha3_256", read_hex(digits).hex()))
        case {"type": "file", "hash": digits, "hash_type": str(name)} if "BLAKE3" in name.upper():
            return Revision(previous, FileHash("blake3", read_hex(digits).hex()))
        case {"type": "file", "hash_type": name}:
            return Revision(previous, unchecked=f"a file's hash of the kind `{show(name)}`")
        case {"type": "timestamp", "network": network, "transaction_hash": reference}:
            return Revision(previous, witness=claim_witness(network, reference))
        case None:
            return Revision(previous)
    return Revision(previous, unchecked="data under a template")


def _compute_hash(fields: Fields, digest: _Hash) -> bytes:
    if fields["method"] == "scalar":
        return digest(encode(dict(sorted(_flatten(fields)))))
    if fields["method"] != "tree":
        raise Flaw("is hashed by an unknown method")
    seed = hmac.digest(b"AquaSD", read_hex(fields["nonce"]), "sha3_256")
    covered = {name: value for name, value in fields.items() if name != "leaves"}
    leaves = []
    for pointer, value in sorted(_flatten(covered)):
        salt = hmac.digest(seed, pointer.encode() + b"\1", "sha3_256")  # HKDF's first block.
        label, sealed = digest(_LABEL + pointer.encode()), digest(_VALUE + salt + encode(value))
        leaves.append(digest(_LEAF + label + sealed))
    if "leaves" in fields and fields["leaves"] != [f"0x{leaf.hex()}" for leaf in leaves]:
        raise Flaw("does not match its leaves")
    return compute_root(leaves, lambda pair: digest(_NODE + pair))


def _flatten(value: object, pointer: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        yield pointer, {}
        for name, each in value.items():
            yield from _flatten(each, f"{pointer}/{name.replace('~', '~0').replace('/', '~1')}")
    elif isinstance(value, list):
        yield pointer, []
        for index, each in enumerate(value):
            yield from _flatten(each, f"{pointer}/{index}")
    else:
        yield pointer, value


def _check_signature(fields: Fields, codec: int) -> str:
    seal = fields["signature"]
    suite = seal["signature_type"]
    signed = {name: fields[name] for name in (*_COMMON, "signer")}
    message = encode(signed | {"hash_codec": codec, "signature_type": suite}, order="sorted")
    if suite == "webauthn:p256":
        ceremony = read_hex(seal["authenticator_data"]), read_hex(seal["client_data_json"])
        message = signatures.unwrap_passkey(message, *ceremony)
    key_codec, check = _SUITES[suite]
    key = signatures.read_key(fields["signer"], key_codec)
    if key != read_hex(seal["signature_public_identifier"]):
        raise signatures.Forged
    return check(key, message, read_hex(seal["signature"]))
