"""Asking for a page as a stranger would: with no cookies, no password and no proxy."""

from dataclasses import dataclass
from datetime import UTC, datetime

import ada_url
import httpx
import trio

from jurat_node.evidence.capture.destinations import Host, resolve
from jurat_node.formats.text import excerpt
from jurat_protocol.errors import Refusal
from jurat_protocol.values import MAX_URL_CHARACTERS

MAX_BYTES = 32 * 1024 * 1024
MAX_SECONDS = 60
MAX_CONNECT_SECONDS = 10
MAX_REDIRECTS = 10

_HEADERS = {"User-Agent": "Jurat", "Accept": "text/html, */*;q=0.8", "Accept-Encoding": "gzip"}


class CaptureFailed(Refusal):
    """The page cannot be had, or not within the limits on size, time and redirects."""


@dataclass(frozen=True)
class Exchange:
    url: str
    host: Host
    time: datetime
    response: httpx.Response
    body: bytes
    """As it was sent, and so perhaps compressed."""


async def fetch(link: str, allow_private: bool = False) -> list[Exchange]:
    """Each redirect, and last the page."""
    with trio.move_on_after(MAX_SECONDS):
        return await _follow(_parse(link), allow_private)
    raise CaptureFailed(f"The page did not arrive within {MAX_SECONDS} s.")


async def _follow(url: ada_url.URL, allow_private: bool) -> list[Exchange]:
    exchanges: list[Exchange] = []
    while len(exchanges) <= MAX_REDIRECTS:
        left_bytes = MAX_BYTES - sum(len(each.body) for each in exchanges)
        try:
            exchanges.append(await _ask_any(url, allow_private, left_bytes))
        except (OSError, UnicodeError, httpx.HTTPError, httpx.InvalidURL) as error:
            raise CaptureFailed(f"{url.host} did not give the page: {_explain(error)}") from None
        if not (response := exchanges[-1].response).has_redirect_location:
            return exchanges
        url = _parse(response.headers["location"], url.href)
    raise CaptureFailed(f"The page redirects more than {MAX_REDIRECTS} times.")


def _explain(error: BaseException) -> str:
    """httpx wraps a bad certificate in several errors that say nothing."""
    while not str(error) and (cause := error.__cause__ or error.__context__):
        error = cause
    return excerpt(str(error), 200) or type(error).__name__


def _parse(link: str, base: str | None = None) -> ada_url.URL:
    """As a browser would, for which `0x7f.1` is an address."""
    subject = f"The page redirects to {excerpt(link)!r}, which" if base else repr(excerpt(link))
    try:
        url = ada_url.URL(link, base)
    except ValueError:
        raise CaptureFailed(f"{subject} is not a URL.") from None
    url.hash = ""
    if url.protocol not in ("http:", "https:"):
        raise CaptureFailed(f"{subject} is neither http nor https.")
    if url.username or url.password:
        raise CaptureFailed("The URL holds a user's name or password, which anyone could read.")
    if len(url.href) > MAX_URL_CHARACTERS:
        raise CaptureFailed(f"{subject} has more than {MAX_URL_CHARACTERS:,} characters.")
    return url


async def _ask_any(url: ada_url.URL, allow_private: bool, left_bytes: int) -> Exchange:
    *others, last = await resolve(url.hostname.strip("[]"), allow_private)
    for host in others:
        try:
            return await _ask(url, host, left_bytes)
        except (httpx.ConnectError, httpx.ConnectTimeout):
            continue
    return await _ask(url, last, left_bytes)


async def _ask(url: ada_url.URL, host: Host, left_bytes: int) -> Exchange:
    """Through a bare transport, since a client would keep cookies and look for a proxy."""
    request = httpx.Request(
        "GET",
        httpx.URL(url.href).copy_with(host=str(host)),
        headers={"Host": url.host, **_HEADERS},
        extensions={
            "sni_hostname": url.hostname.strip("[]"),
            "timeout": {"connect": MAX_CONNECT_SECONDS},
        },
    )
    time, body = datetime.now(UTC), bytearray()
    async with httpx.AsyncHTTPTransport() as transport:
        response = await transport.handle_async_request(request)
        response.request = request
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > left_bytes:
                raise CaptureFailed(f"The page is larger than {MAX_BYTES:,} bytes.")
    return Exchange(url.href, host, time, response, bytes(body))
