"""What the text of a setting must look like. Each check raises, and says what is wrong."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit

from jurat_node.formats.links import DID
from jurat_node.formats.notation import parse_period
from jurat_node.log.engines.cometbft.settings import UNIX_PREFIX, split_address
from jurat_protocol.values import HOUR


def check_http_url(what: str) -> Callable[[str], None]:
    """The error does not quote it, since it may hold a key."""

    def check(text: str) -> None:
        if not re.fullmatch(r"https?://[^\s/]\S*", text):
            raise ValueError(f"the {what} must be a URL that starts with http:// or https://")

    return check


def check_poll(text: str) -> None:
    if not 100 <= parse_period(text) <= HOUR:
        raise ValueError("the period must be from 100ms to 1h")


def check_abci(text: str) -> None:
    if not text.startswith(UNIX_PREFIX):
        split_address(text)


def check_validator(text: str) -> None:
    if not (match := re.fullmatch("[0-9a-f]{40}@(.+)", text)):
        raise ValueError(f"{text!r} is not ID@host:port, with the `cometbft_id` of a card")
    split_address(match[1])


def read_public_url(text: str) -> str:
    """As a browser spells the origin, since members sign it."""
    lowered = text.strip().lower().rstrip("/")
    match = re.fullmatch(r"(https?)://([a-z0-9.-]+|\[[0-9a-f:]+\])(?::([0-9]{1,5}))?", lowered)
    if not match or not 0 < int(match[3] or 1) < 2**16:
        raise ValueError(f"{text[:80]!r} is not a URL with no path, like https://court.example")
    scheme, host, port = match.groups()
    if scheme == "http" and not re.fullmatch(r"(.+\.)?localhost|127\.[0-9.]+|\[::1\]", host):
        raise ValueError(f"browsers keep keys only under https, so use https://{host}")
    is_usual = int(port or 0) in (0, 443 if scheme == "https" else 80)
    return f"{scheme}://{host}" if is_usual else f"{scheme}://{host}:{int(port)}"


def check_did(text: str) -> None:
    if not re.fullmatch(DID, text):
        raise ValueError(f"{text[:80]!r} is not an account's DID, which starts with did:plc:")


def check_server(*schemes: str) -> Callable[[str], None]:
    def check(text: str) -> None:
        url = urlsplit(text)
        is_plain = re.fullmatch("[!-~]+", text) and url.username is None
        if not (is_plain and url.scheme in schemes and url.hostname and url.port != 0):
            raise ValueError(f"{text[:80]!r} is not a URL like {schemes[0]}://server.example")

    return check


def unless_empty(check: Callable[[str], object]) -> Callable[[str], object]:
    return lambda text: text and check(text)
