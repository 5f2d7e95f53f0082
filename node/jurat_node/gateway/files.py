"""Evidence at a gateway: anyone reads it, and members add to it by signed request."""

import hashlib
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Callable
from typing import IO, Any

import trio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse

from jurat_node.evidence.errors import EvidenceError, EvidenceMissing
from jurat_node.evidence.provenance.spool import spool
from jurat_node.evidence.walk import OpenFile
from jurat_node.formats.forms import to_json
from jurat_node.gateway.context import get_caller, get_gateway
from jurat_node.gateway.signed import UnsignedRequest, check_signed, find_claimed_signer
from jurat_node.gateway.uploads import is_cited
from jurat_node.rpc import files
from jurat_node.rpc.files import FileRefused, refuse_upload, store_file
from jurat_node.rpc.http import BODY_TIMEOUT_S, get_declared_length, json_response, refusal_response
from jurat_node.views.public import PublicNode
from jurat_protocol.errors import Refusal
from jurat_protocol.values import Address, Cid

BYTES_PER_MS = 200_000
"""The price of the wire."""


class CitedEvidence:
    """The node's evidence, except that no stranger can have it fetch what the log does not cite."""

    def __init__(self, node: PublicNode) -> None:
        self._node = node

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node.evidence, name)

    async def open(self, cid: Cid) -> OpenFile:
        if self._node.evidence.status(cid).state == "missing" and not is_cited(self._node, cid):
            raise EvidenceMissing(f"no claim or post cites {cid}")
        return await self._node.evidence.open(cid)


async def read_file(request: Request) -> Response:
    response = await files.read_file(request)
    if isinstance(response, StreamingResponse):
        chunks: Any = response.body_iterator
        response.body_iterator = _pace(request, chunks)
    return response


async def add_file(request: Request) -> Response:
    gateway = get_gateway(request)

    async def add(account: Address, file: IO[bytes]) -> object:
        with gateway.uploads.reserve(account, file.tell()) as upload:
            kept = gateway.uploads.list_kept()
            stored = await store_file(gateway.node, file, request.query_params.get("location"))
            upload.cid = None if stored.cid in kept else stored.cid
        return stored

    return await _receive(request, add)


async def inspect_upload(request: Request) -> Response:
    """Reports on a file, and neither keeps nor publishes it."""
    return await _receive(request, lambda _, file: get_gateway(request).node.inspector.report(file))


async def _receive(
    request: Request, use: Callable[[Address, IO[bytes]], Awaitable[object]]
) -> Response:
    """The signature covers the body, so until that is whole only the quota holds it back."""
    gateway, digest = get_gateway(request), hashlib.sha256()

    async def read(account: Address) -> AsyncIterator[bytes]:
        size_bytes, chunks = 0, _pace(request, request.stream())
        while True:
            with trio.fail_after(BODY_TIMEOUT_S):
                if (chunk := await anext(chunks, None)) is None:
                    return
            gateway.uploads.check_quota(account, size_bytes := size_bytes + len(chunk))
            digest.update(chunk)
            yield chunk

    try:
        claimed, evidence = find_claimed_signer(request), gateway.node.evidence
        gateway.uploads.check_quota(claimed, get_declared_length(request))
        evidence.check_can_take(get_declared_length(request))
        async with spool(evidence.meter(read(claimed)), gateway.node.scratch) as file:
            return json_response(to_json(await use(check_signed(request, digest.digest()), file)))
    except UnsignedRequest as refusal:
        return refusal_response(refusal, 401)
    except (EvidenceError, Refusal) as error:
        return refuse_upload(error)
    except (ClientDisconnect, trio.TooSlowError):
        return refusal_response(FileRefused("The file did not arrive whole."), 408)


async def _pace(request: Request, chunks: AsyncIterable[bytes]) -> AsyncIterator[bytes]:
    """A transfer that has begun is slowed down, and never cut off."""
    limits = get_gateway(request).limits
    async for chunk in chunks:
        limits.spend(get_caller(request), len(chunk) / BYTES_PER_MS)
        await limits.wait_for_turn()
        yield chunk
