"""What we put on the wire is plain libp2p: an unmodified py-libp2p host understands it."""

import re
from pathlib import Path

import pytest
import trio
from libp2p import new_host
from libp2p.host.exceptions import StreamFailure
from libp2p.host.ping import PingService
from libp2p.network.stream.exceptions import StreamError
from libp2p.peer.peerinfo import info_from_p2p_addr
from libp2p.pubsub.gossipsub import PROTOCOL_ID_V11, GossipSub
from libp2p.pubsub.pb.rpc_pb2 import Message
from libp2p.pubsub.pubsub import Pubsub
from libp2p.tools.anyio_service import background_trio_service
from multiaddr import Multiaddr

from jurat_node.network.mesh import Roster
from tests.network.nodes import PATIENCE_SECONDS, inbox, node, until


async def test_a_stock_host_gossips_with_a_node():
    host = new_host()
    router = GossipSub([PROTOCOL_ID_V11], 6, 4, 12, heartbeat_interval=1)
    pubsub = Pubsub(host, router)
    async with (
        node() as ours,
        host.run([]),
        background_trio_service(pubsub),
        background_trio_service(router),
    ):
        heard = await inbox(ours)
        subscription = await pubsub.subscribe("/jurat/test/news")
        await host.connect(info_from_p2p_addr(Multiaddr(ours.addresses[0])))
        await ours.publish("news", b"from jurat")
        with trio.fail_after(PATIENCE_SECONDS):
            assert (await subscription.get()).data == b"from jurat"
        await until(lambda: router.mesh["/jurat/test/news"])
        await pubsub.publish("/jurat/test/news", b"from stock")
        await until(lambda: heard == [b"from stock"])
        assert ours.peers() == []


async def test_a_stock_host_pings_a_node():
    host = new_host()
    async with node() as ours, host.run([]):
        await host.connect(peer := info_from_p2p_addr(Multiaddr(ours.addresses[0])))
        with trio.fail_after(PATIENCE_SECONDS):
            assert len(await PingService(host).ping(peer.peer_id, 3)) == 3


async def test_a_peer_pings_on_two_streams_and_no_more():
    async def ping(stream):
        await stream.write(bytes(range(32)))
        return await stream.read(32)

    host = new_host()
    async with node() as ours, host.run([]):
        await host.connect(peer := info_from_p2p_addr(Multiaddr(ours.addresses[0])))
        with trio.fail_after(PATIENCE_SECONDS):
            for _ in range(2):
                stream = await host.new_stream(peer.peer_id, ["/ipfs/ping/1.0.0"])
                assert await ping(stream) == bytes(range(32))
            with pytest.raises((StreamError, StreamFailure)):
                await ping(await host.new_stream(peer.peer_id, ["/ipfs/ping/1.0.0"]))


def test_the_manual_states_the_id_of_a_gossip_message():
    manual = " ".join(
        page.read_text() for page in (Path(__file__).parents[2] / "docs").rglob("*.md")
    )
    assert re.search(r"message's id is its `from`[^.]* followed by[^.]*`seqno`", manual)
    assert Roster().get_message_id(Message(from_id=b"from", seqno=b"seqno")) == b"fromseqno"
