"""Starting from a snapshot among honest and dishonest peers, over real libp2p on loopback."""

from contextlib import asynccontextmanager, closing
from types import SimpleNamespace

import msgspec
import pytest
import trio
from msgspec.structs import replace

from jurat_devnet.world import address_of
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.exchange.blocks import BlockExchange
from jurat_node.log.exchange.sync import serve_pages
from jurat_node.log.replica import Replica
from jurat_node.log.snapshots import fetching
from jurat_node.log.snapshots.serving import CHUNK_PROTOCOL, SnapshotServer
from jurat_node.operating.snapshot_start import start_from_snapshot
from jurat_protocol.governance.handovers import Handover
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.values import encode
from jurat_storage import intake, snapshot
from jurat_storage.database import Pruned
from jurat_storage.intake import Intake, Progress, read_progress
from jurat_storage.pruning import prune_some
from jurat_storage.snapshot import BadSnapshot, Manifest, measure, verify_manifest
from jurat_storage.store import Store
from tests.network.patience import long_deadlines  # noqa: F401
from tests.node.chain import GENESIS, SEEDS, Chain
from tests.node.test_exchange import open_peer, running, until


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    for module in (snapshot, intake):
        monkeypatch.setattr(module, "CHUNK_BYTES", 200)


def rows_of(store):
    return list(store.rows.scan(b"", AFTER_ALL_KEYS, False))


def describe(replica, chain):
    """The manifest and rows of the replica's state, after which its log grows by a block."""
    replica.follow(ours := chain.grow())
    head, rows = replica.head, rows_of(replica.store)
    replica.follow(after := chain.grow())
    return Manifest(head, ours.certificate, after.certificate, (), measure(rows)), rows


def take_in(directory, manifest, rows):
    verify_manifest(manifest, GENESIS)
    with closing(Intake(directory, Progress("peer", manifest))) as taking:
        taking.add(rows)
        taking.finish()


@asynccontextmanager
async def serving(network, replica, chain):
    server = SnapshotServer(network, replica)

    async def grow():
        while True:
            replica.follow(chain.grow())
            await trio.sleep(0.05)

    async with running(server.run), running(grow):
        yield server


def fetch(network, directory, report=lambda _: None, max_bytes=10**6):
    return fetching.SnapshotFetch(network, GENESIS, directory, max_bytes, report).run()


