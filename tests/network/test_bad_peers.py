"""Whatever a peer sends costs at most its own connection, and writes no warning."""

import logging
import os
import struct
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import pytest
import trio
from libp2p.bitswap.pb.bitswap_pb2 import Message as BitswapMessage
from libp2p.crypto.ed25519 import create_new_key_pair
from libp2p.crypto.x25519 import create_new_key_pair as new_noise_keys
from libp2p.peer.id import ID
from libp2p.pubsub.pb.rpc_pb2 import RPC, Message
from libp2p.security.noise.transport import Transport as Noise
from libp2p.stream_muxer.yamux.yamux import TYPE_DATA, YAMUX_HEADER_FORMAT

from jurat_node.network import bitswap, gossip, mesh
from jurat_node.network import connection as connection_module
from jurat_node.network.connection import Connection, shake_hands
from jurat_node.network.errors import PeerError, ProtocolRefused
from jurat_node.network.framing import accept_protocol, frame, propose_protocol, read_frame
from jurat_node.network.host import Network
from jurat_node.network.tasks import background_tasks
from jurat_node.network.throttle import BURST_SECONDS, Throttle
from tests.network.nodes import PATIENCE_SECONDS, connected_nodes, inbox, never, port_of, until

TOPIC = "/jurat/test/news"
KADEMLIA = "/jurat/test/kad/1.0.0"
KEYS = create_new_key_pair(bytes(32))


@pytest.fixture(autouse=True)
def no_warnings(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("libp2p"), "propagate", True)
    yield
    assert [r for r in caplog.get_records("call") if r.levelno >= logging.WARNING] == []


@asynccontextmanager
async def victim() -> AsyncIterator[tuple[Network, list[bytes]]]:
    """A node and its inbox. Afterwards it must still hear an honest peer."""
    async with connected_nodes(2) as (target, honest):
        heard = await inbox(target)
        yield target, heard
        await honest.publish("news", b"still alive")
        await until(lambda: b"still alive" in heard)


@asynccontextmanager
async def stranger(
    target: Network, received: list[RPC] | None = None, keys=KEYS
) -> AsyncIterator[Connection]:
    """A bare connection that accepts gossip and Bitswap, and sends only what a test writes."""

    async def drain(accepted) -> None:
        with suppress(PeerError):
            async with connection.using(accepted) as stream:
                protocol = await accept_protocol(stream, [mesh.PROTOCOL, bitswap.PROTOCOL])
                while True:
                    encoded = await read_frame(stream, bitswap.MAX_MESSAGE_BYTES)
                    if received is not None and protocol == mesh.PROTOCOL:
                        received.append(RPC.FromString(encoded))

    async def accept() -> None:
        with suppress(PeerError):
            while True:
                nursery.start_soon(drain, await connection.next_stream())

    noise = Noise(keys, noise_privkey=new_noise_keys().private_key)
    async with await trio.open_tcp_stream("127.0.0.1", port_of(target)) as socket:
        connection = await shake_hands(socket, noise, target.peer_id)
        async with background_tasks() as nursery:
            nursery.start_soon(connection.run)
            nursery.start_soon(accept)
            yield connection


async def until_hung_up(connection: Connection) -> None:
    await until(lambda: connection.is_closed)


def signed(data: bytes, **overrides) -> Message:
    author = ID.from_pubkey(KEYS.public_key).to_bytes()
    fields = {"from_id": author, "seqno": os.urandom(8), "topicIDs": [TOPIC], **overrides}
    message = Message(data=data, **fields)
    message.signature = KEYS.private_key.sign(b"libp2p-pubsub:" + message.SerializeToString())
    return message


def rpc(*messages: Message, **fields) -> bytes:
    return frame(RPC(publish=messages, **fields).SerializeToString())


RUBBISH = {
    "malformed RPC": (mesh.PROTOCOL, frame(b"\xff\xff\xff")),
    "oversized RPC": (mesh.PROTOCOL, b"\xff\xff\xff\x7f"),
    "malformed key": (mesh.PROTOCOL, rpc(signed(b"x", from_id=b"nobody", key=b"\xff"))),
    "forged author": (
        mesh.PROTOCOL,
        rpc(signed(b"x", from_id=ID.from_pubkey(create_new_key_pair().public_key).to_bytes())),
    ),
    "two topics": (mesh.PROTOCOL, rpc(signed(b"x", topicIDs=[TOPIC, TOPIC]))),
    "too many items": (mesh.PROTOCOL, rpc(*[signed(b"x")] * (gossip.MAX_ITEMS_PER_RPC + 1))),
    "malformed Bitswap": (bitswap.PROTOCOL, frame(b"\xff\xff\xff")),
}


@pytest.mark.parametrize("kind", RUBBISH)
async def test_rubbish_ends_only_the_senders_connection(kind):
    protocol, rubbish = RUBBISH[kind]
    async with victim() as (target, heard), stranger(target) as connection:
        async with connection.stream_to(protocol) as stream:
            await stream.write(rubbish)
            await until_hung_up(connection)
        assert heard == []


async def test_a_malformed_lookup_gets_no_answer():
    async with (
        victim() as (target, _),
        stranger(target) as connection,
        connection.stream_to(KADEMLIA) as stream,
    ):
        await stream.write(frame(b"\xff\xff\xff"))
        with pytest.raises(PeerError):
            await read_frame(stream, 1000)


async def test_the_public_dht_is_not_spoken():
    async with victim() as (target, _), stranger(target) as connection:
        with pytest.raises(ProtocolRefused):
            async with connection.stream_to("/ipfs/kad/1.0.0"):
                pass


