"""The permanent addresses over HTTP."""

from collections.abc import Awaitable, Callable
from functools import partial

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from jurat_node.gateway.context import get_caller, get_gateway, route
from jurat_node.gateway.files import BYTES_PER_MS
from jurat_node.gateway.pages import documents
from jurat_node.gateway.pages.documents import PAGE_HEADERS, Draft, Writer
from jurat_node.gateway.pages.markup import render
from jurat_node.gateway.pages.subjects import KINDS
from jurat_node.views.deny.entries import Withheld
from jurat_protocol.errors import Refusal

CARD_MS = 30
"""What drawing one takes, on another thread."""
_FORMS: dict[str, Writer] = {
    "": documents.write_page,
    "/card.png": documents.write_card,
    "/badge.svg": documents.write_badge,
}


def list_permanent_routes() -> list[Route]:
    return [
        *(
            route(f"/{letter}/{{subject}}{form}", partial(_serve_subject, letter, form))
            for letter in KINDS
            for form in _FORMS
        ),
        route("/sitemap.xml", partial(_serve_file, documents.write_sitemap_index)),
        route("/sitemap-{name}.xml", partial(_serve_file, documents.write_sitemap)),
        route("/robots.txt", partial(_serve_file, documents.write_robots)),
    ]


async def _serve_subject(letter: str, form: str, request: Request) -> Response:
    gateway, typed, kind = get_gateway(request), request.path_params["subject"], KINDS[letter]
    try:
        key = kind.find(gateway.node, typed)
    except Refusal as refusal:
        return _refuse(request, refusal)
    if typed != kind.spell(key):
        return RedirectResponse(f"/{letter}/{kind.spell(key)}{form}", 302)

    async def write() -> Draft:
        if _FORMS[form] is documents.write_card:
            gateway.limits.spend(get_caller(request), CARD_MS)
        return await documents.write_subject(gateway, letter, key, _FORMS[form])

    return await serve_document(request, write)


async def _serve_file(write: Callable[..., Awaitable[Draft]], request: Request) -> Response:
    return await serve_document(
        request, partial(write, get_gateway(request), **request.path_params)
    )


async def serve_document(request: Request, write: Callable[[], Awaitable[Draft]]) -> Response:
    try:
        document = await documents.fetch(get_gateway(request), request.scope["path"], write)
    except Refusal as refusal:
        return _refuse(request, refusal)
    if document.is_among(request.headers.getlist("if-none-match")):
        return Response(None, 304, document.headers)
    get_gateway(request).limits.spend(get_caller(request), len(document.body) / BYTES_PER_MS)
    return Response(document.body, headers=document.headers)


def _refuse(request: Request, refusal: Refusal) -> Response:
    is_withheld = isinstance(refusal, Withheld)
    page = render(get_gateway(request), "refusal.html", is_withheld=is_withheld, why=str(refusal))
    return Response(page, 451 if is_withheld else 404, PAGE_HEADERS)
