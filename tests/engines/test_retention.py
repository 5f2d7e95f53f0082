"""A real CometBFT prunes its stores behind the log."""

import os
from dataclasses import replace

import pytest
from trio.testing import wait_all_tasks_blocked

from jurat_node.log.engines.cometbft import home, retention
from jurat_node.log.engines.cometbft.rpc import RpcUnavailable, open_rpc
from tests.engines.fakes import SEEDS, SmallLog, SmallPool, network_settings, until, until_it_grows
from tests.engines.test_cometbft import run_validator

MB = 10**6
KEPT_BLOCKS = 3


class HeavyPool(SmallPool):
    def _waiting(self):
        return [os.urandom(MB // 2)]


class ShortLog(SmallLog):
    @property
    def base_height(self):
        return self.certified_height


class Comet:
    """Has a million blocks, and has pruned none."""

    async def first_height(self):
        return 1


@pytest.mark.parametrize(
    ("base", "min_blocks", "retained"),
    [(0, 0, 0), (7, 0, 7), (900, 999_950, 50), (5_000, 0, 1_001)],
)
async def test_what_cometbft_is_told_to_retain(base, min_blocks, retained, nursery):
    log = SmallLog()
    log.base_height, log.head_at = base, lambda _: SmallLog().head._replace(height=10**6)
    kept = retention.Retention(log, Comet())
    nursery.start_soon(kept.follow_log, min_blocks)
    await wait_all_tasks_blocked()
    assert kept.get_height() == retained


async def test_the_disk_is_given_back_and_cometbft_starts_again(
    tmp_path, cometbft_binary, nursery, monkeypatch
):
    monkeypatch.setattr(home, "MAX_EVIDENCE_AGE_BLOCKS", KEPT_BLOCKS)
    monkeypatch.setattr(home, "MAX_EVIDENCE_AGE_NS", 1)
    monkeypatch.setattr(retention, "LOOK_EVERY_S", 0.05)
    log, [settings] = ShortLog(), network_settings(tmp_path, cometbft_binary, 1)
    settings = replace(settings, prunes=True, min_retain_blocks=KEPT_BLOCKS, timeout_commit_ms=0)
    validator = log, HeavyPool(log), SEEDS[0], settings
    running = await nursery.start(run_validator, *validator)
    for _ in range(8):
        await until_it_grows(log, blocks=20)
    running.cancel()
    await until(lambda: not (settings.directory / "cometbft.pid").exists())
    held_bytes = sum(each.stat().st_size for each in settings.directory.glob("data/*.db/*"))
    assert held_bytes < log.head.height * MB / 2 / 2

    await nursery.start(run_validator, *validator)
    await until_it_grows(log)
    async with open_rpc(settings.rpc_address) as rpc:
        assert 100 < await rpc.first_height() <= log.head.height - KEPT_BLOCKS
        with pytest.raises(RpcUnavailable, match="not available"):
            await rpc.commit(1)
