"""The listed methods over HTTP: `POST /`, `GET /events` and `GET /lookup`."""

from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from jurat_node.formats.forms import Json
from jurat_node.gateway.context import get_caller, get_gateway
from jurat_node.gateway.methods import COSTS_MS, ON_OTHER_THREADS, call
from jurat_node.rpc.dispatch import InvalidRequest, answer_call, read_calls, refuse
from jurat_node.rpc.http import json_response, read_body, refusal_response
from jurat_node.rpc.queries import read_query
from jurat_node.rpc.stream import follow_events
from jurat_node.views.deny.entries import Withheld
from jurat_protocol.errors import Refusal

MAX_BODY_BYTES = 512 * 1024
MAX_BATCH_CALLS = 50
FOR_ANY_SITE = {"access-control-allow-origin": "*", "cross-origin-resource-policy": "cross-origin"}


async def serve_calls(request: Request) -> Response:
    """A batch's calls run one after another, and each waits for its turn."""
    gateway, caller = get_gateway(request), get_caller(request)

    async def perform(name: str, params: Json) -> Json:
        gateway.limits.spend(caller, COSTS_MS.get(name, 0))
        work = partial(call, gateway.node, name, params)
        return await (
            gateway.limits.run_aside(caller, work) if name in ON_OTHER_THREADS else work()
        )

    async def perform_in_turn(name: str, params: Json) -> Json:
        await gateway.limits.admit(caller, 0)
        return await perform(name, params)

    try:
        calls = read_calls(await read_body(request, MAX_BODY_BYTES), MAX_BATCH_CALLS)
    except InvalidRequest as refusal:
        return json_response(refuse(None, refusal), refusal.status)
    if isinstance(calls, list):
        answers = [await answer_call(perform_in_turn, each) for each in calls]
        answer = [each for each in answers if each is not None] or None
    else:
        answer = await answer_call(perform, calls)
    return Response(status_code=204) if answer is None else json_response(answer)


async def stream_events(request: Request) -> Response:
    """A stream pays for each batch of events, and ends if its caller cannot."""
    gateway, caller = get_gateway(request), get_caller(request)

    async def perform(name: str, params: Json) -> Json:
        await gateway.limits.admit(caller, 0)
        return await call(gateway.node, name, params)

    return await follow_events(request, perform)


async def look_up(request: Request) -> Response:
    try:
        known = await call(get_gateway(request).node, "content_lookup", read_query(request))
        response = json_response(known)
    except Refusal as refusal:
        response = refusal_response(refusal, 451 if isinstance(refusal, Withheld) else 400)
    response.headers.update(FOR_ANY_SITE)
    return response
