"""What a route has to work with, and how it is declared with its cost."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.routing import Route, WebSocketRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from jurat_node.gateway.limits import Limits
from jurat_node.gateway.pages.shelf import Shelf
from jurat_node.gateway.settings import GatewaySettings
from jurat_node.gateway.uploads import Uploads
from jurat_node.mail.desk import Desk
from jurat_node.outlets.bluesky import Labeler
from jurat_node.views.public import PublicNode


@dataclass(frozen=True)
class Gateway:
    node: PublicNode
    settings: GatewaySettings
    limits: Limits
    shelf: Shelf
    uploads: Uploads
    desk: Desk | None = None
    """None if it sends no mail."""
    labeler: Labeler | None = None
    """Its key signs labels, and is no account's."""


def get_gateway(request: HTTPConnection) -> Gateway:
    gateway: Gateway = request.app.state.gateway
    return gateway


def get_caller(request: HTTPConnection) -> str:
    return str(request.scope["caller"])


def route(
    path: str,
    serve: Callable[..., Any],
    cost_ms: float = 0,
    methods: Sequence[str] = ("GET",),
    is_stream: bool = False,
) -> Route:
    """`cost_ms` is for what it does off the node's thread. Its time on that is measured."""
    return Route(path, serve, methods=methods, middleware=[Middleware(_Priced, cost_ms, is_stream)])


def socket_route(path: str, serve: Callable[..., Any], cost_ms: float = 0) -> WebSocketRoute:
    return WebSocketRoute(path, serve, middleware=[Middleware(_Priced, cost_ms, is_stream=True)])


class _Priced:
    def __init__(self, app: ASGIApp, cost_ms: float, is_stream: bool) -> None:
        self._app, self._cost_ms, self._is_stream = app, cost_ms, is_stream

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        limits, caller = scope["app"].state.gateway.limits, scope["caller"]
        if self._cost_ms:
            limits.charge(caller, self._cost_ms)
        with limits.streams.hold(caller) if self._is_stream else nullcontext():
            await self._app(scope, receive, send)
