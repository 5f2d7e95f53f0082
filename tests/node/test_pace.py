"""An idle network: a real log and pool under the solo engine, on a clock that the test moves."""

import time
from contextlib import closing
from types import SimpleNamespace

import pytest
import trio
from msgspec import msgpack

from jurat_devnet.world import CONTRIBUTORS, SEALER_SEED, address_of, key_of, make_genesis
from jurat_node.log.engines.solo import run_solo
from jurat_node.log.pace import Pace
from jurat_node.log.pool import Pool
from jurat_node.log.progress import Progress, Sync
from jurat_node.log.replica import Replica
from jurat_node.log.snapshots.serving import OFFER_PROTOCOL, SnapshotServer
from jurat_node.views.shared import show_due
from jurat_protocol.errors import Refusal
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.invitations import INVITATIONS, InvitationStatus, Invite
from jurat_protocol.ledger.replay import Expired
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params.paths import with_values
from jurat_protocol.records import sign_record
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.transition import NS_PER_MS
from jurat_protocol.values import MINUTE, SECOND
from jurat_storage.snapshot import Manifest, verify_manifest
from jurat_storage.store import Store
from tests.engines.test_solo import instant_threads  # noqa: F401

pytestmark = pytest.mark.usefixtures("instant_threads")

SMALL = get_preset("small")
PAY_BOB = Transfer(address_of("bob"), 1)
SEED = CONTRIBUTORS[0]


class Sealing:
    def __init__(self, store, genesis, directory):
        self.genesis, self.directory = genesis, directory
        self.replica = Replica(store, genesis, directory / "conflict")
        self.pool = Pool(self.replica)
        self.peers = SimpleNamespace(known_height=0, confirmed_at_ns=0)
        self.progress = Progress(self.replica, self.peers, 30, self.pool)
        self.scope = trio.CancelScope()
        self.sent = 0

    @property
    def head(self):
        return self.replica.head

    async def run(self):
        rest = Pace(self.replica, self.pool, self.progress).rest
        with self.scope:
            await run_solo(self.replica, self.pool, SEALER_SEED, self.directory, rest)

    def offer(self, name, payload, lifetime=10 * MINUTE):
        self.sent += 1
        expiry = time.time_ns() // NS_PER_MS + lifetime + self.sent
        raw = sign_record(self.head.network, key_of(name), expiry, payload)
        return self.pool.admit(raw, is_local=True)

    async def send(self, name, payload):
        pending = self.offer(name, payload)
        with trio.fail_after(1):
            await pending.settled.wait()
        assert self.replica.store.receipt_of(pending.record.id).receipt.code == "ok"

    async def count_blocks(self, seconds):
        height = self.head.height
        await trio.sleep(seconds)
        return self.head.height - height


@pytest.fixture
async def node(request, tmp_path, monkeypatch, autojump_clock):
    params = with_values(SMALL, getattr(request, "param", {}))
    genesis = make_genesis(["alice", "bob"], [], params)

    def read_ns(*_):
        return genesis.time * NS_PER_MS + round(trio.current_time() * 1e9)

    monkeypatch.setattr(time, "time_ns", read_ns)
    monkeypatch.setattr(time, "clock_gettime_ns", read_ns)
    monkeypatch.setattr(
        "jurat_node.log.pool.time", SimpleNamespace(time_ns=read_ns, monotonic=trio.current_time)
    )
    with closing(Store(tmp_path / "log", genesis)) as store:
        async with trio.open_nursery() as nursery:
            it = Sealing(store, genesis, tmp_path)
            nursery.start_soon(it.run)
            nursery.start_soon(it.progress.report_changes)
            await trio.sleep(5.125)  # Never at the instant of a block.
            yield it
            nursery.cancel_scope.cancel()
    monkeypatch.undo()


async def test_ten_idle_minutes_take_twenty_blocks_and_lose_no_time(node, autojump_clock, caplog):
    assert await node.count_blocks(600) == 20
    assert node.head.clock == node.head.time - node.genesis.time > 600 * SECOND
    assert node.progress.sync is Sync.SYNCED and "stalled" not in caplog.text


