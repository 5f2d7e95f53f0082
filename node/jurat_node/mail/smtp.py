"""Handing mail to the operator's SMTP server. Every call blocks.

An error gives the step and the server's code but never its words, which may repeat an address.
"""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from jurat_node.formats.mailboxes import SmtpServer
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text

TIMEOUT_S = 20
MAX_PASSWORD_BYTES = 4096
CLOSING = 421


class ServerFailed(NodeError):
    """No mail can be sent for now."""


class LetterRefused(Exception):
    """The server works, but did not take this message."""


@dataclass(frozen=True)
class Relay:
    server: SmtpServer
    sender: str
    password_file: Path

    def connect(self) -> "Connection":
        """The password is read each time, so a new one needs no restart."""
        server, name = self.server, self.sender.partition("@")[2]
        password = read_password(self.password_file) if server.user else ""
        tls = ssl.create_default_context()
        with ExitStack() as on_failure:
            with _explaining("connect"):
                smtp = (
                    smtplib.SMTP_SSL(server.host, server.port, name, timeout=TIMEOUT_S, context=tls)
                    if server.starts_in_tls
                    else smtplib.SMTP(server.host, server.port, name, timeout=TIMEOUT_S)
                )
                on_failure.callback(smtp.close)
                smtp.ehlo_or_helo_if_needed()
            if server.needs_starttls:
                with _explaining("start TLS"):
                    smtp.starttls(context=tls)
            if server.user:
                with _explaining("log in"):
                    smtp.login(server.user, password)
            on_failure.pop_all()
        return Connection(smtp, self.sender)


class Connection:
    def __init__(self, smtp: smtplib.SMTP, sender: str) -> None:
        self._smtp, self._sender = smtp, sender

    def send(self, recipient: str, message: bytes) -> None:
        with _explaining(f"send as {self._sender}"):
            try:
                self._smtp.sendmail(self._sender, [recipient], message)
                return
            except smtplib.SMTPRecipientsRefused as refusal:
                code = refusal.recipients[recipient][0]
            except smtplib.SMTPDataError as refusal:
                code = refusal.smtp_code
            if code == CLOSING:
                raise smtplib.SMTPResponseException(code, "")
        raise LetterRefused(f"the server answered {code}")

    def check_sender(self) -> None:
        """Begin a message, and send none."""
        with _explaining(f"send as {self._sender}"):
            self._smtp.ehlo_or_helo_if_needed()
            code, reply = self._smtp.mail(self._sender)
            if code != 250:
                raise smtplib.SMTPResponseException(code, reply)

    def close(self) -> None:
        with suppress(OSError):
            self._smtp.putcmd("quit")  # Its answer changes nothing, and might never come.
        self._smtp.close()


def read_password(path: Path) -> str:
    password = read_text(path, MAX_PASSWORD_BYTES).strip()
    if not (password and password.isascii() and password.isprintable()):
        raise NodeError(f"{path} must hold the SMTP password alone, as one line of ASCII.")
    return password


@contextmanager
def _explaining(step: str) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise ServerFailed(f"SMTP: cannot {step}: {_name_cause(error)}.") from None


def _name_cause(error: Exception) -> str:
    match error:
        case smtplib.SMTPResponseException():
            return f"the server answered {error.smtp_code}"
        case smtplib.SMTPNotSupportedError():
            return "the server does not offer that"
        case smtplib.SMTPServerDisconnected():
            return "the server hung up or fell silent"
        case ssl.SSLCertVerificationError():
            return f"its certificate is not trusted ({error.verify_message})"
        case OSError(strerror=str(cause)):
            return cause
    return type(error).__name__
