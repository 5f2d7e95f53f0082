"""The gateway as an ASGI application: every request passes the limits, and then finds its route."""

from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send

from jurat_node.gateway.callers import identify
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.limits import TooManyRequests
from jurat_node.gateway.routes import list_routes
from jurat_node.rpc import methods
from jurat_node.rpc.http import DiscardUnread, refusal_response
from jurat_protocol.catalogue import import_all

DISCARD_TIMEOUT_S = 5


def make_app(gateway: Gateway) -> Starlette:
    import_all(methods)
    app = Starlette(
        routes=list_routes(),
        middleware=[
            Middleware(DiscardUnread, timeout_s=DISCARD_TIMEOUT_S),
            Middleware(_Limited, gateway),
        ],
    )
    app.router.redirect_slashes = False  # It would build a URL from the caller's `Host`.
    app.state.gateway = gateway
    app.state.node = gateway.node  # For the routes that it shares with the RPC.
    return app


class _Limited:
    def __init__(self, app: ASGIApp, gateway: Gateway) -> None:
        self._app, self._limits, self._proxies = app, gateway.limits, gateway.settings.proxies

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        forwarded = Headers(scope=scope).getlist("x-forwarded-for")
        caller = scope["caller"] = identify(scope["client"][0], forwarded, self._proxies)
        try:
            with self._limits.requests.hold(caller):
                self._limits.meter(caller)
                await self._limits.admit(caller, 0)
                await self._app(scope, receive, send)
        except TooManyRequests as refusal:
            response = refusal_response(refusal, 429)
            response.headers["retry-after"] = str(refusal.retry_after_s)
            await response(scope, receive, send)
