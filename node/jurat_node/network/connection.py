"""One connection to one peer: Noise over TCP, and yamux streams within bounds."""

from collections.abc import AsyncIterator, Collection, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import cast

import trio
from libp2p.abc import ISecureConn
from libp2p.io.trio import TrioTCPStream
from libp2p.network.connection.raw_connection import RawConnection
from libp2p.peer.id import ID
from libp2p.security.noise.transport import PROTOCOL_ID as NOISE
from libp2p.security.noise.transport import Transport as Noise
from libp2p.stream_muxer.yamux.yamux import PROTOCOL_ID as YAMUX
from libp2p.stream_muxer.yamux.yamux import Yamux, YamuxStream

from jurat_node.network.addresses import Endpoint
from jurat_node.network.errors import PeerError, PeerTimeout
from jurat_node.network.framing import Pipe, accept_protocol, propose_protocol

HANDSHAKE_SECONDS = 10.0
WRITE_SECONDS = 10.0
MAX_STREAMS = 128
MAX_UNREAD_BYTES = 32 * 1024 * 1024
MAX_TOTAL_UNREAD_BYTES = 128 * 1024 * 1024
"""Of all connections together, with the frames that have only partly come."""
READ_AHEAD_BYTES = 256 * 1024


@contextmanager
def peer_deadline(seconds: float) -> Iterator[None]:
    with trio.move_on_after(seconds) as scope:
        yield
    if scope.cancelled_caught:
        raise PeerTimeout(f"did not answer within {seconds:g} s")


@contextmanager
def _as_peer_error() -> Iterator[None]:
    """py-libp2p reports a broken stream through several unrelated families of exceptions."""
    try:
        yield
    except Exception as error:
        raise PeerError(f"broke the stream ({type(error).__name__})") from error


class Stream:
    """A yamux stream that reads ahead, since yamux answers even a one-byte read with a frame."""

    def __init__(self, stream: YamuxStream) -> None:
        self._stream = stream
        self._unread = bytearray()

    @property
    def unread_bytes(self) -> int:
        return len(self._unread)

    async def wait_for_data(self, size: int = 1) -> None:
        while len(self._unread) < size:
            with _as_peer_error():
                received = await self._stream.read(READ_AHEAD_BYTES)
            if not received:
                return
            self._unread += received

    async def read(self, size: int) -> bytes:
        """Less only at the end. So what has come of a frame waits here, where it is counted."""
        await self.wait_for_data(size)
        data = bytes(self._unread[:size])
        del self._unread[:size]
        return data

    async def write(self, data: bytes) -> None:
        with _as_peer_error():
            await self._stream.write(data)


class Connection(Yamux):
    """Cancelling `lifetime` hangs up, and ends every task that serves this peer."""

    def __init__(self, socket: trio.SocketStream, secured: ISecureConn) -> None:
        super().__init__(secured, secured.get_remote_peer())
        self.peer = str(self.peer_id)
        self.remote = Endpoint.of_socket(*socket.socket.getpeername()[:2])
        self.opened_at = trio.current_time()
        self.lifetime = trio.CancelScope()
        self.fellows: Collection[Connection] = (self,)
        """The connections that share `MAX_TOTAL_UNREAD_BYTES`, this one among them."""
        self._socket = socket
        self._in_use: set[Stream] = set()
        self._arriving_bytes = 0
        self._unread_bytes = 0  # When last counted. Until the next frame it can only fall.

    def hang_up(self) -> None:
        self.lifetime.cancel()
        self._socket.socket.close()

    async def run(self) -> None:
        """Move frames until either side hangs up, then wake whoever still reads a stream."""
        try:
            await self.start()
        finally:
            self.hang_up()
            with trio.CancelScope(shield=True):
                await self._cleanup_on_error()

    @asynccontextmanager
    async def stream_to(self, protocol: str) -> AsyncIterator[Stream]:
        with _as_peer_error():
            opened = await self.open_stream()
        async with self.using(opened) as stream:
            with peer_deadline(HANDSHAKE_SECONDS):
                await propose_protocol(stream, protocol)
            yield stream

    async def next_stream(self) -> YamuxStream:
        with _as_peer_error():
            accepted = await self.accept_stream()
        if len(self.streams) > MAX_STREAMS:
            raise PeerError(f"holds more than {MAX_STREAMS} streams")
        return cast(YamuxStream, accepted)

    @asynccontextmanager
    async def using(self, stream: YamuxStream) -> AsyncIterator[Stream]:
        """Close the stream after use, or reset it after a failure, and forget it either way."""
        finish, used = stream.reset, Stream(stream)
        self._in_use.add(used)
        try:
            yield used
            finish = stream.close
        finally:
            self._in_use.remove(used)
            with trio.CancelScope(shield=True), suppress(Exception):
                await finish()
            self.stream_buffers.pop(stream.stream_id, None)
            self._finalize_stream_locked(stream, fully_closed=True)

    async def _write_frame(self, data: bytes) -> None:
        # A write that is cancelled halfway would leave Noise out of step for every stream.
        with trio.CancelScope(deadline=trio.current_time() + WRITE_SECONDS, shield=True) as scope:
            await super()._write_frame(data)
        if scope.cancelled_caught:
            self.hang_up()

    async def _read_data_body(self, length: int) -> bytes:
        # py-libp2p buffers whatever a peer sends, also beyond the window that it granted.
        if length + self._count_buffered() > MAX_UNREAD_BYTES:
            self.hang_up()
        self._arriving_bytes = length
        self._count_unread()
        if sum(each._unread_bytes for each in self.fellows) > MAX_TOTAL_UNREAD_BYTES:
            self._drop_hoarders()
        try:
            return await super()._read_data_body(length)
        finally:
            self._arriving_bytes = 0

    def _count_buffered(self) -> int:
        return sum(map(len, self.stream_buffers.values()))

    def _count_unread(self) -> int:
        held = self._count_buffered() + sum(stream.unread_bytes for stream in self._in_use)
        self._unread_bytes = 0 if self.lifetime.cancel_called else held + self._arriving_bytes
        return self._unread_bytes

    def _drop_hoarders(self) -> None:
        """Those that hold the most go, and not whoever happened to send the last frame."""
        kept_bytes = 0
        for each in sorted(self.fellows, key=Connection._count_unread):
            kept_bytes += each._unread_bytes
            if kept_bytes > MAX_TOTAL_UNREAD_BYTES:
                each.hang_up()


async def shake_hands(socket: trio.SocketStream, noise: Noise, dialled: str | None) -> Connection:
    """Upgrade a socket. `dialled` is the peer that we called, or None if we were called."""

    async def agree(pipe: Pipe, protocol: str) -> None:
        await (propose_protocol(pipe, protocol) if dialled else accept_protocol(pipe, [protocol]))

    raw = RawConnection(TrioTCPStream(socket), initiator=dialled is not None)
    with peer_deadline(HANDSHAKE_SECONDS):
        await agree(raw, NOISE)
        if dialled:
            secured = await noise.secure_outbound(raw, ID.from_string(dialled))
        else:
            secured = await noise.secure_inbound(raw)
        await agree(secured, YAMUX)
    return Connection(socket, secured)
