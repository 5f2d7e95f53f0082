"""A follower among honest and dishonest peers, over real libp2p on loopback."""

import secrets
from contextlib import asynccontextmanager

import msgspec
import pytest
import trio

from jurat_node.log.exchange import blocks, records, sync
from jurat_node.log.pool import Pool
from jurat_node.log.replica import Halt
from jurat_node.network.host import NetworkSettings, open_network
from jurat_protocol.values import encode
from tests.node.chain import FORGERIES, PAY_BOB, Chain


def open_peer(*others):
    settings = NetworkSettings("/ip4/127.0.0.1/tcp/0", tuple(each.addresses[0] for each in others))
    return open_network(settings, secrets.token_bytes(32), "test")


@asynccontextmanager
async def running(task):
    async with trio.open_nursery() as nursery:
        nursery.start_soon(task)
        yield
        nursery.cancel_scope.cancel()


async def until(condition, meanwhile=None):
    with trio.fail_after(60):
        while not condition():
            if meanwhile:
                await meanwhile()
            await trio.sleep(0.1)


def serve(network, log, page_blocks=2):
    asked = []

    async def answer(_, request):
        asked.append(first := msgspec.msgpack.decode(request))
        return encode(sync.Page(len(log), tuple(log[first - 1 :][:page_blocks])))

    network.serve(sync.PROTOCOL, answer)
    return asked


@pytest.mark.slow
@pytest.mark.parametrize("cause", FORGERIES)
async def test_a_follower_refuses_a_forged_block_and_turns_to_another_peer(replica, chain, cause):
    async with open_peer() as follower, open_peer(follower) as liar:
        asked = serve(liar, [FORGERIES[cause](Chain())])
        async with running(blocks.BlockExchange(follower, replica, runs_engine=False).run):
            await until(lambda: asked and liar.peer_id not in follower.peers())
            assert replica.head.height == 0
            async with open_peer(follower) as honest:
                serve(honest, [chain.grow() for _ in range(5)])
                await until(lambda: replica.head.height == 5)
    assert replica.head == chain.world.tip.head


@pytest.mark.parametrize("by_gossip", [True, False])
async def test_a_fork_halts_a_follower_with_the_proof(replica, chain, tmp_path, by_gossip):
    replica.follow(chain.grow())
    fork = Chain()
    with pytest.RaisesGroup(Halt, flatten_subgroups=True):
        async with open_peer() as follower, open_peer(follower) as peer:
            rival = fork.grow()
            serve(peer, [] if by_gossip else [rival, fork.grow()])
            await peer.subscribe(blocks.TOPIC, lambda *_: False)
            async with running(blocks.BlockExchange(follower, replica, runs_engine=False).run):
                gossip = (lambda: peer.publish(blocks.TOPIC, encode(rival))) if by_gossip else None
                await until(lambda: False, gossip)
    assert len(list((tmp_path / "conflict").iterdir())) == 2
    assert replica.head == chain.world.tip.head


@pytest.mark.parametrize("flaw", ["expired", "replayed", "other network", "signature", "rubbish"])
async def test_a_bad_record_is_not_relayed_and_the_good_one_beside_it_is(replica, chain, flaw):
    good, final = chain.sign("alice", PAY_BOB), chain.sign("bob", PAY_BOB)
    replica.follow(chain.grow([final]))
    bad = {
        "expired": chain.sign("alice", PAY_BOB, lifetime_ms=-60_000),
        "replayed": final,
        "other network": chain.sign("alice", PAY_BOB, network=bytes(32)),
        "signature": chain.sign("alice", PAY_BOB)[:-65] + final[-65:],
        "rubbish": b"\xc1",
    }[flaw]
    relayed, pool = set(), Pool(replica)
    async with open_peer() as node, open_peer(node) as sender, open_peer(node) as witness:

        def note(peer, message):
            if peer == node.peer_id:
                relayed.update(msgspec.msgpack.decode(message))
            return False

        sender.ban(witness.peer_id, "the witness must hear only what the node relays")
        await witness.subscribe(records.TOPIC, note)
        await sender.subscribe(records.TOPIC, lambda *_: False)
        async with running(records.RecordRelay(node, pool).run):
            probe = chain.sign("bob", PAY_BOB)
            await until(lambda: relayed, lambda: sender.publish(records.TOPIC, encode([probe])))
            await sender.publish(records.TOPIC, encode([good, bad]))
            await until(lambda: good in relayed)
    assert relayed == set(pool.propose(10_000)) == {probe, good}


async def test_a_split_batch_is_not_echoed_with_records_that_waited_already(replica, chain):
    waiting, news, final = (chain.sign("alice", PAY_BOB) for _ in range(3))
    replica.follow(chain.grow([final]))
    pool = Pool(replica)
    pool.admit(waiting, is_local=False)
    relay = records.RecordRelay(None, pool)
    assert not relay._judge("peer", encode([waiting, final, news]))
    assert relay._take_batch() == [news]