TAMPERINGS = {
    "altered": lambda rows: [(rows[0][0], rows[0][1][:-1] + b"\x07"), *rows[1:]],
    "added": lambda rows: [*rows, (b"zzz/", b"\x01")],
    "dropped": lambda rows: rows[1:],
    "repeated": lambda rows: [rows[0], *rows],
    "repeated until the sum wraps": lambda rows: [rows[0]] * 2**16 + rows,
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_a_snapshot_with_one_wrong_entry_is_refused(replica, chain, tmp_path, tampering):
    manifest, rows = describe(replica, chain)
    take_in(tmp_path / "honest", manifest, rows)
    rows = TAMPERINGS[tampering](rows)
    with pytest.raises(BadSnapshot, match="Its rows"):
        take_in(tmp_path / "new", replace(manifest, size_bytes=measure(rows)), rows)


def test_a_manifest_must_hang_together_and_its_size_binds_the_peer(replica, chain, tmp_path):
    manifest, rows = describe(replica, chain)
    rival, signers = Chain(), replica.validators_at(1)
    forgeries = {
        "not the one": replace(manifest, head=replace(manifest.head, rows_hash=bytes(32))),
        "consecutive": replace(manifest, certificate=rival.grow().certificate),
        "too few": replace(manifest, next_certificate=rival.grow(seeds=SEEDS[:2]).certificate),
        "handovers": replace(manifest, handovers=(Handover(manifest.certificate, signers),)),
        "another size": replace(manifest, size_bytes=manifest.size_bytes - 1),
    }
    for cause, forged in forgeries.items():
        with pytest.raises(BadSnapshot, match=cause):
            take_in(tmp_path / "new", forged, rows)
    with pytest.raises(BadSnapshot, match="another size"):
        take_in(tmp_path / "new", manifest, [(b"a", b"\x01")])


async def test_a_newcomer_refuses_a_liar_and_follows_on_from_another_peer(replica, chain, tmp_path):
    async with open_peer() as newcomer, open_peer(newcomer) as liar:
        async with serving(liar, replica, chain) as server:

            async def lie(peer, request):
                rows = msgspec.msgpack.decode(await server._answer_chunk(peer, request))
                return encode(TAMPERINGS["altered"](rows))

            liar.serve(CHUNK_PROTOCOL, lie)
            seen = []
            async with trio.open_nursery() as nursery:
                nursery.start_soon(fetch, newcomer, tmp_path / "new", seen.append)
                await until(lambda: seen and liar.peer_id not in newcomer.peers())
                async with (
                    open_peer(newcomer) as honest,
                    running(SnapshotServer(honest, replica).run),
                ):
                    await until(lambda: not nursery.child_tasks)
        assert [seen[0].peer, seen[-1].peer] == [liar.peer_id, honest.peer_id]
    with closing(Store(tmp_path / "new", GENESIS)) as store:
        follower = Replica(store, GENESIS, tmp_path / "conflict")
        for block in chain.blocks[store.base_height :]:
            follower.follow(block)
        assert (store.tip, rows_of(store)) == (replica.store.tip, rows_of(replica.store))


async def test_a_peer_that_trickles_is_left_for_another(replica, chain, tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "TRIAL_S", 0.3)
    seen = []
    async with (
        open_peer() as newcomer,
        open_peer(newcomer) as slow,
        serving(slow, replica, chain) as server,
        trio.open_nursery() as nursery,
    ):

        async def trickle(peer, request):
            await trio.sleep(0.3)
            if len(seen) > 2:  # So far it had no rival, and was kept.
                await until(lambda: len(newcomer.peers()) == 2)
            return await server._answer_chunk(peer, request)

        slow.serve(CHUNK_PROTOCOL, trickle)
        nursery.start_soon(fetch, newcomer, tmp_path / "new", seen.append)
        await until(lambda: len(seen) > 2)
        async with open_peer(newcomer) as fast, running(SnapshotServer(fast, replica).run):
            await until(lambda: not nursery.child_tasks)
    assert [seen[2].peer, seen[-1].peer] == [slow.peer_id, fast.peer_id]
    assert seen[2].received_bytes > seen[1].received_bytes and seen[-1].is_complete


async def test_on_a_slow_link_a_fetch_settles_on_one_peer(replica, chain, tmp_path):
    manifest, _ = describe(replica, chain)

    async def request(peer, protocol, payload):
        return encode(manifest)

    network = SimpleNamespace(peers=lambda: ["a", "b"], request=request)
    attempt = fetching.SnapshotFetch(network, GENESIS, tmp_path / "new", 10**6, print)
    assert await attempt._find_faster(Progress("a", manifest), 1000) == Progress("b", manifest)
    assert await attempt._find_faster(Progress("b", manifest), 900) is None
    assert await attempt._find_faster(Progress("b", manifest), 100) == Progress("a", manifest)
    nearly_whole = Progress("b", manifest, received_bytes=manifest.size_bytes - 1)
    assert await attempt._find_faster(nearly_whole, 100) is None


async def test_a_fetch_resumes_where_it_stopped_while_the_log_moves_on(replica, chain, tmp_path):
    directory, later = tmp_path / "new", []
    async with open_peer() as new, open_peer(new) as peer, serving(peer, replica, chain):
        with trio.CancelScope() as cut:
            await fetch(new, directory, lambda progress: progress.received_bytes and cut.cancel())
        begun, height = read_progress(directory), replica.head.height
        await until(lambda: replica.head.height > height + 2)
        assert await fetch(new, directory, later.append) == begun.manifest
    assert 0 < begun.received_bytes == later[0].received_bytes < later[-1].received_bytes


async def test_a_snapshot_above_the_limit_is_not_fetched(replica, chain, tmp_path):
    async with open_peer() as new, open_peer(new) as peer, serving(peer, replica, chain):
        attempt = fetching.SnapshotFetch(new, GENESIS, tmp_path / "new", 100, print)
        async with running(attempt.run):
            await until(lambda: "max_snapshot_mb" in attempt._problem)
    assert not (tmp_path / "new").exists()


def test_ctrl_c_leaves_a_fetch_as_a_plain_interrupt(tmp_path, monkeypatch):
    async def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(fetching.SnapshotFetch, "run", interrupted)
    (home := Home(tmp_path)).initialise(GENESIS, Config())
    with pytest.raises(KeyboardInterrupt):
        start_from_snapshot(home, Config(), print)


def prune(store, height):
    while prune_some(store, store.tip.head.time + 1, height):
        pass


def test_pruning_drops_blocks_receipts_and_events_and_keeps_the_state(replica, chain):
    store, blocks = replica.store, [chain.grow() for _ in range(4)]
    replica.follow_all(blocks)
    rows = rows_of(store)
    assert not prune_some(store, store.head_at(1).time, 4)
    prune(store, 3)
    ids = [replica.read_record(replica.network, block.records[0]).id for block in blocks]
    assert [bool(store.receipt_of(each)) for each in ids] == [False, False, False, True]
    assert {each.height for each in store.history.events(address_of("bob"))} == {4}
    assert (rows_of(store), replica.block_at(4)) == (rows, blocks[3])
    for read in (lambda: replica.block_at(3), lambda: list(store.history.events(None, b"\0"))):
        with pytest.raises(Pruned, match="starts after block 3"):
            read()
    replica.check_agrees(blocks[0].certificate)
    replica.follow(chain.grow())


async def test_a_follower_turns_from_a_pruned_peer_to_another(replica, chain, tmp_path, caplog):
    with closing(Store(tmp_path / "a", GENESIS)) as a, closing(Store(tmp_path / "b", GENESIS)) as b:
        pruned, whole = (Replica(each, GENESIS, tmp_path / "conflict") for each in (a, b))
        for block in [chain.grow() for _ in range(4)]:
            pruned.follow(block)
            whole.follow(block)
        prune(a, 2)
        async with open_peer() as follower, open_peer(follower) as first:
            serve_pages(first, pruned)
            async with running(BlockExchange(follower, replica, runs_engine=False).run):
                await until(lambda: "no peer still has block 1" in caplog.text)
                async with open_peer(follower) as second:
                    serve_pages(second, whole)
                    await until(lambda: replica.head.height == 4)
