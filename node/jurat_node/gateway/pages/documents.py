"""The bytes and headers at each permanent address."""

import time
from collections.abc import Awaitable, Callable
from hashlib import sha256
from typing import NamedTuple
from urllib.parse import urlsplit

import trio

from jurat_node.gateway.context import Gateway
from jurat_node.gateway.pages.card import TONES, draw_card
from jurat_node.gateway.pages.markup import render
from jurat_node.gateway.pages.sheet import Sheet
from jurat_node.gateway.pages.shelf import MAX_AGE_S, Document
from jurat_node.gateway.pages.sitemap import list_addresses, list_sitemaps
from jurat_node.gateway.pages.subjects import KINDS
from jurat_node.rpc.http import INERT_HEADERS
from jurat_node.views.deny.screen import check_not_denied
from jurat_node.web.routes import HEADERS

PAGE_HEADERS = HEADERS | {"content-type": "text/html; charset=utf-8"}
_FILE_HEADERS = INERT_HEADERS | {
    # No cache on the way may outlast an entry of the deny list, or a reversal.
    "cache-control": "no-cache",
    "cross-origin-resource-policy": "cross-origin",
}
_PAINTER = trio.CapacityLimiter(1)
"""The fonts are shared, and FreeType's are for one thread at a time."""


class Draft(NamedTuple):
    body: bytes
    headers: dict[str, str]
    subjects: tuple[bytes, ...] = ()


Writer = Callable[[Gateway, Sheet, str], Awaitable[Draft]]


async def fetch(gateway: Gateway, path: str, write: Callable[[], Awaitable[Draft]]) -> Document:
    """From the shelf if it is there. What was written under an older deny list is never sent."""
    if document := gateway.shelf.find(path.encode()):
        return document
    while True:
        denials, height = gateway.node.denied.entries, gateway.node.replica.head.height
        body, headers, subjects = await write()
        if denials is gateway.node.denied.entries:
            break
    tag = {"etag": f'"{sha256(body).hexdigest()[:24]}"'}
    document = Document(body, headers | tag, subjects, height, time.monotonic() + MAX_AGE_S)
    gateway.shelf.put(path.encode(), document)
    return document


async def write_subject(gateway: Gateway, letter: str, key: bytes, write: Writer) -> Draft:
    kind = KINDS[letter]
    kind.table.find(gateway.node.replica.view(), key)
    check_not_denied(gateway.node, key)
    sheet = await kind.read(gateway, kind.spell(key))
    draft = await write(gateway, sheet, f"{gateway.settings.url}/{letter}/{kind.spell(key)}")
    return draft._replace(subjects=(key, *map(bytes.fromhex, sheet.mentions)))


async def write_page(gateway: Gateway, sheet: Sheet, url: str) -> Draft:
    # Platforms keep a picture for as long as its address stays the same.
    edition = sha256(repr((sheet.words, sheet.standing)).encode()).hexdigest()[:8]
    page = render(gateway, sheet.template, sheet=sheet, url=url, edition=edition, **sheet.facts)
    return Draft(page, PAGE_HEADERS)


async def write_card(gateway: Gateway, sheet: Sheet, url: str) -> Draft:
    site = f"Jurat · {urlsplit(url).netloc}"
    png = await trio.to_thread.run_sync(
        draw_card, sheet.words, sheet.standing, site, limiter=_PAINTER
    )
    return as_file(png, "image/png")


async def write_badge(gateway: Gateway, sheet: Sheet, url: str) -> Draft:
    svg = render(gateway, "badge.svg", sheet=sheet, colour=TONES[sheet.standing.tone])
    return as_file(svg, "image/svg+xml")


async def write_sitemap_index(gateway: Gateway) -> Draft:
    xml = render(gateway, "sitemaps.xml", paths=list_sitemaps(gateway.node))
    return as_file(xml, "application/xml")


async def write_sitemap(gateway: Gateway, name: str) -> Draft:
    xml = render(gateway, "sitemap.xml", paths=await list_addresses(gateway.node, name))
    return as_file(xml, "application/xml")


async def write_robots(gateway: Gateway) -> Draft:
    return as_file(render(gateway, "robots.txt"), "text/plain; charset=utf-8")


def as_file(body: bytes, media_type: str) -> Draft:
    return Draft(body, _FILE_HEADERS | {"content-type": media_type})
