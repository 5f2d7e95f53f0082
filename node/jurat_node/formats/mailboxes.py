"""Mail addresses and SMTP servers, as people write them."""

import re
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from ada_url import idna

MAX_ADDRESS_CHARACTERS = 254

# Narrower than the standard: `%` and `!` route mail onward, and `=?` starts an encoded word.
_LOCAL_PART = re.compile(r"(?=.{1,64}\Z)[\w'][\w'+-]*(\.[\w'+-]+)*", re.ASCII)
_DOMAIN = re.compile(r"([a-z0-9][a-z0-9-]{0,62}\.)+[a-z][a-z0-9-]{1,62}")
_PORTS = {"smtp": 587, "smtps": 465}


class SmtpServer(NamedTuple):
    host: str
    port: int
    user: str
    starts_in_tls: bool

    @property
    def needs_starttls(self) -> bool:
        """Only mail that stays on this machine, and needs no password, may go in the clear."""
        is_local = re.fullmatch(r"localhost|127(\.[0-9]+){3}|::1", self.host)
        return not self.starts_in_tls and (bool(self.user) or not is_local)


def read_mailbox(text: str) -> str:
    """One bare address in ASCII, which means the same in a header and in an SMTP command."""
    local, _, domain = text.strip()[: MAX_ADDRESS_CHARACTERS + 1].rpartition("@")
    if domain.isprintable() and not domain.isascii():
        domain = idna.encode(domain).decode()
    address = f"{local}@{domain.lower()}"
    is_whole = max(len(address), len(text.strip())) <= MAX_ADDRESS_CHARACTERS
    if not (is_whole and _LOCAL_PART.fullmatch(local) and _DOMAIN.fullmatch(domain.lower())):
        raise ValueError("give one plain mail address, like name@example.org")
    return address


def fold_mailbox(address: str) -> str:
    """The same for the spellings that large providers deliver to one person."""
    local, _, domain = address.lower().partition("@")
    person = re.split("[+-]", local)[0].replace(".", "")
    return f"{person}@{'gmail.com' if domain == 'googlemail.com' else domain}"


def read_smtp_url(text: str) -> SmtpServer:
    """No error repeats the text, in which someone may have put a password."""
    try:
        url = urlsplit(text.strip())
        host, port = (url.hostname or "").encode("idna").decode(), url.port
    except ValueError:
        host = ""
    if not host or url.scheme not in _PORTS or url.path.strip("/") or url.query or url.fragment:
        raise ValueError("give the server as smtp://USER@HOST:587 or smtps://USER@HOST:465")
    if url.password is not None:
        raise ValueError("the password goes in the home's gateway/smtp_password, not in the URL")
    user = unquote(url.username or "")
    return SmtpServer(host, port or _PORTS[url.scheme], user, url.scheme == "smtps")
