"""Links as people type them."""

import re
from functools import cache
from typing import Annotated

import msgspec
from publicsuffixlist import PublicSuffixList

from jurat_node.formats.forms import InvalidValue
from jurat_protocol.values import MAX_URL_CHARACTERS, Url

Link = Annotated[
    str,
    msgspec.Meta(
        description="A URL. With no scheme, it is taken as https.", max_length=MAX_URL_CHARACTERS
    ),
]

DID = r"did:(?:plc:[a-z2-7]{24}|web:[a-z0-9.-]{1,253})"
"""An account of the AT Protocol."""

_SCHEMELESS = re.compile(r"(?://)?((?:[^\s/\\:@?#.]+\.)+[^\s/\\:@?#.]+\.?(?::\d+)?(?:[/?#].*)?)")


def complete_link(typed: str) -> str:
    """Adds `https://` to what starts with a host, as a browser does."""
    typed = typed.strip()
    return f"https://{link[1]}" if (link := _SCHEMELESS.fullmatch(typed)) else typed


def is_link(typed: str) -> bool:
    """Where a file's name could stand too: `photo.jpg` is none, as no such domain can exist."""
    if not (link := _SCHEMELESS.fullmatch(typed.strip())):
        return "://" in typed
    host, *rest = re.split("[/:?#]", link[1], maxsplit=1)
    if rest or host.endswith((".example", ".test")):
        return True
    return _get_suffixes().publicsuffix(host) is not None


def read_link(typed: Link) -> Url:
    try:
        return str(msgspec.convert(complete_link(typed), Url))
    except msgspec.ValidationError:
        raise InvalidValue(
            f"{typed[:80]!r} is not a URL. A URL is http or https, with no spaces "
            f"and at most {MAX_URL_CHARACTERS:,} characters."
        ) from None


@cache
def _get_suffixes() -> PublicSuffixList:
    return PublicSuffixList(accept_unknown=False)
