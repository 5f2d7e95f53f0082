"""A flood at the RPC's door, with the real pool behind it and no clock."""

from contextlib import closing
from types import SimpleNamespace

import msgspec
import pytest
import trio

from jurat_devnet.bench.load import batch_records
from jurat_devnet.bench.town import Signer
from jurat_devnet.bench.workload import Workload
from jurat_devnet.world import GENESIS_TIME, key_of
from jurat_node.formats.spellings import IN_FULL
from jurat_node.log import pool as pool_module
from jurat_node.log.pool import Pool
from jurat_node.log.replica import Replica
from jurat_node.rpc import dispatch
from jurat_node.rpc.methods.records import record_submit
from jurat_protocol.juries.model import PANELS, Phase
from jurat_protocol.kinds import Admission
from jurat_protocol.transition import ACCEPTED, NS_PER_MS, apply

ROOM = 100
NOW_NS = (GENESIS_TIME + 60_000) * NS_PER_MS


@pytest.fixture
def workload(tmp_path):
    with closing(Workload(tmp_path / "log", accounts=40)) as workload:
        for _ in range(40):
            workload.add_records(50)
            phases = {panel.phase for _, panel in PANELS.under(workload.state, b"")}
            if phases >= {Phase.SEALING, Phase.REVEALING}:
                break
        yield workload


@pytest.fixture
def node(workload, tmp_path, monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: NOW_NS)
    monkeypatch.setattr(pool_module, "MAX_LANE_RECORDS", ROOM)
    monkeypatch.setattr(dispatch, "MAX_UNSTARTED_CALLS", 2 * ROOM)
    replica = Replica(workload.store, workload.genesis, tmp_path / "conflict")
    pool = Pool(replica)
    relay = SimpleNamespace(submit=lambda raw: pool.admit(raw, is_local=True))
    denied = SimpleNamespace(entries={})
    return SimpleNamespace(replica=replica, pool=pool, records=relay, names=IN_FULL, denied=denied)


async def submit(node, records, codes):
    [batch] = batch_records([""], records, len(records))
    assert record_submit.name.encode() in batch.body
    body = batch.body.replace(b'"wait":true', b'"wait":false')
    answer = await dispatch.answer(node, body, has_token=False)
    for each in answer if isinstance(answer, list) else [answer] * len(records):
        codes.append(each["result"]["code"] if "result" in each else each["error"]["data"]["code"])


async def test_ten_times_too_many_posts_are_busy_and_ballots_get_through(node, workload):
    signer = Signer(node.replica.network, workload.people)
    posts = signer.sign_posts(workload.community, 10 * ROOM)
    duties = []
    for name, payload in workload.public.act(workload.state):
        if payload.admission is not Admission.DUTY:
            break
        duties.append((payload.kind, signer.sign(key_of(name), payload)))
    assert {"ballot.seal", "ballot.reveal"} <= {kind for kind, _ in duties}

    flood, owed = [], []
    async with trio.open_nursery() as nursery:
        for start in range(0, len(posts), ROOM):
            nursery.start_soon(submit, node, posts[start : start + ROOM], flood)
        for _, raw in duties:
            nursery.start_soon(submit, node, [raw], owed)

    assert sorted(flood) == ["busy"] * 9 * ROOM + ["pending"] * ROOM
    assert owed == ["pending"] * len(duties)
    assert len(node.pool) == ROOM + len(duties)
    block = node.pool.propose(sum(len(raw) for _, raw in duties))
    assert set(block) == {raw for _, raw in duties}
    receipts = apply(
        workload.store.rows, workload.store.tip, workload.store.tip.head.time_ns, block
    ).receipts
    assert {receipt.code for receipt in receipts} == {ACCEPTED}


async def test_a_batch_beyond_the_backlog_is_refused_whole_and_passes_later(node):
    body = msgspec.json.encode([{"jsonrpc": "2.0", "id": n, "method": "none"} for n in range(150)])
    answers = []

    async def ask():
        answers.append(await dispatch.answer(node, body, has_token=False))

    async with trio.open_nursery() as nursery:
        nursery.start_soon(ask)
        nursery.start_soon(ask)
    await ask()
    assert answers[0]["error"]["data"]["code"] == "busy"
    assert [[each["id"] for each in answer] for answer in answers[1:]] == [list(range(150))] * 2
