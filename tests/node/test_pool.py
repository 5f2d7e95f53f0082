import pytest

from jurat_devnet.world import BALANCE, TIMEKEEPER, address_of
from jurat_node.log import pool as pool_module
from jurat_node.log.pool import Busy, Pool
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.clock import AdvanceClock
from jurat_protocol.ledger.money import InsufficientFunds
from jurat_protocol.ledger.replay import Replayed
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.signatures import SIGNATURE_BYTES
from tests.node.chain import PAY_BOB

PAY_ALL = Transfer(address_of("bob"), BALANCE)


@pytest.fixture
def pool(replica):
    return Pool(replica)


def test_a_record_waits_once_and_leaves_with_its_block(pool, replica, chain):
    raw = chain.sign("alice", PAY_BOB)
    pending = pool.admit(raw, is_local=True)
    assert pool.admit(raw, is_local=False) is pending
    assert (pool.propose(10_000), pool.propose(len(raw) - 1)) == ([raw], [])
    replica.follow(chain.grow([raw]))
    assert (len(pool), pending.settled.is_set(), pending.refusal) == (0, True, None)


def test_a_burst_cannot_spend_one_credit_twice(pool, chain):
    pool.admit(chain.sign("alice", PAY_ALL), is_local=True)
    with pytest.raises(InsufficientFunds):
        pool.admit(chain.sign("alice", PAY_ALL), is_local=True)


def test_a_record_refused_in_a_block_stays_refused_though_it_would_now_pass(pool, replica, chain):
    raw = chain.sign("bob", Transfer(address_of("alice"), BALANCE + 5))
    replica.follow(chain.grow([raw, chain.sign("alice", PAY_BOB)]))
    with pytest.raises(Replayed, match="refused, in block 1"):
        pool.admit(raw, is_local=False)
    assert not pool.is_acceptable([raw])


def test_a_proposal_with_rubbish_or_a_repeat_gets_no_vote(pool, chain):
    raw = chain.sign("alice", PAY_BOB)
    assert pool.is_acceptable([raw])
    assert not pool.is_acceptable([raw, raw])
    assert not pool.is_acceptable([raw, b"rubbish"])


def test_a_record_that_another_overtook_is_dropped_with_the_reason(pool, replica, chain):
    pending = pool.admit(chain.sign("alice", PAY_ALL), is_local=True)
    pending.since_s -= 60
    assert pool.recheck_stale() == [pending]
    replica.follow(chain.grow())
    assert pool.recheck_stale() == []
    assert isinstance(pending.refusal, InsufficientFunds)
    assert len(pool) == 0


def test_a_full_pool_says_busy_and_still_takes_duties_first(pool, chain, monkeypatch):
    monkeypatch.setattr(pool_module, "MAX_LANE_RECORDS", 2)
    for _ in range(2):
        pool.admit(chain.sign("alice", PAY_BOB), is_local=True)
    with pytest.raises(Busy):
        pool.admit(chain.sign("alice", PAY_BOB), is_local=True)
    pool.admit(duty := chain.sign(TIMEKEEPER, AdvanceClock(1)), is_local=True)
    assert pool.propose(10_000)[0] == duty


def test_a_body_without_its_signature_cannot_use_up_the_record(pool, replica, chain):
    raw = chain.sign("alice", PAY_BOB)
    replica.follow(chain.grow([raw[:-SIGNATURE_BYTES]]))
    assert pool.admit(raw, is_local=True).record.raw == raw


def test_a_proposal_stops_at_the_budget_and_what_a_block_leaves_over_still_waits(
    pool, replica, chain
):
    links = (f"https://news.example/{n}".ljust(4_000, "é") for n in range(8))
    records = [chain.sign("alice", PublishClaim("So.", url=link)) for link in links]
    for raw in records:
        pool.admit(raw, is_local=True)
    assert pool.propose(10**6) == records[:5]

    replica.follow(chain.grow(records))  # Another proposer was less careful.
    assert pool.propose(10**6) == records[5:] and pool.is_acceptable(records[5:])
    replica.follow(chain.grow(records[5:]))
    assert len(pool) == 0 and len(CLAIMS.under(replica.view(), b"")) == 8
