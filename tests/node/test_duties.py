"""A duty that the node cannot do is loud, and a wrong clock is named."""

import time
from contextlib import closing
from types import SimpleNamespace

import pytest
import trio

from jurat_devnet.world import key_of
from jurat_node.log.exchange.records import RecordRelay
from jurat_node.log.pool import Busy, Pool
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.records import NotFinalYet, submit
from jurat_node.service import duties
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.ledger.replay import Expired
from jurat_protocol.records import sign_record
from jurat_protocol.transition import NS_PER_MS, apply
from jurat_protocol.values import DAY, MINUTE
from jurat_storage.store import Store
from tests.court.support import contest, make_world
from tests.node.chain import PAY_BOB


@pytest.fixture
def juror(tmp_path, monkeypatch):
    """The node of a juror who owes a reveal. No block comes."""
    world = make_world()
    seated = world.get_seated(claim := contest(world))
    world.send_all((name, world.make_ballot(name, claim, REFUTE, "Wrong.")) for name in seated)

    def set_clock(ahead):
        monkeypatch.setattr(time, "time_ns", lambda: (world.tip.head.time + ahead) * NS_PER_MS)

    set_clock(0)
    with closing(Store(tmp_path / "log", world.genesis)) as store:
        for time_ns, records in world.log:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        replica = Replica(store, world.genesis, tmp_path / "conflict")
        keystore = SimpleNamespace(list_names=lambda: seated[:1], read_key=key_of)
        yield SimpleNamespace(
            replica=replica,
            wallet=Wallet(keystore, replica.view),
            pool=(pool := Pool(replica)),
            records=RecordRelay(None, pool),
            set_clock=set_clock,
            key=key_of(seated[0]),
            world=world,
        )


async def run_duties(node, seconds=60):
    with trio.move_on_after(seconds):
        await duties.perform_duties(node.replica, node.wallet, node.records)


async def test_a_slow_clock_does_not_keep_a_ballot_sealed(juror, autojump_clock):
    juror.set_clock(-15 * MINUTE)
    await run_duties(juror, seconds=1)
    [receipt] = juror.world.run_block(juror.pool.propose(10_000)).receipts
    assert receipt.code == "ok"


async def test_a_refused_duty_is_logged_once_but_not_at_once(juror, caplog, autojump_clock):
    def refuse(_):
        raise Busy("The node is busy.")

    juror.records.submit = refuse
    await run_duties(juror, seconds=1)
    assert caplog.messages == []
    await run_duties(juror)
    [message] = caplog.messages
    assert message.startswith("ballot.reveal for 0x")
    assert message.endswith("is failing: The node is busy.")


async def test_a_duty_that_no_block_takes_names_a_fast_clock(juror, caplog, autojump_clock):
    juror.set_clock(8 * DAY)
    await run_duties(juror)
    assert "no block has accepted it. This machine's clock is 8d ahead" in caplog.text


async def test_a_refusal_names_the_clock(juror, autojump_clock):
    head = juror.replica.head
    juror.set_clock(-15 * MINUTE)
    with pytest.raises(Expired, match="clock is 15m behind"):
        await submit(juror, sign_record(head.network, juror.key, head.time - 1, PAY_BOB), True)
    juror.set_clock(8 * DAY)
    with pytest.raises(NotFinalYet, match="clock is 8d ahead"):
        await submit(juror, juror.wallet.sign(juror.key, PAY_BOB), True)
