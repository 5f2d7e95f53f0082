"""Requests and responses."""

import os

import pytest
import trio

from jurat_node.network import requests
from jurat_node.network.host import MAX_RESPONSE_BYTES, PeerError
from tests.network.nodes import PATIENCE_SECONDS, connected_nodes, never, node, until


async def echo(peer: str, payload: bytes) -> bytes:
    return peer.encode() + payload


@pytest.mark.slow
async def test_more_requests_than_a_connection_has_streams():
    async with connected_nodes(2) as (server, client):
        server.serve("echo", echo)
        for _ in range(300):
            answer = await client.request(server.peer_id, "echo", b"!")
            assert answer == client.peer_id.encode() + b"!"


async def test_the_largest_response_arrives_whole_after_a_cancelled_one():
    largest = os.urandom(MAX_RESPONSE_BYTES)
    started = trio.Event()

    async def answer(_peer: str, _payload: bytes) -> bytes:
        started.set()
        return largest

    async with connected_nodes(2) as (server, client):
        server.serve("large", answer)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(client.request, server.peer_id, "large", b"")
            await started.wait()
            nursery.cancel_scope.cancel()
        assert await client.request(server.peer_id, "large", b"") == largest


async def test_a_write_cancelled_at_any_step_spares_the_connection():
    async with connected_nodes(2) as (server, client):
        server.serve("echo", echo)
        for steps in range(60):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(client.request, server.peer_id, "echo", b"")
                for _ in range(steps):
                    await trio.lowlevel.checkpoint()
                nursery.cancel_scope.cancel()
            assert await client.request(server.peer_id, "echo", b"")


async def test_every_failure_is_a_peer_error_and_spares_the_connection(monkeypatch):
    async def broken(_peer: str, _payload: bytes) -> bytes:
        raise KeyError

    async with connected_nodes(2) as (server, client):
        for handler in (broken, never, echo):
            server.serve(handler.__name__, handler)
        for peer, protocol in [("nobody", "echo"), (server.peer_id, "unknown")]:
            with pytest.raises(PeerError):
                await client.request(peer, protocol, b"")
        with pytest.raises(PeerError):
            await client.request(server.peer_id, "broken", b"")
        with pytest.raises(PeerError):
            await client.request(server.peer_id, "echo", bytes(requests.MAX_REQUEST_BYTES + 1))
        assert await client.request(server.peer_id, "echo", b"")
        monkeypatch.setattr(requests, "REQUEST_SECONDS", 0.2)
        with pytest.raises(PeerError):
            await client.request(server.peer_id, "never", b"")


async def test_a_request_fails_as_soon_as_its_peer_leaves(monkeypatch):
    monkeypatch.setattr(requests, "REQUEST_SECONDS", 3600)
    async with connected_nodes(2) as (server, client):

        async def leave(peer: str, payload: bytes) -> bytes:
            server.ban(peer, "a test")
            return await never(peer, payload)

        server.serve("leave", leave)
        with trio.fail_after(PATIENCE_SECONDS), pytest.raises(PeerError):
            await client.request(server.peer_id, "leave", b"")


async def test_one_peer_cannot_take_every_slot():
    async with node() as server, node(server) as greedy, node(server) as modest:
        asking = []

        async def answer(peer: str, payload: bytes) -> bytes:
            asking.append(peer)
            return await (never if peer == greedy.peer_id else echo)(peer, payload)

        server.serve("work", answer)
        await until(lambda: server.peer_id in set(greedy.peers()) & set(modest.peers()))
        async with trio.open_nursery() as nursery:
            for _ in range(2 * requests.MAX_ANSWERS_AT_ONCE):
                nursery.start_soon(greedy.request, server.peer_id, "work", b"")
            await until(lambda: len(asking) >= requests.MAX_ANSWERS_PER_PEER)
            assert await modest.request(server.peer_id, "work", b"")
            assert asking.count(greedy.peer_id) == requests.MAX_ANSWERS_PER_PEER
            nursery.cancel_scope.cancel()
