"""The calls that we make to CometBFT's RPC."""

import json
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from typing import Any, NamedTuple

import httpx
import trio

from jurat_node.log.engines.cometbft.rpc_json import (
    Round,
    parse_certificate,
    parse_double_signs,
    parse_round,
)
from jurat_node.log.engines.cometbft.settings import url_of
from jurat_protocol.chain.block import Certificate
from jurat_protocol.governance.double_signing import ProveDoubleSign

CALL_TIMEOUT_S = 5.0
MAX_ANSWER_BYTES = 4 * 1024 * 1024


class RpcUnavailable(Exception):
    """No usable answer. That is normal for a while: the RPC starts only after CometBFT's replay."""


class CommitAnswer(NamedTuple):
    certificate: Certificate
    is_canonical: bool  # Whether the next block holds these votes, so that they will not change.


class CometRpc:
    def __init__(self, client: httpx.AsyncClient) -> None:
        self._client = client

    async def commit(self, height: int) -> CommitAnswer:
        with _as_unavailable():
            result = await self._call("commit", height=str(height))
            return CommitAnswer(parse_certificate(result["signed_header"]), result["canonical"])

    async def double_signs(self, height: int) -> list[ProveDoubleSign]:
        with _as_unavailable():
            return parse_double_signs((await self._call("block", height=str(height)))["block"])

    async def first_height(self) -> int:
        with _as_unavailable():
            return int((await self._call("status"))["sync_info"]["earliest_block_height"])

    async def current_round(self) -> Round:
        with _as_unavailable():
            return parse_round((await self._call("consensus_state"))["round_state"])

    async def connected_peer_ids(self) -> set[str]:
        with _as_unavailable():
            result = await self._call("net_info")
            return {peer["node_info"]["id"] for peer in result["peers"] or ()}

    async def dial_peers(self, peers: Sequence[str]) -> None:
        with _as_unavailable():
            await self._call("dial_peers", peers=peers)

    async def _call(self, method: str, **params: object) -> Any:
        request = {"jsonrpc": "2.0", "id": 0, "method": method, "params": params}
        with trio.fail_after(CALL_TIMEOUT_S):
            async with self._client.stream("POST", "/", json=request) as response:
                answer = json.loads(await _read_bounded(response))
        if "error" in answer:
            raise RpcUnavailable(str(answer["error"]))
        return answer["result"]


@asynccontextmanager
async def open_rpc(address: str) -> AsyncIterator[CometRpc]:
    async with httpx.AsyncClient(base_url=url_of(address, "http"), trust_env=False) as client:
        yield CometRpc(client)


async def _read_bounded(response: httpx.Response) -> bytearray:
    body = bytearray()
    async for chunk in response.aiter_raw():
        body += chunk
        if len(body) > MAX_ANSWER_BYTES:
            raise RpcUnavailable(f"the answer is longer than {MAX_ANSWER_BYTES} bytes")
    return body


@contextmanager
def _as_unavailable() -> Iterator[None]:
    try:
        yield
    except (httpx.HTTPError, trio.TooSlowError) as error:
        raise RpcUnavailable(f"no answer ({error!r})") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise RpcUnavailable(f"a malformed answer ({error!r})") from error
