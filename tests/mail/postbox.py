"""A real SMTP server on loopback, which keeps what it is sent.

with open_postbox() as postbox, founded(path, "--smtp", postbox.url) as club:
    ...
    link = find_link(postbox.wait_for("ada@example.org", "Confirm"), "/mail/confirm/")
"""

import re
import ssl
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from jurat_devnet.waiting import wait_for
from jurat_node.system.ports import find_free_port

USER, PASSWORD = "clerk@example.org", "correct horse: battery"


class Postbox:
    """With a certificate it wants TLS, by STARTTLS unless `scheme` is smtps, and the password."""

    def __init__(self, certificate=None, scheme="smtp"):
        self.port, self.messages, self.raw, self.refusals = find_free_port(), [], [], {}
        self.url, self._options, self._server = f"smtp://127.0.0.1:{self.port}", {}, None
        if certificate:
            tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            tls.load_cert_chain(certificate)
            self.url = f"{scheme}://{USER}@localhost:{self.port}"
            self._options = {"authenticator": _check_login} | (
                {"ssl_context": tls, "auth_require_tls": False}
                if scheme == "smtps"
                else {"tls_context": tls, "require_starttls": True}
            )

    def start(self):
        self._server = Controller(
            self,
            "127.0.0.1",
            self.port,
            server_hostname="postbox",
            ready_timeout=60,
            **self._options,
        )
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
            self._server = None

    def list_for(self, address):
        return [each for each in self.messages if each["To"] == address]

    def wait_for(self, address, subject):
        """The latest message to the address with those words in its subject."""

        def find():
            return [each for each in self.list_for(address) if subject in each["Subject"]]

        wait_for(f"mail to {address} about {subject!r}", find)
        return find()[-1]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self._options and not session.authenticated:
            return "530 Log in first"
        if address in self.refusals:
            return f"{self.refusals[address]} No mail for {address}"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        if envelope.rcpt_tos != [message["To"]]:
            return "554 The envelope and the header differ"
        self.raw.append(envelope.content)
        self.messages.append(message)
        return "250 OK"


@contextmanager
def open_postbox(certificate=None, scheme="smtp"):
    postbox = Postbox(certificate, scheme)
    postbox.start()
    try:
        yield postbox
    finally:
        postbox.stop()


def find_link(message, part):
    return next(link for link in re.findall(r"https?://\S+", message.get_content()) if part in link)


def make_certificate(path):
    """For localhost, with its key. A client trusts it if `SSL_CERT_FILE` names it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False)
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + private)
    return path


def _check_login(server, session, envelope, mechanism, given):
    is_right = (given.login, given.password) == (USER.encode(), PASSWORD.encode())
    return AuthResult(success=is_right, handled=False)
