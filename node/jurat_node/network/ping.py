"""The ping protocol. js-libp2p's Kademlia keeps no peer that does not answer it."""

from collections import Counter

from jurat_node.network.connection import Connection, Stream, peer_deadline
from jurat_node.network.errors import PeerError
from jurat_node.network.framing import read_exactly
from jurat_node.network.switchboard import Switchboard
from jurat_node.network.throttle import Throttle

PROTOCOL = "/ipfs/ping/1.0.0"
PING_BYTES = 32
MAX_STREAMS_PER_PEER = 2
MAX_PINGS_PER_SECOND = 10
IDLE_SECONDS = 60.0


def serve_ping(switchboard: Switchboard) -> None:
    streams: Counter[Connection] = Counter()

    async def answer(connection: Connection, stream: Stream) -> None:
        if streams[connection] >= MAX_STREAMS_PER_PEER:
            raise PeerError(f"pings on more than {MAX_STREAMS_PER_PEER} streams")
        streams[connection] += 1
        try:
            await _echo(stream)
        finally:
            streams[connection] -= 1
            if not streams[connection]:
                del streams[connection]

    switchboard.handlers[PROTOCOL] = answer


async def _echo(stream: Stream) -> None:
    """Until the peer closes its half. Ours then closes, as a reset could overtake an echo."""
    throttle = Throttle(MAX_PINGS_PER_SECOND)
    while True:
        await throttle.spend()
        with peer_deadline(IDLE_SECONDS):
            try:
                ping = await read_exactly(stream, PING_BYTES)
            except PeerError:
                return
            await stream.write(ping)
