"""What the engine writes and refuses before CometBFT runs, and what it keeps of its output."""

from dataclasses import replace

import pytest

from jurat_node.log.engines.cometbft import output
from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.cometbft.home import write_home
from jurat_node.log.engines.interface import EngineError
from tests.engines.fakes import SEEDS, SmallLog, SmallPool, network_settings


@pytest.fixture
def settings(tmp_path):
    [settings] = network_settings(tmp_path, None, 1)
    write_home(SmallLog(), SEEDS[0], settings)
    return settings


def test_every_file_is_private(settings):
    files = [path for path in settings.directory.rglob("*") if path.is_file()]
    assert {path.stat().st_mode & 0o777 for path in files} == {0o600}


def test_the_last_vote_is_never_reset(settings):
    state = settings.directory / "data/priv_validator_state.json"
    state.write_text("voted")
    write_home(SmallLog(), SEEDS[0], settings)
    assert state.read_text() == "voted"

    state.unlink()
    (settings.directory / "data/blockstore.db").mkdir()
    with pytest.raises(EngineError, match="could sign two blocks"):
        write_home(SmallLog(), SEEDS[0], settings)


def test_the_home_of_another_network_is_refused(settings):
    with pytest.raises(EngineError, match="not this network's genesis"):
        write_home(SmallLog(validator_count=2), SEEDS[0], settings)


@pytest.mark.parametrize(
    ("seed", "changes", "message"),
    [
        (SEEDS[0], {"binary": "/no/such/cometbft"}, "jurat tools install"),
        (SEEDS[1], {"attach": True}, "not among the validators"),
        (SEEDS[0], {"attach": True, "rpc_address": "26657"}, "host:port"),
        (SEEDS[0], {"attach": True, "abci_address": "unix:///no/such/abci"}, "Cannot listen"),
    ],
    ids=["binary", "key", "rpc", "abci"],
)
async def test_an_engine_that_cannot_work_says_why(settings, seed, changes, message):
    log = SmallLog()
    with pytest.raises(EngineError, match=message):
        await run_cometbft(log, SmallPool(log), seed, replace(settings, **changes))


def test_the_log_file_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "MAX_LOG_BYTES", 100)
    kept = output.Output(tmp_path / "log")
    for _ in range(105):
        kept.append(b"123456789\n")
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {
        "log": 50,
        "log.1": 100,
    }


def test_a_halt_is_noticed_across_reads(tmp_path):
    kept = output.Output(tmp_path / "log")
    for chunk in b"committed\nCONSENSUS FAI", b"LURE!!! disk full\n", b"stack\n":
        kept.append(chunk)
    assert kept.has_halted
    assert kept.last_words() == "CONSENSUS FAILURE!!! disk full"
