"""The exports by plain GET, for feed readers and for links."""

from collections.abc import Awaitable, Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from jurat_node.exports.linked import dump_json
from jurat_node.formats.forms import InvalidValue, Json
from jurat_node.rpc.dispatch import call
from jurat_node.rpc.http import INERT_HEADERS, refusal_response
from jurat_node.rpc.methods.communities import community_find
from jurat_node.rpc.methods.exports import export_atom, export_claim_review, export_prov, proof_get
from jurat_node.rpc.queries import read_query
from jurat_node.service.node import Node
from jurat_node.views.deny.entries import Withheld
from jurat_protocol.errors import Refusal

Writer = Callable[[Node, Json], Awaitable[str]]

JSON_LD = "application/ld+json"
_STATUSES: dict[type[Refusal], int] = {InvalidValue: 400, Withheld: 451}


def _route(path: str, media_type: str, write: Writer) -> Route:
    async def serve(request: Request) -> Response:
        params = read_query(request) | request.path_params
        try:
            document = await write(request.app.state.node, params)
        except Refusal as refusal:
            return refusal_response(refusal, _STATUSES.get(type(refusal), 404))
        return Response(document, headers=INERT_HEADERS, media_type=media_type)

    return Route(path, serve)


def _write_json(method: str) -> Writer:
    async def write(node: Node, params: Json) -> str:
        return dump_json(await call(node, method, params))

    return write


async def _write_atom(node: Node, params: Json) -> str:
    community = await call(node, community_find.name, {"name": params.pop("name")})
    return str((await call(node, export_atom.name, params | {"community": community["id"]}))["xml"])


DOCUMENT_ROUTES = [
    _route("/feeds/{name}.atom", "application/atom+xml", _write_atom),
    _route("/proofs/{claim}.json", "application/json", _write_json(proof_get.name)),
    _route("/claimreviews/{claim}.jsonld", JSON_LD, _write_json(export_claim_review.name)),
    _route("/histories/{case}.jsonld", JSON_LD, _write_json(export_prov.name)),
]
