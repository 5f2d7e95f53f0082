from contextlib import closing

import msgspec
import pytest

from jurat_node.log.replica import Halt, WrongParent
from jurat_node.operating.audit import replay
from jurat_protocol.chain.block import Certificate
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_storage.database import META, StorageError
from jurat_storage.store import Store
from tests.node.chain import FORGERIES, GENESIS, PAY_BOB, SEEDS, Chain


def test_a_follower_on_leveldb_reaches_the_state_of_the_rules_in_memory(replica, chain, tmp_path):
    for _ in range(3):
        replica.follow(chain.grow())
    replica.store.close()
    with closing(Store(tmp_path / "log", GENESIS)) as store:
        assert (store.tip, store.certified_height) == (chain.world.tip, 3)
        assert dict(store.rows.scan(b"", AFTER_ALL_KEYS, False)) == chain.world.backend.rows


@pytest.mark.parametrize("cause", FORGERIES)
def test_a_forged_block_is_never_applied(replica, chain, cause):
    with pytest.raises(ForgedBlock, match=cause):
        replica.follow(FORGERIES[cause](chain))
    assert replica.head.height == 0


def test_a_certified_block_whose_state_hash_differs_is_never_applied(replica, chain):
    replica.follow(chain.grow())
    with pytest.raises(Halt, match="state hash"):
        replica.follow(chain.grow(state_hash=bytes(32)))
    assert replica.head.height == 1


def test_two_certified_blocks_at_one_height_halt_the_node_and_are_kept(replica, chain, tmp_path):
    replica.follow(ours := chain.grow())
    theirs = (fork := Chain()).grow()
    with pytest.raises(WrongParent):
        replica.follow(fork.grow())
    with pytest.raises(Halt, match="two different blocks at height 1"):
        replica.check_agrees(theirs.certificate)
    kept = {
        msgspec.msgpack.decode(path.read_bytes(), type=Certificate)
        for path in (tmp_path / "conflict").iterdir()
    }
    assert kept == {ours.certificate, theirs.certificate}


def test_an_uncertified_rival_cannot_halt_the_node(replica, chain, tmp_path):
    replica.follow(chain.grow())
    with pytest.raises(ForgedBlock):
        replica.check_agrees(Chain().grow(seeds=SEEDS[:2]).certificate)
    assert not (tmp_path / "conflict").exists()


def test_the_refusal_of_a_repeat_does_not_hide_the_first_receipt(replica, chain):
    raw = chain.sign("alice", PAY_BOB)
    replica.follow(chain.grow([raw, raw]))
    replica.follow(chain.grow([raw]))
    logged = replica.store.receipt_of(replica.read_record(replica.network, raw).id)
    assert (logged.height, logged.position, logged.receipt.code) == (1, 0, "ok")


def test_an_audit_fails_for_a_wrong_hash_and_for_an_altered_block(chain):
    blocks = [chain.grow(), chain.grow()]
    state_hash = chain.world.tip.head.state_hash
    assert replay(GENESIS, blocks, state_hash).ok
    assert not replay(GENESIS, blocks, bytes(32)).ok
    altered = replay(
        GENESIS, [blocks[0], msgspec.structs.replace(blocks[1], records=())], state_hash
    )
    assert (altered.ok, altered.height) == (False, 1)


def test_a_store_of_another_genesis_or_a_later_format_is_refused(replica, tmp_path):
    replica.store.close()
    with pytest.raises(StorageError, match="another genesis"):
        Store(tmp_path / "log", msgspec.structs.replace(GENESIS, name="other"))
    with closing(Store(tmp_path / "log", GENESIS)) as store:
        store.database.write([(META + b"format", b"3")])
    with pytest.raises(StorageError, match="has format 3"):
        Store(tmp_path / "log", GENESIS)
