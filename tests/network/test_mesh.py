"""py-libp2p's router on our stand-in for its `Pubsub`, in a larger crowd than any devnet has."""

import random

import pytest
import trio
from libp2p.peer.id import ID
from libp2p.pubsub.pb.rpc_pb2 import RPC, ControlMessage, Message

from jurat_node.network.mesh import MAX_TOPIC_CHARACTERS, Mesh
from jurat_node.network.tasks import background_tasks

PEERS = [ID(b"peer %d" % number) for number in range(40)]
TOPICS = ["ours", "only published to", "foreign"]


def subscription(topic, subscribe=True):
    return RPC.SubOpts(subscribe=subscribe, topicid=topic)


async def act(mesh, dice):
    peer, topic, number = dice.choice(PEERS), dice.choice(TOPICS), dice.randbytes(8)
    controls = [
        {"graft": [{"topicID": topic}]},
        {"ihave": [{"topicID": topic, "messageIDs": [number, b""]}]},
        {"iwant": [{"messageIDs": [number, *mesh.mcache.window(topic)]}]},
    ]
    if peer not in mesh.roster.peers:
        mesh.admit(peer)
    elif (roll := dice.random()) < 0.05:
        mesh.dismiss(peer)
    elif roll < 0.07:
        prune = {"topicID": topic, "backoff": dice.choice([0, 2**64 - 1])}
        await mesh.note_control(peer, ControlMessage(prune=[prune]))
    elif roll < 0.4:
        await mesh.note_subscription(peer, subscription(topic, dice.random() < 0.8))
    elif roll < 0.9:
        await mesh.note_control(peer, ControlMessage(**dice.choice(controls)))
    elif topic != "foreign":
        await mesh.publish(peer, Message(from_id=peer.to_bytes(), seqno=number, topicIDs=[topic]))


@pytest.mark.slow
async def test_the_heartbeat_survives_a_crowd_and_keeps_nothing_of_it(autojump_clock):
    mesh, dice, largest = Mesh(), random.Random(1), 0
    await mesh.join("ours")
    async with background_tasks() as nursery:
        nursery.start_soon(mesh.heartbeat)
        for _ in range(60):
            for _ in range(300):
                await act(mesh, dice)
            largest = max(largest, len(mesh.mesh["ours"]))
            await trio.sleep(1)
        for peer in PEERS:
            mesh.dismiss(peer)
        await trio.sleep(mesh.mcache.history_size + 2)
    assert largest > mesh.degree_high
    assert [name for name, kept in vars(mesh).items() if "libp2p.peer.id.ID" in repr(kept)] == []


async def test_a_peer_cannot_have_a_huge_topic_kept():
    mesh = Mesh()
    mesh.admit(PEERS[0])
    await mesh.note_subscription(PEERS[0], subscription("x" * (MAX_TOPIC_CHARACTERS + 1)))
    assert mesh.roster.peer_topics == {}
