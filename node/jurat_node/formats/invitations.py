"""An invitation's link: `GATEWAY/#/join/SECRET`. A browser sends the fragment to no server."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress

from jurat_node.formats.forms import InvalidValue
from jurat_protocol.signatures import Key


def show_link(gateway: str, secret: bytes) -> str:
    return f"{gateway}/#/join/{urlsafe_b64encode(secret).decode().rstrip('=')}"


def read_link(text: str) -> Key:
    """The whole link, or its secret alone."""
    match = re.fullmatch(r"(?:\S*#/join/)?([A-Za-z0-9_-]{43})/?", text.strip().strip("<>"))
    if match:
        with suppress(ValueError):
            return Key(urlsafe_b64decode(f"{match[1]}="))
    raise InvalidValue("This is not a whole invitation, which ends in #/join/ and 43 characters.")
