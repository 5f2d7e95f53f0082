"""Signatures that are checked ahead, by a real second process."""

import signal
from contextlib import closing

import pytest

from jurat_node.log.checking import checker as checking
from jurat_node.log.checking import reader as reading
from jurat_node.log.checking import verifier
from jurat_node.log.checking.checker import Checker
from jurat_node.log.checking.reader import RecordReader
from jurat_node.log.replica import Replica
from jurat_protocol.chain.verify import ForgedBlock, verify_block
from jurat_protocol.genesis import get_validators
from jurat_protocol.records import read_record
from jurat_protocol.signatures import CURVE_ORDER, BadSignature
from jurat_storage.store import Store
from tests.node.chain import GENESIS, PAY_BOB, SEEDS


@pytest.fixture
def checker(monkeypatch):
    monkeypatch.setattr(checking.os, "cpu_count", lambda: 2)
    with closing(Checker()) as checker:
        yield checker


@pytest.fixture
def checked_here(monkeypatch):
    seen = []
    monkeypatch.setattr(
        reading, "read_record", lambda network, raw: seen.append(raw) or read_record(network, raw)
    )
    return seen


def open_reader(chain, checker):
    return RecordReader(chain.world.tip.head.network, checker, remembered_bytes=1_000_000)


def sign(chain, count=40):
    return [chain.sign("alice", PAY_BOB) for _ in range(count)]


def spoil(chain):
    raw, other = sign(chain, 2)
    high_s = (CURVE_ORDER - int.from_bytes(raw[-33:-1])).to_bytes(32)
    twin = raw[:-33] + high_s + bytes([55 - raw[-1]])
    return [raw[:-65] + other[-65:], raw[:-65] + bytes(64) + b"\x1b", twin]


def test_a_follower_checks_only_bad_records_itself_and_reaches_the_same_state(
    chain, checker, checked_here, tmp_path
):
    bad = [b"no record", *spoil(chain)]
    blocks = [chain.grow(sign(chain) + bad + sign(chain)), chain.grow([]), chain.grow(sign(chain))]
    with closing(Store(tmp_path / "log", GENESIS)) as store:
        Replica(store, GENESIS, tmp_path / "conflict", checker).follow_all(blocks)
        assert store.tip == chain.world.tip
    assert checked_here == bad


def test_the_checker_verifies_most_empty_blocks_and_confirms_no_forged_one(
    chain, checker, tmp_path, monkeypatch
):
    def verify_here(block, *rest):
        verified_here.append(block.certificate.header.height)
        verify_block(block, *rest)

    verified_here = []
    monkeypatch.setattr(verifier, "BLOCKS_AHEAD", 4)
    monkeypatch.setattr(verifier, "verify_block", verify_here)
    blocks = [*(chain.grow([]) for _ in range(10)), chain.grow([], seeds=SEEDS[:2])]
    with closing(Store(tmp_path / "log", GENESIS)) as store:
        replica = Replica(store, GENESIS, tmp_path / "conflict", checker)
        coming = replica.look_ahead(blocks)
        with pytest.raises(ForgedBlock, match="too few signatures"):
            while replica.follow_some(coming):
                pass
        assert replica.head.height == 10
    assert verified_here == [1, 2, 3, 4, 8, 11]


def test_an_answer_on_a_block_does_not_count_for_other_validators(chain, checker, monkeypatch):
    monkeypatch.setattr(verifier, "BLOCKS_AHEAD", 1)
    validators, blocks = list(get_validators(GENESIS)), [chain.grow([]), chain.grow([])]
    chain_id = blocks[0].certificate.header.chain_id
    verifying = verifier.BlockVerifier(chain_id, lambda _: tuple(validators), checker)
    verifying.verify(next(verifying.look_ahead(blocks)), 1)
    validators.pop()
    with pytest.raises(ForgedBlock, match="another validator set"):
        verifying.verify(blocks[1], 2)


def test_records_beyond_the_checkers_room_are_checked_here(
    chain, checker, checked_here, monkeypatch
):
    monkeypatch.setattr(checking, "MAX_UNANSWERED", 35)
    reader, records = open_reader(chain, checker), sign(chain)
    reader.expect(records)
    assert [reader.read(raw).raw for raw in reversed(records)] == records[::-1]
    assert checked_here == records[:34:-1]


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP])
def test_a_checker_that_dies_or_hangs_confirms_nothing(chain, checker, fate, monkeypatch, caplog):
    monkeypatch.setattr(checking, "TIMEOUT_S", 0.2)
    reader = open_reader(chain, checker)
    reader.expect(sign(chain))
    checker.process.send_signal(fate)
    good, bad = sign(chain), spoil(chain)
    reader.expect(bad + good)
    for raw in bad:
        with pytest.raises(BadSignature):
            reader.read(raw)
    assert [reader.read(raw).raw for raw in good] == good
    assert "going on without it" in caplog.text
    assert checker.process.poll() is not None


def test_the_checker_ends_when_the_node_is_gone(chain, checker):
    open_reader(chain, checker).expect(sign(chain))
    checker._channel.close()
    assert checker.process.wait(timeout=30) == 0


def test_the_block_before_one_that_cannot_be_read_is_followed(replica, chain):
    def read_blocks():
        yield chain.grow()
        raise OSError("the disk failed")

    with pytest.raises(OSError, match="the disk failed"):
        replica.follow_all(read_blocks())
    assert replica.head.height == 1


def test_a_checker_that_cannot_start_is_given_up_once(chain, checker, monkeypatch, caplog):
    monkeypatch.setattr(checking.sys, "executable", "/no/such/python")
    monkeypatch.setattr(reading, "ASKED_AT_ONCE", 10)
    reader, records = open_reader(chain, checker), sign(chain)
    reader.expect(records)
    assert [reader.read(raw).raw for raw in records] == records
    assert caplog.text.count("going on without it") == 1
