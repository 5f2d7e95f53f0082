"""What a node must keep when it lets go of the past."""

import io
import time
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from jurat_devnet.world import TIMEKEEPER, address_of
from jurat_node.evidence.unixfs import cid_of
from jurat_node.home.config import Config, HistoryConfig
from jurat_node.log.replica import Replica
from jurat_node.service.pinning import pin_open_cases
from jurat_node.service.pruning import tend_history
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.clock import AdvanceClock
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.state import ordinal
from jurat_protocol.values import CREDIT
from jurat_storage.database import Pruned
from jurat_storage.snapshot import BadSnapshot
from jurat_storage.store import Store
from tests.evidence.stores import content, pieces, store, until_state
from tests.network.nodes import connected_nodes
from tests.network.patience import long_deadlines  # noqa: F401
from tests.node.chain import GENESIS
from tests.node.test_exchange import open_peer, running, until
from tests.node.test_snapshots import describe, prune, take_in


def test_handovers_outlast_pruning_and_come_with_a_snapshot(replica, chain, tmp_path):
    motion = Motion(add_validators=(replace(GENESIS.validators[0], operator=address_of("bob")),))
    replica.follow(chain.grow([chain.sign("alice", Propose("A new operator.", motion))]))
    leap = AdvanceClock(GENESIS.params.governance.delay)
    replica.follow(chain.grow([chain.sign(TIMEKEEPER, leap)]))
    replica.follow_all([chain.grow() for _ in range(5)])
    manifest, rows = describe(replica, chain)
    height = manifest.head.height
    [handover] = replica.handovers_before(height)

    prune(replica.store, height)
    assert replica.store.base_height == height > handover.certificate.header.height
    assert replica.handovers_before(height) == (handover,)
    with pytest.raises(BadSnapshot, match="Its handovers"):
        take_in(tmp_path / "new", manifest, rows)
    take_in(tmp_path / "new", replace(manifest, handovers=(handover,)), rows)
    with closing(Store(tmp_path / "new", GENESIS)) as new:
        assert Replica(new, GENESIS, tmp_path).handovers_before(height) == (handover,)


def test_a_pruned_case_keeps_its_short_id_and_never_gives_half_its_history(replica, chain):
    raw = chain.sign("alice", PublishClaim("A fictional claim.", 100 * CREDIT))
    replica.follow_all([chain.grow([raw]), chain.grow()])
    claim, history = replica.read_record(replica.network, raw).id, replica.store.history
    prune(replica.store, 1)
    assert list(history.subjects_between(claim, claim)) == [claim]
    with pytest.raises(Pruned):
        list(history.events(claim))
    assert list(history.events(claim, after=ordinal(2))) == []


async def test_only_the_files_of_long_closed_cases_are_pruned(tmp_path):
    async with (
        connected_nodes(2) as (first, second),
        store(first, tmp_path / "source") as source,
        store(second, tmp_path / "ours") as ours,
    ):
        closed, still_open = [await source.add(pieces(content(100, seed))) for seed in (1, 2)]
        own = await ours.add(pieces(content(100, 3)))
        for cid in (closed, still_open):
            ours.want(cid)
            await until_state(ours, cid, "held")
        before_closing_s = time.time() - 1
        ours.release(closed)
        await ours.prune(before_closing_s)
        assert ours.status(closed).state == "held"
        await ours.prune(time.time())
        states = [ours.status(cid).state for cid in (closed, still_open, own)]
        assert states == ["missing", "held", "held"]


async def test_the_files_of_a_case_that_closed_unseen_are_released(replica, chain, tmp_path):
    still_open, closed = (cid_of(io.BytesIO(data)) for data in (b"open", b"closed"))
    claim = PublishClaim("A fictional claim.", 100 * CREDIT, (still_open,))
    replica.follow(chain.grow([chain.sign("alice", claim)]))
    async with open_peer() as network, store(network, tmp_path / "evidence") as evidence:
        evidence.want(closed)
        pin_open_cases(replica, evidence)
        assert evidence.list_wanted() == [still_open]


async def test_a_node_that_began_from_a_snapshot_prunes_as_blocks_age(replica, chain, tmp_path):
    manifest, rows = describe(replica, chain)
    take_in(tmp_path / "new", manifest, rows)
    with closing(Store(tmp_path / "new", GENESIS)) as new:
        follower, config = Replica(new, GENESIS, tmp_path), Config(history=HistoryConfig("1s"))
        follower.follow(chain.blocks[-1])

        async def grow():
            follower.follow(chain.grow([]))

        async with open_peer() as network:
            node = SimpleNamespace(config=config, network=network, replica=follower)
            async with running(partial(tend_history, node)):
                await until(lambda: new.base_height > manifest.head.height + 1, grow)
        assert new.head_at(new.base_height).time < follower.head.time - 1_000
