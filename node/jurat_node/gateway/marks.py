"""`GET /marks/PART.json`, the list that the browser extension downloads. It takes no question."""

import json
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from jurat_node.formats.forms import Json, to_json
from jurat_node.gateway.calls import FOR_ANY_SITE
from jurat_node.gateway.context import Gateway, get_gateway
from jurat_node.gateway.pages.documents import Draft, as_file
from jurat_node.gateway.pages.routes import serve_document
from jurat_node.rpc.http import refusal_response
from jurat_node.views.marks import PARTS, find_mark, list_pages
from jurat_protocol.errors import NotFound
from jurat_storage.pages import EDITION

TURN_PAGES = 20


async def serve_marks(request: Request) -> Response:
    gateway, part = get_gateway(request), request.path_params["part"]
    if not gateway.settings.serves_extension:
        return _refuse("This gateway's operator has not turned on gateway.extension.")
    if part not in PARTS:
        return _refuse("A part is one hex digit.")
    return await serve_document(request, partial(_write_part, gateway, part))


async def _write_part(gateway: Gateway, part: str) -> Draft:
    marks: dict[str, Json] = {}
    for count, (term, url) in enumerate(list_pages(gateway.node, part), 1):
        if mark := find_mark(gateway.node, url):
            marks[term.hex()] = to_json(mark)
        if count % TURN_PAGES == 0:
            await gateway.limits.wait_for_turn()
    body = json.dumps({"edition": EDITION.number, "marks": marks}, separators=(",", ":"))
    draft = as_file(body.encode(), "application/json")
    return draft._replace(headers=draft.headers | FOR_ANY_SITE)


def _refuse(reason: str) -> Response:
    response = refusal_response(NotFound(reason), 404)
    response.headers.update(FOR_ANY_SITE)
    return response
