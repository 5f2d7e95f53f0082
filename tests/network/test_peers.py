"""Finding, losing, refusing and regaining peers."""

import logging
import os
import socket

import pytest
import trio

from jurat_node.network import discovery, switchboard
from jurat_node.network.addresses import parse_peer_address
from jurat_node.network.host import NetworkError, PeerError, peer_id_of
from jurat_node.network.tasks import background_tasks
from jurat_node.system.ports import find_free_port
from tests.network.nodes import connected_nodes, inbox, never, node, port_of, until


async def test_one_bootstrap_address_leads_to_every_peer():
    async with connected_nodes(6) as nodes:
        assert set(nodes[5].peers()) == {other.peer_id for other in nodes[:5]}


async def test_the_seed_fixes_the_peer_id_in_the_address():
    seed = os.urandom(32)
    async with node(seed=seed) as alone:
        assert port_of(alone) != 0
        assert alone.addresses == [f"/ip4/127.0.0.1/tcp/{port_of(alone)}/p2p/{peer_id_of(seed)}"]


async def test_a_node_of_another_network_is_no_peer(caplog):
    caplog.set_level(logging.INFO, "jurat_node.network")
    async with node() as ours, node(ours, name="other") as theirs:
        await until(lambda: caplog.text.count("is not on this network") == 2)
        assert ours.peers() == theirs.peers() == []


async def test_a_restarted_bootstrap_peer_is_redialled_and_gossips_both_ways(caplog):
    seed = os.urandom(32)
    async with node(seed=seed, port=find_free_port()) as first:
        address, port = first.addresses[0], port_of(first)
    async with node(address) as survivor:
        heard_by_survivor = await inbox(survivor)
        for life in (b"first", b"second", b"third"):
            async with node(seed=seed, port=port) as restarted:
                heard = await inbox(restarted)
                await until(restarted.peers)
                await restarted.publish("news", life)
                await survivor.publish("news", life)
                await until(lambda: life in heard and life in heard_by_survivor)  # noqa: B023
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []


async def test_a_lost_peer_is_redialled_though_it_is_no_bootstrap_peer():
    seed = os.urandom(32)
    async with node() as hub:
        async with node(hub, seed=seed, port=find_free_port()) as lost:
            await until(hub.peers)
        await until(lambda: not hub.peers())
        async with node(seed=seed, port=port_of(lost)) as returned:
            await until(returned.peers)
            assert returned.peers() == [hub.peer_id]


async def test_a_new_connection_replaces_one_that_the_peer_has_abandoned():
    seed = os.urandom(32)
    async with node() as hub, node(hub, seed=seed) as old:
        await inbox(hub)
        await until(hub.peers)
        old._switchboard.is_banned = lambda _peer: True  # It stays connected, but never returns.
        async with node(hub, seed=seed) as new:
            heard = await inbox(new)
            await until(new.peers)
            await hub.publish("news", b"hello")
            await until(lambda: heard)
            assert heard == [b"hello"]


async def test_peers_stay_together_when_their_bootstrap_peer_dies():
    seed = os.urandom(32)
    async with node(seed=seed, port=find_free_port()) as hub:
        address = hub.addresses[0]
    async with node(address) as left, node(address) as right:
        async with node(seed=seed, port=port_of(hub)):
            await until(lambda: len(left.peers()) == len(right.peers()) == 2)
        await until(lambda: left.peers() == [right.peer_id])
        heard = await inbox(right)
        await left.publish("news", b"still here")
        await until(lambda: heard == [b"still here"])


async def test_a_bootstrap_peer_is_dialled_though_every_outbound_slot_is_taken(monkeypatch):
    monkeypatch.setattr(discovery, "MAX_OUTBOUND_CONNECTIONS", 0)
    async with node() as hub, node(hub) as caller:
        await until(lambda: caller.peers() == [hub.peer_id])


async def test_two_nodes_that_dial_each_other_at_once_can_gossip():
    async with node() as one, node() as two, background_tasks() as nursery:
        for caller, called in ((one, two), (two, one)):
            nursery.start_soon(caller._switchboard.dial, *parse_peer_address(called.addresses[0]))
        heard = await inbox(two)
        await until(lambda: one.peers() and two.peers())
        await one.publish("news", b"hello")
        await until(lambda: heard == [b"hello"])


async def test_a_peer_that_falls_silent_is_dropped(monkeypatch):
    async with connected_nodes(2) as (watcher, silent):
        monkeypatch.setattr(discovery, "LOOKUP_SECONDS", 0.2)
        silent.serve("kad/1.0.0", never)
        await until(lambda: not watcher.peers())


async def test_a_ban_disconnects_and_outlasts_a_reconnect():
    async with connected_nodes(2) as (judge, offender):
        refused = []
        admits = judge._switchboard._admits
        judge._switchboard._admits = lambda new: admits(new) or refused.append(new.peer)
        judge.ban(offender.peer_id, "a test")
        assert judge.peers() == []
        await until(lambda: refused)
        assert judge.peers() == []
        with pytest.raises(PeerError):
            await judge.request(offender.peer_id, "echo", b"")


async def test_a_port_in_use_is_an_error_even_if_its_owner_would_share_it():
    owner = socket.create_server(("127.0.0.1", 0), reuse_port=True)
    with owner, pytest.raises(NetworkError, match="already in use"):
        async with node(port=owner.getsockname()[1]):
            pass


async def test_inbound_connections_are_capped_and_their_slots_come_back(monkeypatch):
    monkeypatch.setattr(switchboard, "MAX_INBOUND_CONNECTIONS", 1)
    async with node() as hub:
        async with await trio.open_tcp_stream("127.0.0.1", port_of(hub)) as first:
            assert await first.receive_some()
            async with await trio.open_tcp_stream("127.0.0.1", port_of(hub)) as second:
                assert await second.receive_some() == b""
        async with node(hub) as later:
            await until(later.peers)


async def test_an_error_in_the_body_comes_out_as_it_is():
    with pytest.raises(LookupError):
        async with connected_nodes(2):
            raise LookupError
