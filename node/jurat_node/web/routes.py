"""Serving the page's files, under a policy that lets nothing else load or run."""

from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path

import trio
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from jurat_node.web.contract import write_contract
from jurat_node.web.layouts import write_layouts

STATIC = Path(__file__).parent / "static"
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With no policy allowed, the browser refuses to turn any string into markup or script.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
HEADERS = {
    "cache-control": "no-cache",
    "content-security-policy": "; ".join(POLICY),
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "x-dns-prefetch-control": "off",
}


def list_page_routes() -> list[Route]:
    """The files are listed beforehand, so that no path is ever made from a request."""
    found = (file for file in STATIC.rglob("*") if file.suffix in MEDIA_TYPES)
    files = {file.relative_to(STATIC).as_posix(): file for file in found}

    async def serve(request: Request) -> Response:
        if (file := files.get(request.path_params.get("name", "index.html"))) is None:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        content = await trio.Path(file).read_bytes()
        return Response(content, headers=HEADERS, media_type=MEDIA_TYPES[file.suffix])

    return [
        Route("/", serve),
        _route_script("layouts.js", write_layouts),
        _route_script("contract.js", write_contract),
        Route("/static/{name:path}", serve),
    ]


def _route_script(name: str, write: Callable[[], str]) -> Route:
    async def serve(_: Request) -> Response:
        return Response(write(), headers=HEADERS, media_type=MEDIA_TYPES[".js"])

    return Route(f"/static/{name}", serve)
