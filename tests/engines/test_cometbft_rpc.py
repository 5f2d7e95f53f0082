"""The certifier and the redialler, against scripted answers."""

import json

import httpx
import pytest
import trio

from jurat_node.log.engines.cometbft.certifier import Certifier
from jurat_node.log.engines.cometbft.redialler import REDIAL_INTERVAL_S, keep_dialling
from jurat_node.log.engines.cometbft.rpc import (
    MAX_ANSWER_BYTES,
    CometRpc,
    CommitAnswer,
    RpcUnavailable,
)
from jurat_node.log.engines.cometbft.rpc_json import format_time, parse_time
from jurat_node.log.engines.interface import EngineError
from jurat_node.log.engines.sealer import Sealer
from tests.engines.fakes import SEEDS, SmallLog, until


def rpc_answering(answer) -> CometRpc:
    def handle(request):
        return httpx.Response(200, stream=httpx.ByteStream(answer(json.loads(request.content))))

    transport = httpx.MockTransport(handle)
    return CometRpc(httpx.AsyncClient(base_url="http://127.0.0.1", transport=transport))


class ScriptedCommits:
    def __init__(self, *answers):
        self._answers = iter(answers)

    async def commit(self, height):
        return next(self._answers)


@pytest.fixture
def log():
    log = SmallLog()
    log.execute(log.genesis_time_ns, [])
    log.commit()
    return log


def first_certificate(log, seed):
    sealer = Sealer(log.chain_id, log.validators, [seed])
    return sealer.seal(None, log.head_at(0).state_hash, log.genesis_time_ns, []).certificate


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b'{"result": null}', b'{"error": 1}', b"[" * 10**5, b" " * (MAX_ANSWER_BYTES + 1)],
    ids=["empty", "list", "null", "error", "deep", "long"],
)
async def test_a_useless_answer_is_only_unavailable(body):
    with pytest.raises(RpcUnavailable):
        await rpc_answering(lambda request: body).commit(1)


async def test_bad_votes_that_may_yet_change_are_fetched_again(log, nursery, autojump_clock):
    bad, good = first_certificate(log, SEEDS[1]), first_certificate(log, SEEDS[0])
    commits = ScriptedCommits(CommitAnswer(bad, False), CommitAnswer(good, True))
    nursery.start_soon(Certifier(log, commits).run)
    await until(lambda: log.certified_height == 1)
    assert log.certificate_at(1) == good


async def test_the_rpc_of_another_network_is_an_error(log):
    commits = ScriptedCommits(CommitAnswer(first_certificate(log, SEEDS[1]), True))
    with pytest.raises(EngineError, match="not of this network"):
        await Certifier(log, commits).run()


async def test_only_lost_peers_are_redialled(autojump_clock):
    dialled = []

    def answer(request):
        dialled.extend(request["params"].get("peers", ()))
        return b'{"result": {"peers": [{"node_info": {"id": "here"}}]}}'

    with trio.move_on_after(2.5 * REDIAL_INTERVAL_S):
        await keep_dialling(rpc_answering(answer), ["here@127.0.0.1:1", "lost@127.0.0.1:2"])
    assert dialled == ["lost@127.0.0.1:2"] * 2


def test_times_keep_every_nanosecond_in_any_year():
    assert parse_time(format_time(1_700_000_000_000_000_120)) == (1_700_000_000, 120)
    assert parse_time("0001-01-01T00:00:00Z") == (-62_135_596_800, 0)
    assert parse_time("9999-12-31T23:59:59.5Z") == (253_402_300_799, 500_000_000)
