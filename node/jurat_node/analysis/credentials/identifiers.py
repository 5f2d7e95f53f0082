"""One spelling for each mailbox, number, handle or person, so that each has one uniqueness tag."""

import re
import unicodedata
from functools import cache
from typing import Any

from jurat_node.formats.forms import InvalidValue, from_json
from jurat_protocol.domains import Domain
from jurat_protocol.params.identity import CredentialKind

_GMAIL = ("gmail.com", "googlemail.com")


def read_identifier(kind: CredentialKind, text: str) -> tuple[str, Domain | None]:
    """The identifier in its one spelling, and its domain if it has one."""
    folded = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if not folded:
        raise InvalidValue("The identifier is empty.")
    if kind is CredentialKind.PHONE:
        return _read_phone(folded), None
    if kind not in (CredentialKind.EMAIL, CredentialKind.SOCIAL):
        return folded, None
    if not (match := re.fullmatch(r"@?([^@\s<>]+)@([^@\s<>]+)", folded)):
        raise InvalidValue(f"Write the {kind} account like jane@news.example.")
    name, domain = match[1], read_private_domain(match[2])
    if kind is CredentialKind.EMAIL:
        name = name.partition("+")[0]
        if domain in _GMAIL:
            name, domain = name.replace(".", ""), _GMAIL[0]
    return f"{name}@{domain}", domain


def read_private_domain(text: str) -> Domain:
    """A domain that someone can own, in ASCII: not `com` or `co.uk`."""
    try:
        spelled = text.strip().rstrip(".").encode("idna").decode().lower()
        domain: Domain = from_json(spelled, Domain)
    except (UnicodeError, InvalidValue):
        raise InvalidValue(f"{text[:80]!r} is not a domain like news.example.") from None
    if get_registered_domain(domain) is None:
        raise InvalidValue(f"{domain} is a public suffix, which nobody owns.")
    return domain


def get_registered_domain(domain: str) -> str | None:
    registered: str | None = _load_suffixes().privatesuffix(domain)
    return registered


@cache
def _load_suffixes() -> Any:
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList()


def _read_phone(text: str) -> str:
    number = re.sub(r"^00", "+", re.sub(r"\(0\)|[ ().-]", "", text))
    if not re.fullmatch(r"\+[1-9][0-9]{6,14}", number):
        raise InvalidValue("Write the phone number with its country code, like +44 20 7946 0000.")
    return number
