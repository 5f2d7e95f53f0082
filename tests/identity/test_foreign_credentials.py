"""`verify` reads other issuers' credentials as the standards say. The log takes fewer."""

import json
from base64 import urlsafe_b64encode

import pytest
from base58 import b58encode
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from joserfc.jwk import ECKey, OKPKey
from joserfc.jws import JWSRegistry

from jurat_node.analysis.credentials.inspection import inspect_credential
from jurat_protocol.identity.tokens import BASE_CONTEXT, InvalidCredential, verify_token

CURVES = {
    "ES256": ("P-256", b"\x80\x24"),
    "ES384": ("P-384", b"\x81\x24"),
    "ES256K": ("secp256k1", b"\xe7\x01"),
}


def make_issuer(algorithm):
    if algorithm == "Ed25519":
        key = OKPKey.generate_key("Ed25519")
        public = b"\xed\x01" + key.public_key.public_bytes_raw()
    else:
        curve, codec = CURVES[algorithm]
        key = ECKey.generate_key(curve)
        public = codec + key.public_key.public_bytes(Encoding.X962, PublicFormat.CompressedPoint)
    return key, f"did:key:z{b58encode(public).decode()}"


def spell(part):
    return urlsafe_b64encode(part).rstrip(b"=")


def sign(algorithm="Ed25519", header=(), names_itself=False, **claims):
    key, did = make_issuer(algorithm)
    document = {
        "@context": [BASE_CONTEXT],
        "type": ["VerifiableCredential"],
        "issuer": {"id": did},
        "credentialSubject": {"name": "Erin"},
        **({"iss": did} if names_itself else {}),
        **claims,
    }
    parts = {"alg": algorithm, "typ": "vc+jwt", "kid": f"{did}#0", **dict(header)}, document
    text = b".".join(spell(json.dumps(part).encode()) for part in parts)
    signature = JWSRegistry(algorithms=[algorithm]).get_alg(algorithm).sign(text, key)
    return (text + b"." + spell(signature)).decode()


@pytest.mark.parametrize(
    "jwt",
    [*map(sign, CURVES), sign(header={"x-trace": {"id": 7}})],
    ids=[*CURVES, "unknown header field"],
)
def test_what_verifies_but_is_not_for_the_log(jwt):
    found = inspect_credential(jwt, 0)
    assert (found.subject, found.kind) == ({"name": "Erin"}, None)
    with pytest.raises(InvalidCredential, match="cannot be read"):
        verify_token(jwt)


@pytest.mark.parametrize("algorithm", [*CURVES, "Ed25519"])
def test_another_keys_signature_does_not_verify(algorithm):
    forged = f"{sign(algorithm).rpartition('.')[0]}.{sign(algorithm).rpartition('.')[2]}"
    with pytest.raises(InvalidCredential, match="not signed by"):
        inspect_credential(forged, 0)


REFUSED = {
    "contradicts its issuer": lambda: sign(iss=make_issuer("Ed25519")[1]),
    "needs extensions": lambda: sign(header={"crit": ["x-must"], "x-must": 1}),
    "does not sign with 'none'": lambda: sign(header={"alg": "none"}),
    "does not sign with 'ES256K'": lambda: sign("ES256", header={"alg": "ES256K"}),
    "is no did:key": lambda: sign(header={"kid": ""}, issuer="did:web:news.example"),
    "another key": lambda: sign("ES256", header={"kid": "did:key:zOther#0"}),
    "not signed by": lambda: sign("ES256") + "AA",
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals(reason):
    with pytest.raises(InvalidCredential, match=reason):
        inspect_credential(REFUSED[reason](), 0)


def test_an_iss_that_agrees_is_fine():
    assert inspect_credential(sign(names_itself=True), 0).subject == {"name": "Erin"}
