"""A real log, pool and wallet under the solo engine, on a machine whose clocks the test sets."""

import time
from contextlib import closing

import pytest
import trio
from msgspec.structs import replace

from jurat_devnet.world import key_of
from jurat_node.home import Home
from jurat_node.log.engines.solo import run_solo
from jurat_node.log.pool import Pool
from jurat_node.log.replica import Replica
from jurat_node.wallet.keystore import Keystore
from jurat_node.wallet.wallet import Wallet
from jurat_protocol.governance.validators import Engine
from jurat_protocol.transition import NS_PER_MS
from jurat_protocol.values import DAY, HOUR, SECOND
from jurat_storage.store import Store
from tests.engines.test_solo import instant_threads  # noqa: F401
from tests.node.chain import GENESIS, PAY_BOB, SEEDS

SOLO = replace(GENESIS, engine=Engine.SOLO, validators=GENESIS.validators[:1])

pytestmark = pytest.mark.usefixtures("instant_threads")


class Machine:
    def __init__(self, store, directory):
        self.error = self.slept = 0
        self.directory = directory
        self.log = Replica(store, SOLO, directory / "conflict")
        self.pool = Pool(self.log)
        self.wallet = Wallet(Keystore(Home(directory)), self.log.view)

    @property
    def uptime(self):
        return round(trio.current_time() * SECOND) + self.slept

    @property
    def lead(self):
        """Of the log's time over the true one."""
        return self.log.head.time - SOLO.time - self.uptime

    async def run(self):
        await run_solo(self.log, self.pool, SEEDS[0], self.directory)

    async def run_for(self, seconds):
        with trio.move_on_after(seconds):
            await self.run()

    def offer(self):
        return self.pool.admit(self.wallet.sign(key_of("alice"), PAY_BOB), is_local=True)

    def get_code(self, pending):
        return self.log.store.receipt_of(pending.record.id).receipt.code


@pytest.fixture
def machine(tmp_path, monkeypatch):
    with closing(Store(tmp_path / "log", SOLO)) as store:
        it = Machine(store, tmp_path)
        monkeypatch.setattr(time, "time_ns", lambda: (SOLO.time + it.uptime + it.error) * NS_PER_MS)
        monkeypatch.setattr(time, "clock_gettime_ns", lambda _: it.uptime * NS_PER_MS)
        yield it
        monkeypatch.undo()


@pytest.mark.parametrize(("error", "seconds"), [(30 * DAY, 3), (30 * DAY, 600), (HOUR, 3)])
async def test_nothing_is_sealed_across_a_jump(
    machine, autojump_clock, nursery, caplog, error, seconds
):
    nursery.start_soon(machine.run)
    await trio.sleep(1.2)
    machine.error, height = error, machine.log.head.height
    machine.wallet.choose_expiry()
    await trio.sleep(seconds)
    assert machine.log.head.height == height
    assert caplog.text.count("clock jumped") == 1

    machine.error = 0
    pending = machine.offer()
    await trio.sleep(1)
    assert machine.get_code(pending) == "ok" and abs(machine.lead) < SECOND


async def test_a_suspended_machine_goes_on_at_once(machine, autojump_clock, nursery, caplog):
    nursery.start_soon(machine.run)
    await trio.sleep(1.2)
    machine.slept = 30 * DAY
    await trio.sleep(1)
    assert abs(machine.lead) < SECOND and not caplog.text


async def test_a_small_jump_that_lasts_is_believed(machine, autojump_clock, nursery):
    nursery.start_soon(machine.run)
    await trio.sleep(1.2)
    machine.error = 2 * DAY
    await trio.sleep(22)
    assert abs(machine.lead - 2 * DAY) < SECOND


async def test_a_clock_that_falls_back_and_returns_holds_nothing_up(
    machine, autojump_clock, nursery, caplog
):
    nursery.start_soon(machine.run)
    for machine.error in (0, -30 * DAY, 0):
        await trio.sleep(3.1)
    assert abs(machine.lead) < SECOND and not caplog.text


async def test_a_log_that_is_ahead_takes_records_and_its_deadlines_run(
    machine, autojump_clock, caplog
):
    machine.error = 30 * DAY
    await machine.run_for(3)
    machine.error = 0
    pending, clock, lead = machine.offer(), machine.log.head.clock, machine.lead
    await machine.run_for(20)
    assert machine.get_code(pending) == "ok"
    assert machine.log.head.clock - clock > 17 * SECOND
    assert machine.lead < lead - SECOND
    assert "ahead of this machine's clock" in caplog.text
