"""Evidence over HTTP, streamed: `POST /evidence` adds a file, `GET /evidence/CID` reads one."""

from collections.abc import Awaitable, Callable
from typing import IO

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse

from jurat_node.evidence.errors import EvidenceDenied, EvidenceError
from jurat_node.evidence.provenance.inspector import UnreadableFile
from jurat_node.evidence.provenance.report import Location, Presence
from jurat_node.evidence.provenance.spool import read_chunks, spool
from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES
from jurat_node.formats.forms import InvalidValue, codec_of, to_json
from jurat_node.rpc.dispatch import Unauthorized
from jurat_node.rpc.http import (
    INERT_HEADERS,
    get_declared_length,
    has_token,
    json_response,
    refusal_response,
)
from jurat_node.rpc.methods.evidence import FileMissing
from jurat_node.service.node import Node
from jurat_node.views.deny.entries import Withheld
from jurat_node.views.public import PublicNode
from jurat_node.views.shared import UploadView, show_file
from jurat_protocol.errors import Refusal
from jurat_protocol.values import Cid


class FileRefused(Refusal):
    """The node cannot store the file: it is too large, or the quota or the disk is used up."""


class RevealsLocation(Refusal):
    """The file holds GPS coordinates, or may. Add `?location=remove`, or `?location=publish`."""


async def add_file(request: Request) -> Response:
    choice = request.query_params.get("location")
    return await _receive(request, lambda node, file: store_file(node, file, choice), is_kept=True)


async def inspect_upload(request: Request) -> Response:
    """Reports on a file, and neither keeps nor publishes it."""
    return await _receive(request, lambda node, file: node.inspector.report(file))


async def read_file(request: Request) -> Response:
    node: Node = request.app.state.node
    try:
        cid = codec_of(Cid).parse(request.path_params["cid"], node.names, "cid")
        file = await node.evidence.open(cid)
    except InvalidValue as refusal:
        return refusal_response(refusal, 400)
    except EvidenceDenied:
        return refusal_response(Withheld(), 451)
    except EvidenceError as error:
        return refusal_response(FileMissing(str(error)), 404)
    headers = INERT_HEADERS | {
        "content-disposition": "attachment",
        "content-length": str(file.size_bytes),
    }
    return StreamingResponse(file, headers=headers, media_type="application/octet-stream")


async def store_file(node: Node | PublicNode, file: IO[bytes], choice: str | None) -> UploadView:
    """Through the guard against GPS coordinates."""
    location = await _check_location(node, file, choice)
    stored = show_file(node, await node.evidence.add(read_chunks(file)))
    return UploadView(stored.cid, stored.status, stored.size_bytes, location)


def refuse_upload(error: EvidenceError | Refusal) -> Response:
    if isinstance(error, EvidenceDenied):
        return refusal_response(Withheld(), 451)
    if isinstance(error, EvidenceError | FileRefused):
        return refusal_response(FileRefused(str(error)), 413)
    return refusal_response(error, 422)


async def _receive(
    request: Request, use: Callable[[Node, IO[bytes]], Awaitable[object]], is_kept: bool = False
) -> Response:
    node: Node = request.app.state.node
    if not has_token(request):
        return refusal_response(Unauthorized(), 401)
    if get_declared_length(request) > MAX_EVIDENCE_BYTES:
        limit = f"An evidence file has at most {MAX_EVIDENCE_BYTES} bytes."
        return refusal_response(FileRefused(limit), 413)
    try:
        if is_kept:
            node.evidence.check_can_take(get_declared_length(request))
        async with spool(node.evidence.meter(request.stream()), node.scratch) as file:
            return json_response(to_json(await use(node, file)))
    except (EvidenceError, Refusal) as error:
        return refuse_upload(error)
    except ClientDisconnect:
        return Response(status_code=400)


async def _check_location(
    node: Node | PublicNode, file: IO[bytes], choice: str | None
) -> Location | None:
    """With the choice `remove`, the file is changed."""
    if choice == "publish":
        return None
    if choice not in (None, "remove"):
        raise InvalidValue("location must be `publish` or `remove`.")
    look = node.inspector.erase_location if choice else node.inspector.find_location
    try:
        location = await look(file)
    except UnreadableFile as refusal:
        lead = "No copy could be made." if choice else "The file may hold GPS coordinates."
        raise RevealsLocation(f"{lead} {refusal}") from None
    if location.is_risk:
        raise RevealsLocation(f"{location.meaning} Anyone could then read them.")
    if choice and location.presence == Presence.UNKNOWN:
        raise RevealsLocation(f"No copy could be made. {location.meaning}")
    return location
