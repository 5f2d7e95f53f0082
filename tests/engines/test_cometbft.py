"""The engine with real CometBFT processes."""

import os
from dataclasses import replace

import httpx
import pytest
import trio

from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.cometbft.redialler import keep_dialling
from jurat_node.log.engines.cometbft.rpc import CometRpc
from jurat_node.log.engines.cometbft.tether import tethered
from jurat_node.log.engines.interface import EngineError
from jurat_protocol.chain.block import MAX_BLOCK_BYTES, MAX_BLOCK_RECORDS
from tests.engines.fakes import SEEDS, SmallLog, SmallPool, network_settings, until, until_it_grows


async def run_validator(log, pool, seed, settings, task_status):
    with trio.CancelScope() as scope:
        task_status.started(scope)
        await run_cometbft(log, pool, seed, settings)


async def test_four_validators_agree_and_go_on_without_one(tmp_path, cometbft_binary, nursery):
    logs = [SmallLog(4) for _ in SEEDS]
    pools = [SmallPool(log, [b"from %d" % index]) for index, log in enumerate(logs)]
    settings = network_settings(tmp_path, cometbft_binary, 4)
    validators = list(zip(logs, pools, SEEDS, settings, strict=True))
    running = [await nursery.start(run_validator, *validator) for validator in validators]
    await until(lambda: all(len(log.final_records()) == 4 for log in logs))

    running[3].cancel()
    pools[0].records.append(b"while one is down")
    await until_it_grows(logs[0], blocks=5)
    await nursery.start(run_validator, *validators[3])
    await until(lambda: all(b"while one is down" in log.final_records() for log in logs))

    height = min(log.certified_height for log in logs)
    assert len({log.head_at(height) for log in logs}) == 1


async def test_cometbft_dials_a_peer_when_asked(tmp_path, cometbft_binary, nursery):
    logs, settings = [SmallLog(2), SmallLog(2)], network_settings(tmp_path, cometbft_binary, 2)
    for log, seed, chosen in zip(logs, SEEDS, settings, strict=False):
        nursery.start_soon(run_cometbft, log, SmallPool(log), seed, replace(chosen, peers=()))
    rpc_url = f"http://{settings[0].rpc_address}"
    async with (
        httpx.AsyncClient(base_url=rpc_url, trust_env=False) as client,
        trio.open_nursery() as dialling,
    ):
        dialling.start_soon(keep_dialling, CometRpc(client), settings[0].peers)
        await until_it_grows(logs[1], blocks=1)
        dialling.cancel_scope.cancel()
    assert len(logs[1].certificate_at(1).commit.votes) == 2


async def test_the_largest_block_is_finalised(tmp_path, cometbft_binary, nursery):
    size, extra = divmod(MAX_BLOCK_BYTES, MAX_BLOCK_RECORDS)
    records = [b"%0*d" % (size + (index < extra), index) for index in range(MAX_BLOCK_RECORDS)]
    log, [settings] = SmallLog(), network_settings(tmp_path, cometbft_binary, 1)
    nursery.start_soon(run_cometbft, log, SmallPool(log, records), SEEDS[0], settings)
    await until_it_grows(log)
    assert log.records_at(1) == tuple(records)


async def test_it_serves_an_operators_cometbft_on_a_unix_socket(
    tmp_path_factory, cometbft_binary, nursery
):
    directory = tmp_path_factory.mktemp("unix")  # A socket's path must be short.
    log, [settings] = SmallLog(), network_settings(directory, None, 1)
    settings = replace(settings, attach=True, abci_address=f"unix://{directory}/abci")
    nursery.start_soon(run_cometbft, log, SmallPool(log, [b"record"]), SEEDS[0], settings)
    await until((directory / "abci").exists)
    async with tethered([cometbft_binary, "start", "--home", settings.directory], os.environ):
        await until_it_grows(log)
    assert log.final_records() == [b"record"]
    assert (directory / "abci").stat().st_mode & 0o777 == 0o600


async def test_an_empty_log_is_rebuilt_from_cometbfts_blocks(tmp_path, cometbft_binary):
    first, second = SmallLog(), SmallLog()
    [settings] = network_settings(tmp_path, cometbft_binary, 1)
    for log, records in (first, [b"record"]), (second, []):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(run_cometbft, log, SmallPool(log, records), SEEDS[0], settings)
            await until_it_grows(log, blocks=3)
            nursery.cancel_scope.cancel()
    assert second.head_at(3) == first.head_at(3)
    assert second.final_records() == [b"record"]


async def test_a_cometbft_that_keeps_failing_is_an_error_in_its_own_words(
    tmp_path, cometbft_binary, monkeypatch
):
    monkeypatch.setattr("jurat_node.log.engines.cometbft.supervisor.RESTART_DELAY_S", 0)
    log, [settings] = SmallLog(), network_settings(tmp_path, cometbft_binary, 1)
    settings = replace(settings, p2p_address=settings.abci_address)
    with pytest.raises(EngineError, match=r"5 times in a row.*address already in use"):
        await run_cometbft(log, SmallPool(log), SEEDS[0], settings)
