"""Files with Content Credentials, signed under a root that is made for the test."""

import io
from datetime import UTC, datetime

import c2pa
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from jurat_node.evidence.provenance.credentials import OFFLINE

SOURCES = "http://cv.iptc.org/newscodes/digitalsourcetype/"
LONG_AGO, FOR_EVER = datetime(2001, 1, 1, tzinfo=UTC), datetime(2999, 1, 1, tzinfo=UTC)
ROOT_KEY = ec.generate_private_key(ec.SECP256R1())


def sign(
    path,
    source="digitalCapture",
    name="Fictional Camera",
    until=FOR_EVER,
    part=None,
    usage=ExtendedKeyUsageOID.EMAIL_PROTECTION,
    actions=None,
    assertions=(),
    sidecar=None,
    authority=None,
):
    key = ec.generate_private_key(ec.SECP256R1())
    signer = c2pa.Signer.from_callback(
        lambda data: key.sign(data, ec.ECDSA(hashes.SHA256())),
        c2pa.C2paSigningAlg.ES256,
        certify(key, ROOT_KEY, name, until, usage),
        authority and authority.url,
    )
    created = {"action": "c2pa.created", "digitalSourceType": SOURCES + source}
    history = {"label": "c2pa.actions", "data": actions or {"actions": [created]}}
    manifest = {"assertions": [history, *assertions]}
    settings = OFFLINE | {"verify": OFFLINE["verify"] | {"verify_after_sign": False}}
    if authority:
        settings["core"] = {"allowed_network_hosts": [authority.url.split("/")[2]]}
    builder = c2pa.Builder(manifest, context=c2pa.Context.from_dict(settings))
    if part:
        about = {"title": part.name, "relationship": "inputTo"}
        builder.add_ingredient(about, "image/jpeg", io.BytesIO(part.read_bytes()))
    if sidecar:
        builder.set_no_embed()
    signed = io.BytesIO()
    store = builder.sign(signer, path.suffix[1:], io.BytesIO(path.read_bytes()), signed)
    if sidecar:
        sidecar.write_bytes(store)
    path.write_bytes(signed.getvalue())
    return path


def called(text):
    kinds = NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME
    return x509.Name([x509.NameAttribute(kind, text) for kind in kinds])


def make_root(key):
    name = called("Test root")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 2, LONG_AGO, FOR_EVER)
    for extension, critical in (
        (x509.BasicConstraints(ca=True, path_length=None), True),
        (x509.KeyUsage(*[False] * 5, True, *[False] * 3), True),
        (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
    ):
        builder = builder.add_extension(extension, critical)
    return builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM).decode()


def certify(key, root_key, name, until, usage):
    builder = x509.CertificateBuilder(
        called("Test root"), called(name), key.public_key(), 1, LONG_AGO, until
    )
    for extension in (
        x509.BasicConstraints(ca=False, path_length=None),
        x509.KeyUsage(True, *[False] * 8),
        x509.ExtendedKeyUsage([usage]),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(root_key.public_key()),
    ):
        # RFC 3161 demands this of a time-stamp authority.
        builder = builder.add_extension(extension, isinstance(extension, x509.ExtendedKeyUsage))
    return builder.sign(root_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM).decode()
