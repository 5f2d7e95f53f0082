from contextlib import closing

from jurat_devnet.bench.workload import Workload
from jurat_node.log.replica import Replica
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_storage.store import Store


def test_a_follower_accepts_the_mixed_log(tmp_path):
    with closing(Workload(tmp_path / "source", accounts=100)) as workload:
        workload.add_records(600, block_records=50)
        workload.add_empty_blocks(3)
        mixed = ("post.submit", "ballot.seal", "ballot.reveal", "trust.vote", "market.bet")
        assert all(workload.kinds[kind] for kind in (*mixed, "claim.publish"))
        assert len(ACCOUNTS.under(workload.state, b"")) >= 100
        check_invariants(workload.state)

        with closing(Store(tmp_path / "copy", workload.genesis)) as store:
            replica = Replica(store, workload.genesis, tmp_path / "conflict")
            for block in workload.read_blocks():
                replica.follow(block)
            assert replica.head == workload.store.tip.head
