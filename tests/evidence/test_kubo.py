"""Evidence against a real Kubo."""

import io
import subprocess
from collections.abc import Iterator
from pathlib import Path

import ipfshttpclient
import pytest
import trio

from jurat_devnet import kubo_repo
from jurat_node.evidence import pinner
from jurat_node.evidence.cids import parse_cid
from jurat_node.evidence.errors import EvidenceError, StoreUnavailable
from jurat_node.evidence.unixfs import CHUNK_BYTES, cid_of
from jurat_node.formats.forms import from_json
from jurat_node.system.ports import find_free_port
from jurat_protocol.values import Cid
from tests.evidence.stores import MEGABYTE, content, pieces, read, store, until_state
from tests.network.nodes import connected_nodes, node, until


class Daemon:
    def __init__(self, binary: Path, repo: Path) -> None:
        self.binary, self.environment = binary, kubo_repo.environment(repo)
        self.api = kubo_repo.init_repo(binary, repo, find_free_port())

    def start(self) -> None:
        command = kubo_repo.daemon_command(self.binary)
        self.process = subprocess.Popen(
            command, env=self.environment, stdout=subprocess.PIPE, text=True
        )
        assert any("Daemon is ready" in line for line in self.process.stdout)

    def kill(self) -> None:
        self.process.kill()
        self.process.communicate()

    async def ipfs(self, *arguments: str, stdin: bytes = b"") -> bytes:
        command = [self.binary, "--timeout=60s", *arguments]
        done = await trio.run_process(
            command, env=self.environment, stdin=stdin, capture_stdout=True
        )
        return done.stdout

    async def pins(self) -> list[str]:
        return (await self.ipfs("pin", "ls", "--type=recursive", "--quiet")).decode().split()


@pytest.fixture
def kubo(kubo_binary, tmp_path) -> Iterator[Daemon]:
    daemon = Daemon(kubo_binary, tmp_path / "kubo")
    try:
        daemon.start()
        yield daemon
    finally:
        daemon.kill()


async def until_settled(evidence) -> None:
    await until(lambda: evidence.summary().queued_pins == 0)


@pytest.mark.filterwarnings("ignore:The 'strict' parameter")
async def test_kubo_and_the_embedded_store_give_the_same_cids(kubo, tmp_path):
    client = ipfshttpclient.Client(kubo.api)
    async with node() as network, store(network, tmp_path / "store") as evidence:
        for chunks in (0, 1, 174, 175):
            data = content(chunks * CHUNK_BYTES)
            added = client.add(io.BytesIO(data), cid_version=1, raw_leaves=True, only_hash=True)
            assert await evidence.add(pieces(data)) == cid_of(io.BytesIO(data)) == added["Hash"]


async def test_a_stock_kubo_and_a_jurat_node_fetch_from_each_other(kubo, tmp_path):
    ours, theirs = content(10 * MEGABYTE, seed=1), content(10 * MEGABYTE, seed=2)
    async with node() as network, store(network, tmp_path / "store") as evidence:
        our_cid = await evidence.add(pieces(ours))
        await kubo.ipfs("swarm", "connect", network.addresses[0])
        assert await kubo.ipfs("cat", our_cid) == ours
        their_cid = await kubo.ipfs("add", "-Q", "--cid-version=1", "--trickle", stdin=theirs)
        assert await read(evidence, their_cid.decode().strip()) == theirs
        assert network.peers() == []


async def test_a_file_from_a_plain_ipfs_add_is_fetched_served_and_pinned(kubo, tmp_path):
    data = content(700_000)
    added = (await kubo.ipfs("add", "-Q", "--pin=false", stdin=data)).decode().strip()
    assert added.startswith("Qm")
    cid = (await kubo.ipfs("cid", "format", "-v1", "-bbase32", added)).decode().strip()
    async with node() as network:
        async with store(network, tmp_path / "store") as evidence:
            await kubo.ipfs("swarm", "connect", network.addresses[0])
            assert await read(evidence, cid) == data
            assert from_json(added, Cid) == cid
            await kubo.ipfs("repo", "gc")
            assert await kubo.ipfs("cat", added) == data
        await kubo.ipfs("repo", "gc")
        async with store(network, tmp_path / "store", api=kubo.api) as evidence:
            await until_settled(evidence)
            assert cid in await kubo.pins()
            assert await read(evidence, cid) == data


