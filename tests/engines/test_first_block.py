"""A real CometBFT that takes over from a sealer, and dies in its first block."""

from dataclasses import replace

import pytest
import trio

from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.solo import run_solo
from tests.engines.fakes import SEEDS, SmallLog, SmallPool, network_settings, until_it_grows


class PowerCut(Exception):
    pass


@pytest.mark.parametrize("is_stored", [False, True])
async def test_it_goes_on_after_a_crash_in_its_first_commit(tmp_path, cometbft_binary, is_stored):
    log = SmallLog()
    async with trio.open_nursery() as nursery:
        nursery.start_soon(run_solo, log, SmallPool(log), SEEDS[0], tmp_path)
        await until_it_grows(log)
        nursery.cancel_scope.cancel()
    log.moved_at = log.head.height + 1
    [settings] = network_settings(tmp_path, cometbft_binary, 1)
    engine = log, SmallPool(log, [b"first"]), SEEDS[0], replace(settings, first_height=log.moved_at)

    def commit_and_die():
        del log.commit
        if is_stored:
            log.commit()
        raise PowerCut

    log.commit = commit_and_die
    with pytest.RaisesGroup(PowerCut, flatten_subgroups=True):
        await run_cometbft(*engine)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(run_cometbft, *engine)
        await until_it_grows(log)
        nursery.cancel_scope.cancel()
    assert log.records_at(log.moved_at) == (b"first",)
    assert "StoreBlockHeight" in (settings.directory / "cometbft.log").read_text()
