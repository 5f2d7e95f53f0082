"""Every route of a gateway, each with its cost. One that is not listed here is closed."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute

from jurat_node.gateway.calls import FOR_ANY_SITE, look_up, serve_calls, stream_events
from jurat_node.gateway.context import get_gateway, route, socket_route
from jurat_node.gateway.files import add_file, inspect_upload, read_file
from jurat_node.gateway.labels import query_labels, subscribe_labels
from jurat_node.gateway.mail import serve_confirmation, serve_subscription, serve_unsubscription
from jurat_node.gateway.marks import serve_marks
from jurat_node.gateway.pages.routes import list_permanent_routes
from jurat_node.rpc.documents import DOCUMENT_ROUTES
from jurat_node.rpc.http import json_response
from jurat_node.rpc.monitoring import serve_health
from jurat_node.web.routes import list_page_routes

_DOCUMENTS = (
    "/feeds/{name}.atom",
    "/proofs/{claim}.json",
    "/claimreviews/{claim}.jsonld",
    "/histories/{case}.jsonld",
)


def list_routes() -> list[BaseRoute]:
    return [
        route("/", serve_calls, methods=["POST"]),
        route("/gateway.json", describe_gateway),
        *list_permanent_routes(),
        route("/lookup", look_up),
        route("/marks/{part}.json", serve_marks),
        route("/events", stream_events, cost_ms=2, is_stream=True),
        route("/evidence", add_file, cost_ms=100, methods=["POST"], is_stream=True),
        route("/evidence/inspect", inspect_upload, cost_ms=100, methods=["POST"], is_stream=True),
        route("/evidence/{cid}", read_file, cost_ms=5, is_stream=True),
        route("/mail", serve_subscription, cost_ms=20, methods=["GET", "POST", "DELETE"]),
        route("/mail/confirm/{secret}", serve_confirmation, cost_ms=5, methods=["GET", "POST"]),
        route("/mail/unsubscribe/{secret}", serve_unsubscription, 5, methods=["GET", "POST"]),
        route("/xrpc/com.atproto.label.queryLabels", query_labels, cost_ms=1),
        socket_route("/xrpc/com.atproto.label.subscribeLabels", subscribe_labels, cost_ms=2),
        route("/health", serve_health),
        *(route(each.path, each.endpoint) for each in DOCUMENT_ROUTES if each.path in _DOCUMENTS),
        *(route(each.path, each.endpoint, cost_ms=0.3) for each in list_page_routes()),
    ]


async def describe_gateway(request: Request) -> Response:
    gateway = get_gateway(request)
    network, has_mail = gateway.node.replica.network.hex(), gateway.desk is not None
    response = json_response({"url": gateway.settings.url, "network": network, "mail": has_mail})
    response.headers.update(FOR_ANY_SITE)
    return response
