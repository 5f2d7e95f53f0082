"""SIGKILL at random moments, on real processes. Set JURAT_TEST_KILLS for a longer run."""

import os
import pickle
import random
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import trio

from jurat_devnet.service import is_alive
from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.cometbft.supervisor import PID_FILE
from tests.engines.fakes import (
    SEEDS,
    BusyPool,
    SmallLog,
    network_settings,
    until,
    until_it_grows,
)

KILLS = int(os.environ.get("JURAT_TEST_KILLS", "3"))
REPOSITORY = Path(__file__).parents[2]


@contextmanager
def daemon_until_killed(*orders):
    command = [sys.executable, "-m", "tests.engines.daemon"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=REPOSITORY) as daemon:
        try:
            pickle.dump(orders, daemon.stdin)
            daemon.stdin.close()
            yield
            assert daemon.poll() is None, "the daemon ended by itself"
        finally:
            daemon.kill()


def comet_pid(settings) -> int | None:
    with suppress(FileNotFoundError, ValueError):
        return int((settings.directory / PID_FILE).read_text())
    return None


def is_running(pid: int) -> bool:
    with suppress(psutil.NoSuchProcess):
        return is_alive(psutil.Process(pid))
    return False


async def test_a_killed_sealer_keeps_every_certificate_that_it_gave(tmp_path):
    moments, log, given = random.Random(1), SmallLog(1, tmp_path / "log"), {}
    for _ in range(KILLS):
        with daemon_until_killed("solo", 1, tmp_path / "log", tmp_path):
            await until_it_grows(log)
            await trio.sleep(moments.uniform(0, 0.1))
        given[log.certified_height] = log.certificate_at(log.certified_height)
    assert given == {height: log.certificate_at(height) for height in given}


async def test_a_killed_daemon_leaves_no_orphan_and_recovers(tmp_path, cometbft_binary):
    moments, log = random.Random(2), SmallLog(1, tmp_path / "log")
    [settings] = network_settings(tmp_path, cometbft_binary, 1)
    orders = ("cometbft", 1, tmp_path / "log", settings)
    for _ in range(KILLS):
        with daemon_until_killed(*orders):
            await trio.sleep(moments.uniform(0.2, 1))  # Mostly while CometBFT starts or replays.
        with daemon_until_killed(*orders):
            await until_it_grows(log)
            pid = comet_pid(settings)
            await trio.sleep(moments.uniform(0, 0.1))
        await until(lambda pid=pid: not is_running(pid))
    assert log.certified_height >= 2 * KILLS


async def test_a_child_that_would_never_leave_dies_with_the_daemon(tmp_path):
    stubborn = tmp_path / "stubborn"
    stubborn.write_text('#!/bin/sh\ntrap "" HUP TERM PIPE\nexec sleep 120\n')
    stubborn.chmod(0o755)
    [settings] = network_settings(tmp_path, stubborn, 1)
    with daemon_until_killed("cometbft", 1, ":memory:", settings):
        await until(lambda: comet_pid(settings))
        pid = comet_pid(settings)
        assert is_running(pid)
    await until(lambda: not is_running(pid))


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM], ids=lambda stop: stop.name)
async def test_a_killed_cometbft_is_restarted(tmp_path, cometbft_binary, nursery, caplog, stop):
    moments, log = random.Random(3), SmallLog()
    [settings] = network_settings(tmp_path, cometbft_binary, 1)
    nursery.start_soon(run_cometbft, log, BusyPool(log), SEEDS[0], settings)
    for _ in range(KILLS):
        await until(lambda: comet_pid(settings))
        await trio.sleep(moments.uniform(0, 0.6))
        os.kill(pid := comet_pid(settings), stop)
        await until(lambda pid=pid: comet_pid(settings) not in (None, pid))
    await until_it_grows(log)
    assert [record.levelname for record in caplog.records] == ["WARNING"] * KILLS


async def test_a_database_that_a_kill_left_half_made_is_made_anew(
    tmp_path, cometbft_binary, nursery
):
    log = SmallLog()
    [settings] = network_settings(tmp_path, cometbft_binary, 1)
    (database := settings.directory / "data/state.db").mkdir(parents=True)
    (database / "MANIFEST-000000").touch()
    nursery.start_soon(run_cometbft, log, BusyPool(log), SEEDS[0], settings)
    await until_it_grows(log)
    assert (database / "CURRENT").exists()
