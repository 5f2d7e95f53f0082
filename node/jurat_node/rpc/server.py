"""The HTTP server on loopback."""

import logging
import socket

import hypercorn
import hypercorn.trio
import trio
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from jurat_node.rpc import methods
from jurat_node.rpc.dispatch import InvalidRequest, answer
from jurat_node.rpc.documents import DOCUMENT_ROUTES
from jurat_node.rpc.files import add_file, inspect_upload, read_file
from jurat_node.rpc.http import (
    BODY_TIMEOUT_S,
    DiscardUnread,
    OwnOriginOnly,
    has_token,
    json_response,
    read_body,
    refusal_response,
)
from jurat_node.rpc.monitoring import serve_health, serve_metrics
from jurat_node.rpc.stream import stream_events
from jurat_node.service.node import Node
from jurat_node.system.errors import NodeError
from jurat_node.web.routes import list_page_routes
from jurat_protocol.catalogue import import_all

MAX_BODY_BYTES = 4 * 1024 * 1024
IDLE_TIMEOUT_S = 60


async def start_rpc(node: Node, nursery: trio.Nursery) -> str:
    """Serve in the nursery until it is cancelled. Returns the URL."""
    listener = _listen(node.config.rpc.port)
    port = listener.getsockname()[1]
    config = hypercorn.Config()
    config.bind = [f"fd://{listener.detach()}"]
    config.errorlog = logging.getLogger("hypercorn")
    config.errorlog.setLevel(logging.WARNING)
    config.keep_alive_timeout = IDLE_TIMEOUT_S
    config.keep_alive_max_requests = 2**31
    config.include_server_header = False
    await nursery.start(hypercorn.trio.serve, _make_app(node, port), config)
    return f"http://127.0.0.1:{port}"


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port), backlog=1024)
    except OSError as error:
        raise NodeError(f"Cannot serve the RPC on port {port}: {error.strerror}.") from None


def _make_app(node: Node, port: int) -> Starlette:
    import_all(methods)
    app = Starlette(
        routes=[*ROUTES, *list_page_routes()],
        middleware=[
            Middleware(DiscardUnread, timeout_s=BODY_TIMEOUT_S),
            Middleware(OwnOriginOnly, port=port),
        ],
    )
    app.state.node = node
    app.state.token = node.home.get_token()
    return app


async def _serve_call(request: Request) -> Response:
    try:
        body = await read_body(request, MAX_BODY_BYTES)
    except InvalidRequest as refusal:
        return refusal_response(refusal, refusal.status)
    response = await answer(request.app.state.node, body, has_token(request))
    return Response(status_code=204) if response is None else json_response(response)


ROUTES = [
    Route("/", _serve_call, methods=["POST"]),
    Route("/evidence", add_file, methods=["POST"]),
    Route("/evidence/inspect", inspect_upload, methods=["POST"]),
    Route("/evidence/{cid}", read_file),
    Route("/events", stream_events),
    Route("/health", serve_health),
    Route("/metrics", serve_metrics),
    *DOCUMENT_ROUTES,
]