async def test_nodes_on_kubo_and_on_the_embedded_store_share_evidence(kubo, tmp_path):
    first, second = content(3 * MEGABYTE, seed=1), content(3 * MEGABYTE, seed=2)
    async with (
        connected_nodes(2) as (one, two),
        store(one, tmp_path / "1", api=kubo.api) as on_kubo,
        store(two, tmp_path / "2") as embedded,
    ):
        first_cid, second_cid = await on_kubo.add(pieces(first)), await embedded.add(pieces(second))
        on_kubo.want(second_cid)
        await until_settled(on_kubo)
        assert set(await kubo.pins()) >= {first_cid, second_cid}
        await until(lambda: on_kubo._shelf.database.read_block(parse_cid(first_cid)) is None)
        assert await read(embedded, first_cid) == first
        assert await read(on_kubo, second_cid) == second
        assert (on_kubo.summary().backend, on_kubo.summary().problem) == ("kubo", None)


async def test_a_pin_waits_out_an_outage_and_a_restart(kubo, tmp_path, monkeypatch):
    monkeypatch.setattr(pinner, "CHECK_SECONDS", 0.1)
    async with node() as network:
        async with store(network, tmp_path / "store", api=kubo.api) as evidence:
            pinned = await evidence.add(pieces(b""))
            await until_settled(evidence)
            await until(lambda: evidence._shelf.database.read_block(parse_cid(pinned)) is None)
            kubo.kill()
            queued = await evidence.add(pieces(b"during the outage"))
        async with store(network, tmp_path / "store", api=kubo.api) as evidence:
            await until(lambda: "is down" in (evidence.summary().problem or ""))
            assert evidence.summary().queued_pins == 1
            assert await read(evidence, queued) == b"during the outage"
            with pytest.raises(StoreUnavailable, match="is down"):
                await evidence.open(pinned)
            await trio.to_thread.run_sync(kubo.start)
            await until_settled(evidence)
            await until(lambda: evidence.summary().problem is None)
            assert queued in await kubo.pins()
            assert await read(evidence, pinned) == b""


async def test_eviction_takes_off_our_pins_and_never_the_operators(kubo, tmp_path):
    async def add(data: bytes, *options: str) -> str:
        output = await kubo.ipfs("add", "-Q", "--cid-version=1", *options, stdin=data)
        return output.decode().strip()

    operators, ours = await add(content(1000, 1)), await add(content(1000, 2), "--pin=false")
    async with node() as network, store(network, tmp_path / "store", 2000, kubo.api) as evidence:
        for cid in (operators, ours):
            evidence.want(cid)
            await until_state(evidence, cid, "held")
            evidence.release(cid)
        await until_settled(evidence)
        assert ours in await kubo.pins()
        await evidence.add(pieces(content(2000, 3)))
        await until(lambda: len(evidence._shelf.records) == 1)
    pins = await kubo.pins()
    assert operators in pins
    assert ours not in pins


async def test_peers_get_nothing_from_kubo_that_is_not_evidence(kubo, tmp_path):
    private = await kubo.ipfs("add", "-Q", "--cid-version=1", stdin=b"the operator's own")
    async with connected_nodes(2) as (one, two), store(one, tmp_path / "store", api=kubo.api):
        assert await two.bitswap.fetch(parse_cid(private.decode().strip()), one.peer_id) is None


async def test_a_bad_api_address_is_named(tmp_path):
    async with node() as network:
        with pytest.raises(EvidenceError, match="not a Kubo API address"):
            async with store(network, tmp_path, api="localhost:5001"):
                pass


async def test_a_denied_file_loses_its_pin(kubo, tmp_path):
    async with node() as network, store(network, tmp_path / "store", api=kubo.api) as evidence:
        cid = await evidence.add(pieces(content(MEGABYTE)))
        await until_settled(evidence)
        assert cid in await kubo.pins()
        await evidence.deny(frozenset([cid]))
        await until(lambda: not evidence._shelf.records[parse_cid(cid)].owns_kubo_pin)
        assert cid not in await kubo.pins()
        assert evidence.summary().used_bytes == 0
