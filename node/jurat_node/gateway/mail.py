"""Summonses by mail: a member's signed requests, and the two pages that letters link to.

Mail scanners open every link, so a `GET` only shows a button, and its `POST` acts.
"""

import hashlib
from collections.abc import Awaitable, Callable
from html import escape

import msgspec
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from jurat_node.gateway.context import get_gateway
from jurat_node.gateway.signed import UnsignedRequest, check_signed
from jurat_node.mail.desk import BadMailbox, Desk, TooMuchMail
from jurat_node.rpc.dispatch import InvalidRequest
from jurat_node.rpc.http import json_response, read_body, refusal_response
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.values import SECOND, Address, show_address

MAX_BODY_BYTES = 2048

_HEADERS = {
    "cache-control": "no-store",
    "content-security-policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "referrer-policy": "no-referrer",  # The address of the page is a secret.
    "x-content-type-options": "nosniff",
    "x-robots-tag": "noindex",
}
_STYLES = "".join(
    f'<link rel="stylesheet" href="/static/css/{name}.css">'
    for name in ("theme", "frame", "parts", "forms")
)
_TO_INBOX = '<a class="button" href="/#/inbox">Open your inbox</a>'


class Wish(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    address: str


async def serve_subscription(request: Request) -> Response:
    """`POST` names an address, and `DELETE` ends the mail. Each answers as `GET` does."""
    try:
        desk, body = _get_desk(request), await read_body(request, MAX_BODY_BYTES)
        account = check_signed(request, hashlib.sha256(body).digest())
        if request.method == "POST":
            await desk.subscribe(account, _read_wish(body).address)
        elif request.method == "DELETE":
            await desk.forget(account)
        response = json_response(await desk.get_addresses(account))
    except Refusal as refusal:
        response = _refuse(refusal)
    response.headers["cache-control"] = "no-store"
    return response


async def serve_confirmation(request: Request) -> Response:
    async def serve(desk: Desk, code: str) -> Response:
        asked = await desk.find(code)
        whose = f"the summonses of {_name(request, asked.account)}"
        if request.method != "POST" and asked.since is None:
            question = f"Should {whose} go to {asked.address}?"
            return _show("Confirm your address", question, _button("Confirm"))
        await desk.confirm(code, get_gateway(request).node.replica.head.height)
        return _show("Address confirmed", f"From now on, {whose} go to {asked.address}.")

    return await _serve_link(request, serve)


async def serve_unsubscription(request: Request) -> Response:
    """The `POST` is also the one click of RFC 8058, which has no cookie and follows no redirect."""

    async def serve(desk: Desk, token: str) -> Response:
        if request.method != "POST":
            warning = "Your duties go on, and a juror who misses a deadline can lose a bond."
            return _show("Stop the mail?", warning, _button("Unsubscribe"))
        await desk.unsubscribe(token)
        return _show("Unsubscribed", "No more mail will come, and your address is deleted.")

    return await _serve_link(request, serve)


async def _serve_link(
    request: Request, serve: Callable[[Desk, str], Awaitable[Response]]
) -> Response:
    try:
        return await serve(_get_desk(request), request.path_params["secret"])
    except NotFound as refusal:
        return _show("This link does not work", str(refusal), status=404)


def _get_desk(request: Request) -> Desk:
    if (desk := get_gateway(request).desk) is None:
        raise NotFound("This gateway sends no mail.")
    return desk


def _read_wish(body: bytes) -> Wish:
    try:
        return msgspec.json.decode(body, type=Wish)
    except ValueError:
        raise BadMailbox('The body must be JSON, like {"address": "name@example.org"}.') from None


def _refuse(refusal: Refusal) -> Response:
    if isinstance(refusal, InvalidRequest):
        return refusal_response(refusal, refusal.status)
    statuses = {UnsignedRequest: 401, NotFound: 404, TooMuchMail: 429}
    response = refusal_response(refusal, statuses.get(type(refusal), 400))
    if isinstance(refusal, TooMuchMail):
        response.headers["retry-after"] = str(refusal.wait // SECOND + 1)
    return response


def _name(request: Request, account: Address) -> str:
    return get_gateway(request).node.names.name_of(account) or show_address(account)


def _button(label: str) -> str:
    return f'<form method="post"><button class="button primary">{label}</button></form>'


def _show(title: str, text: str, control: str = _TO_INBOX, status: int = 200) -> Response:
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{title}</title><link rel="icon" href="/static/seal.svg">{_STYLES}'
        f'<main><h1>{title}</h1><p class="lead">{escape(text)}</p><div>{control}</div></main>'
    )
    return HTMLResponse(page, status, _HEADERS)
