"""The Bluesky labeler: `queryLabels` and `subscribeLabels`. It takes no reports."""

import re
from contextlib import suppress

import trio
from starlette.requests import HTTPConnection, Request
from starlette.responses import Response
from starlette.websockets import WebSocket, WebSocketDisconnect

from jurat_node.formats.forms import Json
from jurat_node.gateway.calls import FOR_ANY_SITE
from jurat_node.gateway.context import get_caller, get_gateway
from jurat_node.gateway.limits import TooManyRequests
from jurat_node.outlets.bluesky import Labeler, make_error_frame
from jurat_node.outlets.labelling import is_uri_denied
from jurat_node.rpc.http import json_response

USUAL_LABELS = 50
MAX_LABELS = 250
MAX_PATTERNS = 250
MAX_PREFIXES = 5
"""Each may take a walk through the whole outbox."""
FRAME_MS = 0.2
"""What it costs to send or take one message of a stream."""


class XrpcError(Exception):
    def __init__(self, message: str, name: str = "InvalidRequest", status: int = 400) -> None:
        self.message, self.name, self.status = message, name, status


async def query_labels(request: Request) -> Response:
    try:
        response = json_response(_find_labels(request))
    except XrpcError as error:
        response = json_response({"error": error.name, "message": error.message}, error.status)
    response.headers.update(FOR_ANY_SITE)
    return response


async def subscribe_labels(socket: WebSocket) -> None:
    """Without a cursor it starts with the next label. One that was withdrawn is never replayed."""
    with suppress(WebSocketDisconnect):
        try:
            labeler, cursor = _open_stream(socket)
        except XrpcError as error:
            await socket.accept()
            await socket.send_bytes(make_error_frame(error.name, error.message))
            await socket.close(1008, error.name)
            return
        await socket.accept()
        async with trio.open_nursery() as nursery:
            nursery.start_soon(_await_leaving, socket, nursery.cancel_scope)
            with suppress(WebSocketDisconnect):
                await _send_labels(socket, labeler, cursor)
            nursery.cancel_scope.cancel()


def _find_labels(request: Request) -> Json:
    labeler, query = _get_labeler(request), request.query_params
    patterns, sources = query.getlist("uriPatterns"), query.getlist("sources")
    cursor, limit = _read_number(request, "cursor", 0), _read_number(request, "limit", USUAL_LABELS)
    prefixes = sum(pattern.endswith("*") for pattern in patterns)
    if not 1 <= len(patterns) <= MAX_PATTERNS or prefixes > MAX_PREFIXES:
        raise XrpcError(f"Give 1 to {MAX_PATTERNS} uriPatterns, at most {MAX_PREFIXES} with a *.")
    if not 1 <= limit <= MAX_LABELS:
        raise XrpcError(f"The limit is from 1 to {MAX_LABELS}.")
    if sources and labeler.did not in sources:
        return {"labels": []}
    entries, node = labeler.outbox.list_current(cursor, limit, patterns), get_gateway(request).node
    labels = [labeler.to_json(each) for each in entries if not is_uri_denied(node, each.uri)]
    return {"labels": labels} | ({"cursor": str(entries[-1].number)} if entries else {})


def _open_stream(socket: WebSocket) -> tuple[Labeler, int]:
    labeler = _get_labeler(socket)
    head = labeler.outbox.head
    if (cursor := _read_number(socket, "cursor", head)) > head:
        raise XrpcError(f"The stream has only come to {head}.", "FutureCursor")
    return labeler, cursor


async def _send_labels(socket: WebSocket, labeler: Labeler, cursor: int) -> None:
    """One at a time, so that a slow reader gets none that was withdrawn while it waited."""
    while True:
        await labeler.outbox.wait_beyond(cursor)
        await _pay_for_frame(socket)
        [entry] = labeler.outbox.list_current(cursor, limit=1)
        await socket.send_bytes(labeler.to_frame(entry))
        cursor = entry.number


async def _await_leaving(socket: WebSocket, stream: trio.CancelScope) -> None:
    while (await socket.receive())["type"] != "websocket.disconnect":
        await _pay_for_frame(socket)
    stream.cancel()


async def _pay_for_frame(socket: WebSocket) -> None:
    """A subscriber who has asked too much is slowed down, and loses nothing."""
    while True:
        try:
            return await get_gateway(socket).limits.admit(get_caller(socket), FRAME_MS)
        except TooManyRequests as refusal:
            await trio.sleep(refusal.retry_after_s)


def _get_labeler(connection: HTTPConnection) -> Labeler:
    if (labeler := get_gateway(connection).labeler) is None:
        raise XrpcError("This gateway is no labeler.", "MethodNotImplemented", 501)
    return labeler


def _read_number(connection: HTTPConnection, name: str, default: int) -> int:
    text = connection.query_params.get(name) or str(default)
    if not re.fullmatch("[0-9]{1,18}", text):
        raise XrpcError(f"The {name} must be a whole number of at most 18 digits.")
    return int(text)
