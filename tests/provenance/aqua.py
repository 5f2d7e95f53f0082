"""Aqua records, made from the formats' rules with none of the code that checks them."""

import json
from base64 import urlsafe_b64encode
from hashlib import sha3_256, sha256

from base58 import b58encode
from blake3 import blake3
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, utils
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from jurat_protocol.signatures import Key
from jurat_protocol.values import show_address

SITE = "https://aqua-protocol.org/docs"
ETHEREUM = Key(b"\7" * 32)
EDWARDS = ed25519.Ed25519PrivateKey.from_private_bytes(b"\7" * 32)
NIST = ec.derive_private_key(7, ec.SECP256R1())
EDWARDS_KEY = EDWARDS.public_key().public_bytes_raw()
NIST_KEY = NIST.public_key().public_bytes(Encoding.X962, PublicFormat.CompressedPoint)
ETHEREUM_DID = f"did:pkh:eip155:1:{show_address(ETHEREUM.address)}"
EDWARDS_DID = "did:key:z" + b58encode(b"\xed\x01" + EDWARDS_KEY).decode()
NIST_DID = "did:key:z" + b58encode(b"\x80\x24" + NIST_KEY).decode()


def compact(value, **options):
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, **options).encode()


def base64(content):
    return urlsafe_b64encode(content).decode().rstrip("=")


def root(leaves, join):
    """By splitting at a power of two, which gives the same tree as pairing from below."""
    if len(leaves) == 1:
        return leaves[0]
    split = 1 << (len(leaves) - 1).bit_length() - 1
    return join(root(leaves[:split], join) + root(leaves[split:], join))


class Record:
    def __init__(self, method="scalar"):
        self.method, self.revisions, self.tip = method, {}, ""

    def keep(self, key, fields):
        self.revisions[key], self.tip = fields, key
        return self

    def encode(self):
        return compact({"revisions": self.revisions, "file_index": {}})


class Version3(Record):
    def add(self, kind, **fields):
        fields |= {
            "previous_verification_hash": self.tip,
            "local_timestamp": "20260102030405",
            "revision_type": kind,
            "version": f"{SITE}/v3/schema_2 | SHA256 | Method: {self.method}",
        }
        if self.method == "scalar":
            return self.keep(
                "0x" + sha256(compact(dict(sorted(fields.items())))).hexdigest(), fields
            )
        leaves = [sha256(f"{name}:{fields[name]}".encode()).digest() for name in sorted(fields)]
        key = root(leaves, lambda pair: sha256(pair).digest())
        return self.keep("0x" + key.hex(), fields | {"leaves": [each.hex() for each in leaves]})

    def file(self, content):
        return self.add("file", file_hash=sha256(content).hexdigest(), file_nonce="é")

    def witness(self):
        return self.add("witness", witness_network="sepolia", witness_transaction_hash="0x12")

    def sign(self, key=ETHEREUM, claimed=None):
        return self.add(
            "signature",
            signature="0x" + key.sign(f"I sign this revision: [{self.tip}]".encode()).hex(),
            signature_type="ethereum:eip-191",
            signature_wallet_address=show_address(claimed or key.address),
        )

    def sign_jws(self):
        payload = base64(compact({"message": f"I sign this revision: [{self.tip}]"}))
        header = base64(compact({"alg": "EdDSA"}))
        signature = base64(EDWARDS.sign(f"{header}.{payload}".encode()))
        jws = {"payload": payload, "signatures": [{"protected": header, "signature": signature}]}
        return self.add(
            "signature", signature=jws, signature_type="did_key", signature_public_key=EDWARDS_DID
        )


class Version4(Record):
    def __init__(self, method="scalar", codec=0x16):
        super().__init__(method)
        self.codec, self.hasher = codec, {0x16: sha3_256, 0x1E: blake3}[codec]

    def hash(self, content):
        return self.hasher(content).digest()

    def begin(self, method):
        return ({"previous_revision": self.tip} if self.tip else {}) | {
            "revision_type": "0x1620" + "ab" * 32,
            "nonce": f"0x{len(self.revisions):032x}",
            "local_timestamp": 1_800_000_000,
            "version": f"{SITE}/v4/schema",
            "method": method,
        }

    def add(self, method=None, **own):
        fields = self.begin(method or self.method) | own
        flat = {"": {}}
        for name, value in fields.items():
            inner = value if isinstance(value, dict) else {}
            flat[f"/{name}"] = {} if inner else value
            flat |= {f"/{name}/{part.replace('/', '~1')}": each for part, each in inner.items()}
        digest = self.hash(compact(flat, sort_keys=True))
        if fields["method"] == "tree":
            leaves = [self.leaf(fields["nonce"], at.encode(), flat[at]) for at in sorted(flat)]
            digest = root(leaves, lambda pair: self.hash(b"\1" + pair))
            fields["leaves"] = ["0x" + each.hex() for each in leaves]
        return self.keep(f"0x{self.codec:x}20{digest.hex()}", fields)

    def leaf(self, nonce, pointer, value):
        salt = HKDF(hashes.SHA3_256(), 32, b"AquaSD", pointer).derive(bytes.fromhex(nonce[2:]))
        sealed = self.hash(b"\2" + salt + compact(value))
        return self.hash(b"\0" + self.hash(b"\3" + pointer) + sealed)

    def file(self, content):
        digest = {"hash": "0x" + sha3_256(content).hexdigest(), "hash_type": "FIPS_202-SHA3-256"}
        return self.add(payloads={"type": "file", "a/b": "é", **digest})

    def witness(self):
        claimed = {"network": "sepolia", "transaction_hash": "0x12"}
        return self.add(payloads={"type": "timestamp", **claimed})

    def sign(self, suite="ethereum:eip-191", claimed=None):
        did, key, sign = {
            "ethereum:eip-191": (ETHEREUM_DID, ETHEREUM.address, ETHEREUM.sign),
            "ed25519": (EDWARDS_DID, EDWARDS_KEY, EDWARDS.sign),
        }.get(suite, (NIST_DID, NIST_KEY, sign_p256))
        about = {"signer": claimed or did, "hash_codec": self.codec, "signature_type": suite}
        message, seal = compact(self.begin("scalar") | about, sort_keys=True), {}
        if suite == "webauthn:p256":
            client = compact(
                {"type": "webauthn.get", "challenge": base64(sha256(message).digest())}
            )
            device = bytes(32) + b"\1" + bytes(4)
            seal = {
                "authenticator_data": f"0x{device.hex()}",
                "client_data_json": f"0x{client.hex()}",
            }
            message = device + sha256(client).digest()
        seal |= {
            "signature_type": suite,
            "signature": "0x" + sign(message).hex(),
            "signature_public_identifier": "0x" + key.hex(),
        }
        return self.add("scalar", signer=about["signer"], signature=seal)


def sign_p256(message):
    r, s = utils.decode_dss_signature(NIST.sign(message, ec.ECDSA(hashes.SHA256())))
    return r.to_bytes(32) + s.to_bytes(32)
