"""JSON-RPC 2.0: from the bytes of a request to the document that answers it."""

import logging
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

import msgspec
import trio

from jurat_node.formats.forms import InvalidValue, Json
from jurat_node.log.pool import Busy
from jurat_node.rpc.method import METHODS, Method
from jurat_node.service.node import Node
from jurat_node.views.deny.screen import screen
from jurat_protocol.errors import Refusal
from jurat_storage.errors import Damaged

MAX_BATCH_CALLS = 500
MAX_NESTING = 32
TURN_CALLS = 8
"""How many calls of batches start before other clients, and the next block, get their turn."""
MAX_UNSTARTED_CALLS = 2_000

PARSE_ERROR = -32700
INVALID_REQUEST = -32600
METHOD_NOT_FOUND = -32601
INVALID_PARAMS = -32602
INTERNAL_ERROR = -32603
REFUSED = -32000

Perform = Callable[[str, Json], Awaitable[Json]]
"""Calls a method by its name, with its parameters."""

logger = logging.getLogger(__name__)


class InvalidRequest(Refusal):
    """The HTTP body is not a JSON-RPC 2.0 request, or is beyond a limit."""

    def __init__(self, message: str = "", status: int = 200, number: int = INVALID_REQUEST) -> None:
        super().__init__(message)
        self.status, self.number = status, number


class UnknownMethod(Refusal):
    """The RPC has no such method."""


class Unauthorized(Refusal):
    """The call needs the token in the node's home, as `Authorization: Bearer TOKEN`."""

    def __init__(self) -> None:
        super().__init__("This needs the node's token, which is in the file `token` in its home.")


_CONTAINERS = (dict, list)
_NUMBERS: dict[type[Refusal], int] = {
    UnknownMethod: METHOD_NOT_FOUND,
    InvalidValue: INVALID_PARAMS,
}
_backlog: dict[int, deque[tuple[int, Json]]] = {}
"""The calls that each batch in progress has yet to start."""


async def answer(node: Node, body: bytes, has_token: bool) -> Json:
    """None if there is nothing to send back, as for a notification."""
    try:
        request = read_calls(body, MAX_BATCH_CALLS)
        _check_has_room(request)
    except (InvalidRequest, Busy) as refusal:
        return refuse(None, refusal)
    if has_token:
        await node.wallet.unlock_new_keys()  # The caller may have made one a moment ago.
    perform = partial(call, node, has_token=has_token)
    if not isinstance(request, list):
        return await answer_call(perform, request)
    node.pool.expect(_list_submitted(request))
    return await _answer_batch(perform, request) or None


def read_calls(body: bytes, max_calls: int) -> Json:
    """One call, or a batch of them."""
    try:
        request = msgspec.json.decode(body.removeprefix(b"\xef\xbb\xbf"))
        if isinstance(request, list) and not 1 <= len(request) <= max_calls:
            raise InvalidRequest(f"A batch has from 1 to {max_calls} calls.")
        _check_nesting(request)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InvalidRequest(f"The body is not JSON: {error}.", number=PARSE_ERROR) from None
    except RecursionError:
        raise InvalidRequest(f"JSON may be nested {MAX_NESTING} deep at most.") from None
    return request


def refuse(request_id: Json, refusal: Refusal) -> Json:
    number = refusal.number if isinstance(refusal, InvalidRequest) else _NUMBERS.get(type(refusal))
    return _error(request_id, number or REFUSED, refusal.code, str(refusal))


async def _answer_batch(perform: Perform, requests: list[Json]) -> list[Json]:
    """The calls start in order and then run side by side, so many writes can share a block."""
    responses: list[Json] = [None] * len(requests)
    unstarted = deque(enumerate(requests))

    async def take_turn() -> None:
        if unstarted:
            nursery.start_soon(take_turn)  # It goes on when this turn is over, or has to wait.
        for _ in range(_share_turn()):
            if unstarted:
                position, request = unstarted.popleft()
                responses[position] = await answer_call(perform, request)

    _backlog[id(unstarted)] = unstarted
    try:
        async with trio.open_nursery() as nursery:
            await take_turn()
    finally:
        del _backlog[id(unstarted)]
    return [response for response in responses if response is not None]


def _list_submitted(requests: list[Json]) -> list[bytes]:
    """The records that a batch seems to bring. Each call is still read and judged in its turn."""
    records = []
    for request in requests:
        match request:
            case {"method": "record_submit", "params": {"body": str(body), "signature": str(end)}}:
                with suppress(ValueError):
                    records.append(bytes.fromhex(body.removeprefix("0x") + end.removeprefix("0x")))
    return records


def _share_turn() -> int:
    """The server accepts one connection between turns, so they must stay short in a flood."""
    return max(TURN_CALLS // max(sum(map(bool, _backlog.values())), 1), 1)


def _check_has_room(request: Json) -> None:
    """What fits in one turn always passes, so a flood of batches keeps no ballot out."""
    if isinstance(request, list) and len(request) > TURN_CALLS:
        waiting = sum(map(len, _backlog.values()))
        if waiting + len(request) > MAX_UNSTARTED_CALLS:
            raise Busy(f"The node is busy: {waiting} calls wait. Send the batch again shortly.")


async def answer_call(perform: Perform, request: Json) -> Json:
    if not _is_request(request):
        shape = '{"jsonrpc": "2.0", "id": 1, "method": "...", "params": {...}}'
        return refuse(None, InvalidRequest(f"A request looks like {shape}."))
    request_id = request.get("id")
    try:
        result = await perform(request["method"], request.get("params"))
        response = {"jsonrpc": "2.0", "id": request_id, "result": result}
    except Refusal as refusal:
        response = refuse(request_id, refusal)
    except Damaged as damage:
        logger.error("%s", damage)
        message = "The node's database is damaged. Its log, or `jurat doctor`, says what to do."
        response = _error(request_id, INTERNAL_ERROR, "internal", message)
    except Exception:
        logger.exception("%s failed", request["method"])
        response = _error(request_id, INTERNAL_ERROR, "internal", "The node failed; see its log.")
    return response if "id" in request else None


async def call(node: Node, name: str, params: Json, has_token: bool = False) -> Json:
    """Every result leaves through here, so no method need know of the deny list."""
    if (method := METHODS.get(name)) is None:
        raise UnknownMethod(f"There is no method {name[:80]!r}. See `rpc.discover`.")
    if method.needs_token and not has_token:
        raise Unauthorized
    arguments = method.params.parse(_by_name(method, params), node.names, "")
    return screen(node, method.result.show(await method.handler(node, **arguments)))


def _by_name(method: Method[..., Any], params: Json) -> Json:
    if not isinstance(params, list):
        return {} if params is None else params
    if len(params) > len(method.fields):
        raise InvalidValue(f"{method.name} takes {len(method.fields)} parameters at most.")
    return {field.name: value for field, value in zip(method.fields, params, strict=False)}


def _is_request(request: Json) -> bool:
    return (
        isinstance(request, dict)
        and request.get("jsonrpc") == "2.0"
        and isinstance(request.get("method"), str)
        and isinstance(request.get("id"), str | int | float | None)
    )


def _check_nesting(document: Json) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        containers = (each for each in level if isinstance(each, _CONTAINERS))
        level = [
            child
            for each in containers
            for child in (each.values() if isinstance(each, dict) else each)
        ]
        if not level:
            return
    if any(isinstance(each, _CONTAINERS) for each in level):
        raise RecursionError


def _error(request_id: Json, number: int, code: str, message: str) -> Json:
    error = {"code": number, "message": message, "data": {"code": code}}
    return {"jsonrpc": "2.0", "id": request_id, "error": error}
