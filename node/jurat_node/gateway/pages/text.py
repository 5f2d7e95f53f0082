"""What users wrote, made fit for a title or a paragraph. All of it stays text."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from jurat_node.exports.linked import link_page
from jurat_node.formats.forms import Json

_LINK = re.compile(r"""https?://[^\s<>"]*[^\s<>"'.,;:!?]""", re.IGNORECASE)
# XML cannot hold the first of these, and the others would reorder the words around a title.
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


def excerpt(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def make_line(text: str, length: int) -> str:
    return excerpt(" ".join(_CONTROLS.sub("", text).split()), length)


def split_links(text: str, length: int) -> Iterator[tuple[str, str | None]]:
    """An excerpt in pieces, each with the address that it leads to. No link is cut short."""
    start = 0
    for found in _LINK.finditer(text):
        link = _trim_brackets(found[0])
        if found.start() + len(link) >= length and len(text) > length:
            break
        yield text[start : found.start()], None
        yield link, None if _CONTROLS.search(link) else link_page(link)
        start = found.start() + len(link)
    yield excerpt(text[start:], length - start), None


def _trim_brackets(link: str) -> str:
    """A final bracket that the link did not open belongs to the sentence."""
    bare = link.rstrip(")]")
    unclosed = sum(map(bare.count, "([")) - sum(map(bare.count, ")]"))
    return link[: len(bare) + max(unclosed, 0)]


def show_name(who: Json) -> str:
    return str(who["name"] or f"{who['address'][:6]}…{who['address'][-4:]}")


def show_count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def show_credits(amount: str) -> str:
    return f"{Decimal(amount):,f} {'credit' if amount == '1' else 'credits'}"


def show_time(timestamp: str) -> str:
    time = datetime.fromisoformat(timestamp)
    return f"{time.day} {time:%b %Y, %H:%M} UTC"
