"""The short way for a page that is on the shelf, past Hypercorn and Starlette.

They take several times as long over a request as sending the page does. Only the plainest request
comes this way: one whole GET with no body, between two others. They still judge all the rest.
"""

from contextlib import suppress
from email.utils import formatdate
from functools import lru_cache
from time import time
from typing import Any

import h11
import httptools
import trio
from hypercorn.events import Closed, RawData
from hypercorn.trio.tcp_server import MAX_RECV, TCPServer

from jurat_node.gateway.callers import identify
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.files import BYTES_PER_MS
from jurat_node.gateway.limits import TooManyRequests
from jurat_node.gateway.pages.shelf import Document

MAX_REQUEST_BYTES = 8 * 1024
_NOT_PLAIN = frozenset((b"content-length", b"transfer-encoding", b"upgrade", b"expect"))


class PlainGet:
    """The `on_` methods are for httptools."""

    def __init__(self) -> None:
        self.path = b""
        self.headers: dict[bytes, list[bytes]] = {}
        self._begun = self._complete = 0

    @classmethod
    def read(cls, data: bytes) -> "PlainGet | None":
        if not data.startswith(b"GET /") or len(data) > MAX_REQUEST_BYTES:
            return None
        parser = httptools.HttpRequestParser(request := cls())
        try:
            parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            return None
        return request if parser.get_http_version() == "1.1" and request._is_plain() else None

    def on_message_begin(self) -> None:
        self._begun += 1

    def on_url(self, url: bytes) -> None:
        self.path = url.partition(b"?")[0]

    def on_header(self, name: bytes, value: bytes) -> None:
        self.headers.setdefault(name.lower(), []).append(value)

    def on_message_complete(self) -> None:
        self._complete += 1

    def get_all(self, name: bytes) -> list[str]:
        return [value.decode("latin-1") for value in self.headers.get(name, ())]

    def _is_plain(self) -> bool:
        return (
            self._begun == self._complete == len(self.headers.get(b"host", ())) == 1
            and _NOT_PLAIN.isdisjoint(self.headers)
            and all(each.lower() == "keep-alive" for each in self.get_all(b"connection"))
        )


class ExpressConnection(TCPServer):
    def __init__(self, gateway: Gateway, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._gateway = gateway
        gateway.limits.meter(None)  # Speaking HTTP is outside any request's own task.

    async def _read_data(self) -> None:
        """As Hypercorn's own, except that it never sees what is answered here."""
        with suppress(trio.ClosedResourceError, trio.BrokenResourceError, trio.TooSlowError):
            while True:
                data = await self._receive()
                if self._is_between_requests() and self._read_shelved(data):
                    await self.idle_task.stop()
                    data = await self._serve_shelved(data)
                    await self.idle_task.restart(self._task_group, self._idle_timeout)
                await self.protocol.handle(RawData(data))
                if not data:
                    break
        await self.protocol.handle(Closed())
        await self.idle_task.stop()  # Or a connection that has ended would keep its place.

    async def _serve_shelved(self, data: bytes) -> bytes:
        """Gives the first bytes that it cannot answer. Moving a deadline is cheaper than a task."""
        with trio.fail_after(self.config.keep_alive_timeout) as patience:
            while (request := self._read_shelved(data)) and (answer := await self._answer(request)):
                patience.deadline = trio.current_time() + self.config.keep_alive_timeout
                await self.stream.send_all(answer)
                data = await self._receive()
        return data

    async def _receive(self) -> bytes:
        return bytes(await self.stream.receive_some(MAX_RECV))

    def _read_shelved(self, data: bytes) -> PlainGet | None:
        request = PlainGet.read(data)
        return request if request and self._gateway.shelf.find(request.path) else None

    def _is_between_requests(self) -> bool:
        http = getattr(self.protocol.protocol, "connection", None)
        return (
            isinstance(http, h11.Connection)
            and http.our_state is http.their_state is h11.IDLE
            and not http.trailing_data[0]
        )

    async def _answer(self, request: PlainGet) -> bytes | None:
        """None leaves it to the long way, which also words a refusal."""
        gateway, peer = self._gateway, self.protocol.client[0] if self.protocol.client else ""
        caller = identify(peer, request.get_all(b"x-forwarded-for"), gateway.settings.proxies)
        try:
            await gateway.limits.admit(caller, 0)
        except TooManyRequests:
            return None
        if (document := gateway.shelf.find(request.path)) is None:  # It may have had to wait.
            return None
        gateway.limits.spend(caller, len(document.body) / BYTES_PER_MS)
        return _spell_response(document, document.is_among(request.get_all(b"if-none-match")))


def _spell_response(document: Document, is_known: bool) -> bytes:
    status, body = (b"304 Not Modified", b"") if is_known else (b"200 OK", document.body)
    return b"HTTP/1.1 %b\r\ndate: %b\r\n%b\r\n%b" % (
        status,
        _date(int(time())),
        document.head,
        body,
    )


@lru_cache(maxsize=1)
def _date(second: int) -> bytes:
    return formatdate(second, usegmt=True).encode()
