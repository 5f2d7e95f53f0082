"""The node's place in one Jurat network."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import trio
from libp2p.crypto.ed25519 import create_new_key_pair
from libp2p.crypto.keys import KeyPair
from libp2p.peer.id import ID

from jurat_node.network.address_book import AddressBook
from jurat_node.network.addresses import (
    Endpoint,
    expand_wildcard,
    parse_listen_address,
    parse_peer_address,
)
from jurat_node.network.bitswap import Bitswap
from jurat_node.network.discovery import Discovery
from jurat_node.network.errors import AddressError, NetworkError, PeerError
from jurat_node.network.gossip import MAX_GOSSIP_BYTES, Gossip, Judge
from jurat_node.network.identify import serve_identify
from jurat_node.network.memory import PeerMemory
from jurat_node.network.ping import serve_ping
from jurat_node.network.requests import MAX_RESPONSE_BYTES, RequestHandler, Responder, ask
from jurat_node.network.switchboard import Switchboard
from jurat_node.network.tasks import background_tasks

__all__ = [
    "MAX_GOSSIP_BYTES",
    "MAX_RESPONSE_BYTES",
    "AddressError",
    "Network",
    "NetworkError",
    "NetworkSettings",
    "PeerError",
    "open_network",
    "peer_id_of",
]

SEED_BYTES = 32

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class NetworkSettings:
    """Raises `AddressError` for an address that is malformed or out of this node's reach."""

    listen: str
    bootstrap: tuple[str, ...] = ()
    memory: Path | None = None
    """The file that keeps learned peers and bans across a restart."""

    def __post_init__(self) -> None:
        listening = parse_listen_address(self.listen)
        for address in self.bootstrap:
            _, endpoint = parse_peer_address(address)
            if listening.is_loopback and not endpoint.is_loopback:
                raise AddressError(
                    f"a node that listens on {self.listen} dials only loopback, not {address}: "
                    f"listen on /ip4/0.0.0.0/tcp/{listening.port} to join other machines"
                )


def peer_id_of(identity_seed: bytes) -> str:
    return str(ID.from_pubkey(_keys_of(identity_seed).public_key))


def _keys_of(identity_seed: bytes) -> KeyPair:
    if len(identity_seed) != SEED_BYTES:
        raise ValueError(f"an identity seed has {SEED_BYTES} bytes, not {len(identity_seed)}")
    return create_new_key_pair(identity_seed)


class Network:
    def __init__(self, keys: KeyPair, name: str, listening: Endpoint, book: AddressBook) -> None:
        self._prefix = f"/jurat/{name}"
        self._switchboard = Switchboard(keys)
        self._gossip = Gossip(self._switchboard, keys)
        self._discovery = Discovery(self._switchboard, self._scoped("kad/1.0.0"), listening, book)
        serve_identify(self._switchboard, keys.public_key, listening)
        serve_ping(self._switchboard)
        self.bitswap = Bitswap(self._switchboard)
        self.peer_id = self._switchboard.peer_id
        self.addresses = [f"{at}/p2p/{self.peer_id}" for at in expand_wildcard(listening)]

    def peers(self) -> list[str]:
        """The connected peers that speak this Jurat network."""
        return self._discovery.members()

    async def subscribe(self, topic: str, judge: Judge) -> None:
        """Give each message from others to `judge(relaying_peer, data)` once. True relays it."""
        await self._gossip.subscribe(self._scoped(topic), judge)

    async def publish(self, topic: str, data: bytes) -> None:
        """Queue a message for the mesh, without waiting for any peer."""
        await self._gossip.publish(self._scoped(topic), data)

    def serve(self, protocol: str, handler: RequestHandler) -> None:
        """Answer requests with `handler(peer, payload)`. If it raises, the request fails."""
        self._switchboard.handlers[self._scoped(protocol)] = Responder(handler)

    async def request(self, peer: str, protocol: str, payload: bytes) -> bytes:
        """Ask a connected peer. Every failure is a `PeerError`."""
        await trio.lowlevel.checkpoint()
        connection = self._switchboard.connections.get(peer)
        if connection is None:
            raise PeerError("is not connected")
        return await ask(connection, self._scoped(protocol), payload, MAX_RESPONSE_BYTES)

    def ban(self, peer: str, reason: str) -> None:
        logger.info("banning %s: %s", peer, reason, extra={"peer": peer})
        self._switchboard.ban(peer)

    def count_bans(self) -> int:
        return len(self._switchboard.list_bans())

    def _scoped(self, name: str) -> str:
        return f"{self._prefix}/{name.removeprefix('/')}"

    def _start(self, nursery: trio.Nursery, listener: trio.SocketListener) -> None:
        nursery.start_soon(partial(trio.serve_listeners, self._switchboard.answer, [listener]))
        nursery.start_soon(self._gossip.mesh.heartbeat)
        nursery.start_soon(self._discovery.keep_dialling)


@asynccontextmanager
async def open_network(
    settings: NetworkSettings, identity_seed: bytes, network_name: str
) -> AsyncIterator[Network]:
    """Listen and start dialling. Raises `NetworkError` if the address cannot be bound."""
    # py-libp2p reports every peer that leaves or sends rubbish as an error of ours.
    logging.getLogger("libp2p").setLevel(logging.CRITICAL + 1)
    keys = _keys_of(identity_seed)
    book = AddressBook(dict(map(parse_peer_address, settings.bootstrap)))
    requested = parse_listen_address(settings.listen)
    async with await _listen(requested) as listener, background_tasks() as nursery:
        listening = replace(requested, port=listener.socket.getsockname()[1])
        network = Network(keys, network_name, listening, book)
        if settings.memory:
            memory = PeerMemory(settings.memory, book, network._switchboard)
            memory.recall(listening)
            nursery.start_soon(memory.keep_saving)
        network._start(nursery, listener)
        yield network


async def _listen(endpoint: Endpoint) -> trio.SocketListener:
    """Bind without SO_REUSEPORT, with which py-libp2p lets two nodes share a port unnoticed."""
    try:
        (listener,) = await trio.open_tcp_listeners(endpoint.port, host=endpoint.host)
    except OSError as error:
        raise NetworkError(f"cannot listen on {endpoint}: {error.strerror}") from error
    return listener
