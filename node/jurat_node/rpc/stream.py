"""`GET /events`: the log's events as server-sent events, which a browser resumes by itself."""

from collections.abc import AsyncIterator
from functools import partial

import msgspec
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from jurat_node.formats.forms import Json
from jurat_node.rpc.dispatch import Perform, call
from jurat_node.rpc.http import INERT_HEADERS, refusal_response
from jurat_node.rpc.methods.log import event_wait
from jurat_node.rpc.queries import read_query
from jurat_protocol.errors import Refusal

HEARTBEAT = "15s"


async def stream_events(request: Request) -> Response:
    return await follow_events(request, partial(call, request.app.state.node))


async def follow_events(request: Request, perform: Perform) -> Response:
    params = read_query(request)
    if resumed := request.headers.get("last-event-id"):
        params["after"] = resumed
    try:
        first = await perform(event_wait.name, params | {"wait": "0s"})
    except Refusal as refusal:
        return refusal_response(refusal, 400)
    return StreamingResponse(
        _follow(perform, params, first),
        headers=INERT_HEADERS | {"cache-control": "no-store", "x-accel-buffering": "no"},
        media_type="text/event-stream",
    )


async def _follow(perform: Perform, params: Json, batch: Json) -> AsyncIterator[bytes]:
    while True:
        for event in batch["items"]:
            yield b"id: %b\ndata: %b\n\n" % (event["cursor"].encode(), msgspec.json.encode(event))
        # An id with no data tells a browser where to resume, even before the first event.
        yield b"id: %b\n\n" % batch["cursor"].encode()
        onward = {"after": batch["cursor"], "wait": HEARTBEAT}
        try:
            batch = await perform(event_wait.name, params | onward)
        except Refusal:
            return  # Say, a short id has become ambiguous. The client learns that as it resumes.
