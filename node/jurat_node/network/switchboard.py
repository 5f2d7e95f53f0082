"""Who is connected. Each peer has one connection, and one task that owns all work for it.

This stands in for py-libp2p's swarm, where an error in any stream handler ends the process, an
inbound slot is never given back, and every address that a peer mentions gets dialled.
"""

import logging
from collections import Counter
from collections.abc import Awaitable, Callable

import trio
from libp2p.crypto.keys import KeyPair
from libp2p.crypto.x25519 import create_new_key_pair as new_noise_keys
from libp2p.peer.id import ID
from libp2p.security.noise.transport import Transport as Noise
from libp2p.stream_muxer.yamux.yamux import YamuxStream

from jurat_node.network.addresses import Endpoint
from jurat_node.network.connection import (
    HANDSHAKE_SECONDS,
    Connection,
    Stream,
    peer_deadline,
    shake_hands,
)
from jurat_node.network.errors import PeerError
from jurat_node.network.framing import accept_protocol
from jurat_node.network.throttle import Throttle

MAX_INBOUND_CONNECTIONS = 64
MAX_INBOUND_PER_HOST = 8
MAX_STREAMS_PER_SECOND = 200
DIAL_SECONDS = 2.0
CROSSED_DIAL_SECONDS = 2.0
BAN_SECONDS = 600.0
MAX_BANS = 4096

logger = logging.getLogger(__name__)

StreamHandler = Callable[[Connection, Stream], Awaitable[None]]
Companion = Callable[[Connection], Awaitable[None]]


class Switchboard:
    def __init__(self, keys: KeyPair) -> None:
        self.peer_id = str(ID.from_pubkey(keys.public_key))
        self.connections: dict[str, Connection] = {}
        self.handlers: dict[str, StreamHandler] = {}
        # Each companion runs once for each connection. Its failure hangs up.
        self.companions: list[Companion] = []
        self._noise = Noise(keys, noise_privkey=new_noise_keys().private_key)
        self._inbound_hosts: Counter[str] = Counter()
        self._banned_until: dict[str, float] = {}

    def ban(self, peer: str, seconds: float = BAN_SECONDS) -> None:
        self._banned_until.pop(peer, None)
        self._banned_until[peer] = trio.current_time() + seconds
        if len(self._banned_until) > MAX_BANS:
            del self._banned_until[next(iter(self._banned_until))]
        if connection := self.connections.pop(peer, None):
            connection.hang_up()

    def is_banned(self, peer: str) -> bool:
        return self._banned_until.get(peer, float("-inf")) > trio.current_time()

    def list_bans(self) -> dict[str, float]:
        """When each ends, on trio's clock."""
        return {peer: end for peer, end in self._banned_until.items() if self.is_banned(peer)}

    async def dial(self, peer: str, endpoint: Endpoint) -> None:
        """Call a peer, and return when the call fails or the connection ends."""
        try:
            with peer_deadline(DIAL_SECONDS):
                socket = await trio.open_tcp_stream(endpoint.host, endpoint.port)
        except (OSError, PeerError) as error:
            logger.debug("cannot reach %s at %s: %s", peer, endpoint, error)
        else:
            await self._attend(socket, dialled=peer)

    async def answer(self, socket: trio.SocketStream) -> None:
        try:
            caller = Endpoint.of_socket(*socket.socket.getpeername()[:2])
        except OSError:
            return
        if not self._has_room_for(caller):
            return
        self._inbound_hosts += Counter([caller.owner])
        try:
            await self._attend(socket, dialled=None)
        finally:
            self._inbound_hosts -= Counter([caller.owner])

    def _has_room_for(self, caller: Endpoint) -> bool:
        if self._inbound_hosts.total() >= MAX_INBOUND_CONNECTIONS:
            return False
        return caller.is_loopback or self._inbound_hosts[caller.owner] < MAX_INBOUND_PER_HOST

    async def _attend(self, socket: trio.SocketStream, dialled: str | None) -> None:
        try:
            connection = await shake_hands(socket, self._noise, dialled)
            if self._admits(connection):
                await self._serve(connection)
        except* Exception:  # Whatever a peer provokes costs its connection, and nothing else.
            logger.debug("a connection failed", exc_info=True)
        finally:
            socket.socket.close()

    def _admits(self, new: Connection) -> bool:
        if new.peer == self.peer_id or self.is_banned(new.peer):
            return False
        old = self.connections.get(new.peer)
        if old is None or old.lifetime.cancel_called or old.is_initiator == new.is_initiator:
            return True
        if new.opened_at - old.opened_at > CROSSED_DIAL_SECONDS:
            return True  # A peer calls again only when its end of the old connection is gone.
        # Both dialled at once, and both must keep the same call: the one from the lower id.
        return new.is_initiator == (self.peer_id < new.peer)

    async def _serve(self, connection: Connection) -> None:
        if old := self.connections.get(connection.peer):
            old.hang_up()
        self.connections[connection.peer] = connection
        connection.fellows = self.connections.values()
        try:
            with connection.lifetime:
                async with trio.open_nursery() as nursery:
                    nursery.start_soon(connection.run)
                    for companion in self.companions:
                        nursery.start_soon(companion, connection)
                    await self._accept_streams(connection, nursery)
        finally:
            if self.connections.get(connection.peer) is connection:
                del self.connections[connection.peer]

    async def _accept_streams(self, connection: Connection, nursery: trio.Nursery) -> None:
        throttle = Throttle(MAX_STREAMS_PER_SECOND)
        try:
            while True:
                nursery.start_soon(self._handle, connection, await connection.next_stream())
                await throttle.spend()
        finally:
            connection.hang_up()  # Closing the socket frees the writers, which shield themselves.

    async def _handle(self, connection: Connection, accepted: YamuxStream) -> None:
        try:
            async with connection.using(accepted) as stream:
                with peer_deadline(HANDSHAKE_SECONDS):
                    protocol = await accept_protocol(stream, self.handlers)
                await self.handlers[protocol](connection, stream)
        except PeerError as error:
            logger.debug("%s %s", connection.peer, error)
