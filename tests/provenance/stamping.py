"""A time-stamp authority (RFC 3161) on loopback, which is OpenSSL under a root of its own."""

import subprocess
from contextlib import contextmanager

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID

from tests.provenance.signing import FOR_EVER, certify, make_root
from tests.servers import QuietHandler, running

SETTINGS = """
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = authority.pem
signer_key = authority.pem
signer_digest = sha256
default_policy = 2.999.1
digests = sha256, sha384, sha512
ess_cert_id_alg = sha256
"""


@contextmanager
def time_stamp_authority(openssl, directory):
    root_key, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    certificate = certify(key, root_key, "Test clock", FOR_EVER, ExtendedKeyUsageOID.TIME_STAMPING)
    secret = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()
    (directory / "authority.pem").write_text(certificate + secret)
    (directory / "settings").write_text(SETTINGS)
    command = [openssl, "ts", "-reply", "-config", "settings", "-queryfile", "query"]

    class Handler(QuietHandler):
        def do_POST(self):
            (directory / "query").write_bytes(self.rfile.read(int(self.headers["content-length"])))
            reply = subprocess.check_output(command, cwd=directory)
            self.send_response(200)
            self.send_header("content-type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(reply)

    with running(Handler) as server:
        server.url, server.root = f"{server.url}/", make_root(root_key)
        yield server