async def test_plaintext_and_noise_that_is_rubbish_are_refused():
    class Socket:
        def __init__(self, stream: trio.SocketStream) -> None:
            self.read, self.write = stream.receive_some, stream.send_all

    async with victim() as (target, _):
        async with await trio.open_tcp_stream("127.0.0.1", port_of(target)) as stream:
            with pytest.raises(ProtocolRefused):
                await propose_protocol(Socket(stream), "/plaintext/2.0.0")
        async with await trio.open_tcp_stream("127.0.0.1", port_of(target)) as stream:
            await propose_protocol(Socket(stream), "/noise")
            await stream.send_all(b"\x00\x03abc")
            with trio.fail_after(PATIENCE_SECONDS):
                assert await stream.receive_some() == b""


async def test_a_repeated_message_is_judged_once_and_equal_content_twice():
    async with (
        victim() as (target, heard),
        stranger(target) as connection,
        connection.stream_to(mesh.PROTOCOL) as stream,
    ):
        repeated = signed(b"same")
        await stream.write(rpc(repeated, repeated, signed(b"same"), signed(b"last")))
        await until(lambda: b"last" in heard)
        assert heard == [b"same", b"same", b"last"]


async def test_a_flood_is_slowed_to_the_limit(monkeypatch):
    monkeypatch.setattr(gossip, "MAX_ITEMS_PER_SECOND", 50)
    count = int(50 * (BURST_SECONDS + 1))
    async with (
        victim() as (target, heard),
        stranger(target) as connection,
        connection.stream_to(mesh.PROTOCOL) as stream,
    ):
        started = trio.current_time()
        await stream.write(b"".join(rpc(signed(b"flood")) for _ in range(count)))
        await until(lambda: len(heard) == count)
        assert trio.current_time() - started >= 0.99


async def test_a_throttle_allows_a_burst_and_then_its_rate(autojump_clock):
    throttle = Throttle(per_second=10)
    await throttle.spend(int(10 * BURST_SECONDS))
    assert trio.current_time() == 0
    await throttle.spend(50)
    assert trio.current_time() == 5


async def test_control_messages_neither_multiply_a_message_nor_grow_the_router():
    received: list[RPC] = []
    async with (
        victim() as (target, heard),
        stranger(target, received) as connection,
        connection.stream_to(mesh.PROTOCOL) as stream,
    ):
        first, last = signed(b"first"), signed(b"last")
        await stream.write(rpc(first, last))
        topics = [f"topic {number}" for number in range(100)]
        ids = [first.from_id + first.seqno] * 500 + [last.from_id + last.seqno]
        control = {"prune": [{"topicID": t} for t in topics], "iwant": [{"messageIDs": ids}]}
        subscriptions = [{"subscribe": True, "topicid": topic} for topic in topics]
        await stream.write(rpc(subscriptions=subscriptions, control=control))
        await until(lambda: any(last in each.publish for each in received))
        assert [message.data for each in received for message in each.publish] == heard
        assert len(target._gossip.mesh.roster.peer_topics) <= mesh.MAX_TOPICS_PER_PEER
        assert target._gossip.mesh.back_off == {}


async def test_too_many_streams_end_the_connection():
    async with victim() as (target, _), stranger(target) as connection:
        with suppress(Exception):  # It may hang up before the last one.
            for _ in range(connection_module.MAX_STREAMS + 1):
                await connection.open_stream()
        await until_hung_up(connection)


async def test_data_beyond_the_window_ends_the_connection(monkeypatch):
    monkeypatch.setattr(connection_module, "MAX_UNREAD_BYTES", 1024 * 1024)
    async with victim() as (target, _), stranger(target) as connection:
        target.serve("never", never)
        async with connection.stream_to("/jurat/test/never") as stream:
            await stream.write(frame(b""))
            stream_id = stream._stream.stream_id
            header = struct.pack(YAMUX_HEADER_FORMAT, 0, TYPE_DATA, 0, stream_id, 60_000)
            with suppress(Exception):
                for _ in range(40):
                    await connection._write_frame(header + bytes(60_000))
            await until_hung_up(connection)


@pytest.mark.parametrize("start", [frame(b""), frame(bytes(60_000))[:3]], ids=["extra", "partial"])
async def test_the_peer_with_most_unread_goes_when_all_have_too_much(monkeypatch, start):
    """Data waits after a whole request, or as the first part of one."""
    monkeypatch.setattr(connection_module, "MAX_TOTAL_UNREAD_BYTES", 450_000)

    async def leave_unread(connection, streams):
        for _ in range(streams):
            stream = await stack.enter_async_context(connection.stream_to("/jurat/test/never"))
            await stream.write(start + bytes(50_000))

    async with victim() as (target, _), AsyncExitStack() as stack:
        target.serve("never", never)
        greedy = await stack.enter_async_context(stranger(target))
        modest = await stack.enter_async_context(stranger(target, keys=create_new_key_pair()))
        await leave_unread(greedy, 7)
        assert not greedy.lifetime.cancel_called
        await leave_unread(modest, 3)
        await until_hung_up(greedy)
        await leave_unread(modest, 1)


async def test_asking_whether_we_have_blocks_loads_none():
    class Source:
        def __init__(self) -> None:
            self.asked, self.loaded = [], []

        def has_block(self, cid: bytes) -> bool:
            self.asked.append(cid)
            return True

        async def load_block(self, cid: bytes) -> None:
            self.loaded.append(cid)

    wants = [{"block": os.urandom(36), "wantType": "Have"} for _ in range(50)]
    async with (
        victim() as (target, _),
        stranger(target) as connection,
        connection.stream_to(bitswap.PROTOCOL) as stream,
    ):
        target.bitswap.source = source = Source()
        await stream.write(frame(BitswapMessage(wantlist={"entries": wants}).SerializeToString()))
        await until(lambda: len(source.asked) == len(wants))
        assert source.loaded == []
