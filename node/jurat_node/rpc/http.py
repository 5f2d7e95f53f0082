"""What every HTTP route shares: who may call, and how a refusal is sent."""

import hmac

import msgspec
import trio
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jurat_node.formats.forms import Json
from jurat_node.rpc.dispatch import InvalidRequest, refuse
from jurat_protocol.errors import Refusal

BODY_TIMEOUT_S = 30

# What strangers wrote or uploaded is in nearly every answer. A browser must never run it.
INERT_HEADERS = {
    "content-security-policy": "sandbox; default-src 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class ForeignOrigin(Refusal):
    """The request names another `Host` or `Origin` than the node's own on loopback."""


class OwnOriginOnly:
    """Any web page can make a browser call loopback, directly or by rebinding a DNS name."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        self._origins = {None, *(f"http://{host}" for host in self._hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not self._is_own(Headers(scope=scope)):
            refusal = ForeignOrigin("The node answers only under its own address on loopback.")
            await refusal_response(refusal, 403)(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _is_own(self, headers: Headers) -> bool:
        # A foreign page's images and scripts send no Origin. A link that a person follows may pass.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if is_foreign and headers.get("sec-fetch-dest") != "document":
            return False
        return headers.get("host") in self._hosts and headers.get("origin") in self._origins


class DiscardUnread:
    """Hypercorn cannot end a response while its queue is full of a body that nobody reads.

    A client that is refused in the middle of a large upload would wait for ever.
    """

    def __init__(self, app: ASGIApp, timeout_s: float) -> None:
        self._app = app
        self._timeout_s = timeout_s

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_unread, discarding = scope["type"] == "http", trio.CancelScope()

        async def read() -> Message:
            nonlocal is_unread
            is_unread = (message := await receive()).get("more_body", False)
            if not is_unread:
                discarding.cancel()  # A streamed response reads too, and may get the last part.
            return message

        async def write(message: Message) -> None:
            if is_unread and message["type"] == "http.response.body":
                await send({**message, "more_body": True})
                if not message.get("more_body"):
                    with discarding, trio.move_on_after(self._timeout_s):
                        while is_unread:
                            await read()
                    await send({"type": "http.response.body"})
            else:
                await send(message)

        await self._app(scope, read, write)


def has_token(request: Request) -> bool:
    offered = request.headers.get("authorization", "").encode()
    return hmac.compare_digest(offered, f"Bearer {request.app.state.token}".encode())


def json_response(document: Json, status: int = 200) -> Response:
    return Response(msgspec.json.encode(document), status, INERT_HEADERS, "application/json")


def refusal_response(refusal: Refusal, status: int) -> Response:
    return json_response(refuse(None, refusal), status)


async def read_body(request: Request, max_bytes: int) -> bytes:
    too_large = InvalidRequest(f"The body of a request has at most {max_bytes} bytes.", 413)
    if get_declared_length(request) > max_bytes:
        raise too_large
    body = bytearray()
    try:
        with trio.fail_after(BODY_TIMEOUT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > max_bytes:
                    raise too_large
    except (trio.TooSlowError, ClientDisconnect):
        raise InvalidRequest("The body did not arrive whole.", 408) from None
    return bytes(body)


def get_declared_length(request: Request) -> int:
    declared = request.headers.get("content-length", "")
    return int(declared) if declared.isdecimal() else 0
