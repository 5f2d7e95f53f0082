"""Serves ABCI: protobuf messages, each after its length as a varint, answered in order."""

import logging
import socket
from collections.abc import Callable
from pathlib import Path

import trio
from google.protobuf.message import DecodeError

from jurat_node.log.engines.cometbft.application import Application, BadRequest
from jurat_node.log.engines.cometbft.messages import Message, Request, Response
from jurat_node.log.engines.cometbft.settings import UNIX_PREFIX, split_address
from jurat_node.log.engines.interface import EngineError
from jurat_node.log.engines.resting import Rest, never_rest
from jurat_protocol.chain.block import MAX_BLOCK_BYTES
from jurat_protocol.chain.protobuf import length_prefixed

logger = logging.getLogger(__name__)

MAX_CONNECTIONS = 32  # CometBFT opens four.
MAX_FRAME_BYTES = 2 * MAX_BLOCK_BYTES
MAX_LENGTH_BYTES = 4
TRANSFER_TIMEOUT_S = 30.0


async def listen(address: str) -> list[trio.SocketListener]:
    try:
        if address.startswith(UNIX_PREFIX):
            return [_listen_privately(Path(address.removeprefix(UNIX_PREFIX)))]
        host, port = split_address(address)
        return list(await trio.open_tcp_listeners(port, host=host))
    except OSError as error:
        raise EngineError(f"Cannot listen for CometBFT on {address}: {error}") from error


async def serve(
    listeners: list[trio.SocketListener],
    new_application: Callable[[], Application],
    rest: Rest = never_rest,
) -> None:
    connections = trio.CapacityLimiter(MAX_CONNECTIONS)

    async def handle(stream: trio.SocketStream) -> None:
        if connections.available_tokens:
            async with connections:
                await _serve_connection(_Connection(stream), new_application(), rest)

    await trio.serve_listeners(handle, listeners)


def _listen_privately(path: Path) -> trio.SocketListener:
    if path.is_socket():
        path.unlink()  # A daemon that is killed leaves its socket behind.
    with socket.socket(socket.AF_UNIX) as unix:
        unix.bind(str(path))
        path.chmod(0o600)
        unix.listen()
        return trio.SocketListener(trio.socket.from_stdlib_socket(unix.dup()))


class _Connection:
    def __init__(self, stream: trio.SocketStream) -> None:
        self._stream = stream
        self._buffer = bytearray()

    async def receive(self) -> Message:
        await self._fill(1)  # Without a deadline: two of CometBFT's connections are always idle.
        with trio.fail_after(TRANSFER_TIMEOUT_S):
            frame = await self._take(await self._take_length())
        try:
            return Request.FromString(frame)
        except DecodeError as error:
            raise BadRequest("the request is not protobuf") from error

    async def send(self, response: Message) -> None:
        with trio.fail_after(TRANSFER_TIMEOUT_S):
            await self._stream.send_all(length_prefixed(response.SerializeToString()))

    async def _take_length(self) -> int:
        length = 0
        for position in range(MAX_LENGTH_BYTES):
            (byte,) = await self._take(1)
            length |= (byte & 0x7F) << (7 * position)
            if length > MAX_FRAME_BYTES:
                break
            if byte < 0x80:
                return length
        raise BadRequest(f"the request is longer than {MAX_FRAME_BYTES} bytes")

    async def _take(self, count: int) -> bytes:
        await self._fill(count)
        taken = bytes(self._buffer[:count])
        del self._buffer[:count]
        return taken

    async def _fill(self, count: int) -> None:
        while len(self._buffer) < count:
            received = await self._stream.receive_some()
            if not received:
                raise trio.BrokenResourceError("closed by the other end")
            self._buffer += received


async def _serve_connection(connection: _Connection, application: Application, rest: Rest) -> None:
    try:
        await _answer_until_refusal(connection, application, rest)
    except (trio.BrokenResourceError, trio.TooSlowError) as error:
        logger.debug("An ABCI connection ended: %r", error)


async def _answer_until_refusal(
    connection: _Connection, application: Application, rest: Rest
) -> None:
    try:
        while True:
            response = application.answer(await connection.receive())
            if response.HasField("commit"):
                await rest()  # No setting stops empty blocks, but none is begun before this answer.
            await connection.send(response)
    except BadRequest as refusal:
        logger.warning("Closing an ABCI connection: %s", refusal)
        await connection.send(Response(exception={"message": str(refusal)}))