@pytest.mark.parametrize("node", [{"ledger.heartbeat": 0}], indirect=True)
async def test_without_a_heartbeat_the_sealer_keeps_its_pace(node, autojump_clock):
    assert await node.count_blocks(10) == 20


async def test_a_record_gets_a_block_at_once_and_one_more_for_its_proof(node, autojump_clock):
    await node.send("alice", PAY_BOB)
    assert await node.count_blocks(1) == 1
    assert await node.count_blocks(25) == 0


async def test_a_deadline_fires_on_time(node, autojump_clock):
    key = address_of("invitation")
    await node.send(SEED, Invite(key, lasts=100 * SECOND))
    due = INVITATIONS.require(node.replica.view(), key).expires
    await trio.sleep(20)
    assert show_due(node, due).left == 80 * SECOND
    await trio.sleep(79.5)
    assert INVITATIONS.require(node.replica.view(), key).status is InvitationStatus.OPEN
    await trio.sleep(1)
    assert INVITATIONS.require(node.replica.view(), key).status is not InvitationStatus.OPEN
    assert node.head.clock == node.head.time - node.genesis.time


@pytest.mark.parametrize(
    "node", [{"ledger.quota_records": 1, "ledger.quota_period": 20 * SECOND}], indirect=True
)
async def test_a_new_quota_period_counts_before_any_block_has_seen_it(node, autojump_clock):
    await node.send("alice", PAY_BOB)
    await trio.sleep(10)
    with pytest.raises(Refusal, match="records"):
        node.offer("alice", PAY_BOB)
    assert await node.count_blocks(12) == 0
    await node.send("alice", PAY_BOB)


async def test_a_free_account_wakes_the_network_only_as_often_as_its_quota_allows(
    node, autojump_clock
):
    await node.send(SEED, Sponsor(address_of("mallory")))
    await node.send("alice", Transfer(address_of("mallory"), 1_000))
    await trio.sleep(1)
    with pytest.raises(Expired, match="too soon"):
        node.offer("mallory", PAY_BOB, lifetime=50)
    height, quota = node.head.height, SMALL.ledger.sponsored_quota_records
    for _ in range(quota):
        await node.send("mallory", PAY_BOB)
        await trio.sleep(1)
    with pytest.raises(Refusal, match="records"):
        node.offer("mallory", PAY_BOB)
    assert node.head.height - height == 2 * quota
    assert await node.count_blocks(60) == 2


@pytest.mark.parametrize(("has_record", "seconds"), [(False, 60), (True, 30)])
async def test_a_node_is_stalled_when_a_block_is_overdue(node, autojump_clock, has_record, seconds):
    await node.replica.wait_for_change()
    node.scope.cancel()
    if has_record:
        node.offer("alice", PAY_BOB).since_s = trio.current_time()
    await trio.sleep(seconds - 1)
    assert node.progress.sync is Sync.SYNCED
    await trio.sleep(2)
    assert node.progress.sync is Sync.STALLED


async def test_a_signer_that_hears_of_a_later_block_does_not_rest(node, autojump_clock):
    node.peers.known_height = node.head.height + 5
    assert await node.count_blocks(10) == 5


async def test_a_snapshot_waits_for_no_heartbeat(node, autojump_clock, nursery):
    handlers = {}
    server = SnapshotServer(SimpleNamespace(serve=handlers.__setitem__), node.replica)
    nursery.start_soon(server.run)
    await node.send("alice", PAY_BOB)
    await trio.sleep(2)
    with trio.fail_after(1):
        manifest = msgpack.decode(await handlers[OFFER_PROTOCOL]("peer", b""), type=Manifest)
    verify_manifest(manifest, node.genesis)
    assert manifest.head.rows_hash == node.head.rows_hash
    nursery.cancel_scope.cancel()
