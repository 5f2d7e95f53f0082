"""Several blocks in one synced batch."""

from contextlib import closing

import pytest

from jurat_devnet.bench.workload import Workload
from jurat_node.log import replica as replica_module
from jurat_node.log.replica import Replica
from jurat_protocol.chain.verify import ForgedBlock
from jurat_storage.database import HEIGHT, StorageError
from jurat_storage.store import Store
from tests.node.chain import FORGERIES


@pytest.fixture(autouse=True)
def one_batch(monkeypatch):
    monkeypatch.setattr(replica_module, "BATCH_SECONDS", 600)


def test_one_batch_stores_the_same_bytes_as_block_by_block(tmp_path):
    with closing(Workload(tmp_path / "source", accounts=100)) as workload:
        workload.add_records(600, block_records=20)
        with closing(Store(tmp_path / "copy", workload.genesis)) as store:
            Replica(store, workload.genesis, tmp_path).follow_some(iter(workload.read_blocks()))
            ours, theirs = (each.database.scan(b"", b"\xff") for each in (store, workload.store))
            assert dict(ours) == dict(theirs)


def test_blocks_before_a_forged_one_are_on_disk_before_anyone_hears(replica, chain):
    on_disk = []
    replica.observers.append(lambda _: on_disk.append(replica.store.database.get_number(HEIGHT)))
    with pytest.raises(ForgedBlock):
        replica.follow_some(iter([chain.grow(), chain.grow(), FORGERIES["repeated signer"](chain)]))
    assert (on_disk, replica.head.height) == ([2, 2], 2)


def test_a_batch_that_cannot_be_written_is_never_reported(replica, chain, monkeypatch):
    def fail(_writes):
        raise StorageError("The disk is full.")

    blocks, heard = [chain.grow(), chain.grow()], []
    replica.observers.append(heard.append)
    with monkeypatch.context() as patch, pytest.raises(StorageError):
        patch.setattr(replica.store.database, "write", fail)
        replica.follow_some(iter(blocks))
    assert (replica.head.height, replica.certified_height, heard) == (0, 0, [])
    replica.follow_some(iter(blocks))
    assert replica.head == chain.world.tip.head
