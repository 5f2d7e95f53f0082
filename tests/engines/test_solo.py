import pytest
import trio

from jurat_node.log.engines.interface import EngineError
from jurat_node.log.engines.solo import MARK_FILE, run_solo
from tests.engines.fakes import SEEDS, BusyPool, SmallLog, SmallPool, until_it_grows


@pytest.fixture
def instant_threads(monkeypatch):
    """A jumping clock would leap ahead while a real thread writes the mark."""

    async def run_here(function, *arguments):
        return function(*arguments)

    monkeypatch.setattr(trio.to_thread, "run_sync", run_here)


pytestmark = pytest.mark.usefixtures("instant_threads")


async def seal(log, directory, blocks):
    async with trio.open_nursery() as nursery:
        nursery.start_soon(run_solo, log, BusyPool(log), SEEDS[0], directory)
        await until_it_grows(log, blocks)
        nursery.cancel_scope.cancel()


@pytest.mark.parametrize(("pool", "blocks"), [(SmallPool, 4), (BusyPool, 20)])
async def test_the_pace_follows_the_pool(tmp_path, autojump_clock, pool, blocks):
    log = SmallLog()
    with trio.move_on_after(2.05):
        await run_solo(log, pool(log), SEEDS[0], tmp_path)
    assert log.certified_height == blocks


async def test_a_backlog_keeps_the_fast_pace_with_an_empty_pool(tmp_path, autojump_clock):
    log = SmallLog()
    with trio.move_on_after(2.05):
        await run_solo(log, SmallPool(log), SEEDS[0], tmp_path, has_backlog=lambda: True)
    assert log.certified_height == 20


async def test_block_time_rises_though_the_clock_falls_back(tmp_path, autojump_clock, monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: 0)
    log = SmallLog()
    await seal(log, tmp_path, blocks=2)
    assert [log.head_at(height).time_ns - log.genesis_time_ns for height in (1, 2)] == [1, 2]


async def test_a_crash_after_signing_leads_to_the_same_signature(tmp_path, autojump_clock):
    log, signed = SmallLog(), []
    await seal(log, tmp_path, blocks=2)

    def crash(certificate):
        signed.append(certificate)
        raise OSError("power cut")

    log.certify = crash
    with pytest.raises(OSError, match="power cut"):
        await run_solo(log, BusyPool(log), SEEDS[0], tmp_path)
    del log.certify
    await seal(log, tmp_path, blocks=1)
    assert signed == [log.certificate_at(3)]


async def test_a_log_restored_from_an_old_copy_is_refused(tmp_path, autojump_clock):
    await seal(SmallLog(), tmp_path, blocks=2)
    restored = SmallLog()
    with pytest.raises(EngineError, match="signed block 2, but its log ends at block 0"):
        await run_solo(restored, SmallPool(restored), SEEDS[0], tmp_path)


async def test_an_unreadable_mark_is_not_taken_for_none(tmp_path):
    (tmp_path / MARK_FILE).write_text("")
    log = SmallLog()
    with pytest.raises(EngineError, match="Cannot read the last signed height"):
        await run_solo(log, SmallPool(log), SEEDS[0], tmp_path)


@pytest.mark.parametrize(("validator_count", "seed"), [(1, SEEDS[1]), (2, SEEDS[0])])
async def test_only_the_one_validator_seals(tmp_path, validator_count, seed):
    log = SmallLog(validator_count)
    with pytest.raises(EngineError, match="only validator"):
        await run_solo(log, SmallPool(log), seed, tmp_path)
