"""The ABCI server, with the test in CometBFT's place."""

import pytest
import trio

from jurat_node.log.engines.cometbft.application import Application
from jurat_node.log.engines.cometbft.messages import ACCEPT, REJECT, Request, Response
from jurat_node.log.engines.cometbft.server import MAX_FRAME_BYTES, listen, serve
from jurat_node.log.engines.cometbft.settings import split_address
from jurat_protocol.chain.block import MAX_BLOCK_BYTES, MAX_BLOCK_RECORDS
from jurat_protocol.chain.protobuf import length_prefixed, varint
from tests.engines.fakes import SmallLog, SmallPool, free_addresses

TIME = {"seconds": 1_800_000_000}


def frame(**request) -> bytes:
    return length_prefixed(Request(**request).SerializeToString())


def answer(log, records=(), **request):
    return Application(log, SmallPool(log, records), lambda: None).answer(Request(**request))


@pytest.fixture
def log():
    return SmallLog()


@pytest.fixture
async def exchange(log, nursery):
    """Sends bytes on a new connection, and returns all that comes back until it is closed."""
    [address] = free_addresses(1)
    listeners = await listen(address)
    nursery.start_soon(serve, listeners, lambda: Application(log, SmallPool(log), lambda: None))

    async def exchange(sent: bytes) -> bytes:
        async with await trio.open_tcp_stream(*split_address(address)) as stream:
            await stream.send_all(sent)
            await stream.send_eof()
            return b"".join([chunk async for chunk in stream])

    return exchange


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        (b"\x03\xff\xff\xff", b"not protobuf"),
        (b"\x80" * 10, b"longer than"),
        (varint(MAX_FRAME_BYTES + 1), b"longer than"),
        (b"\x00", b"unknown kind"),
        (frame(commit={}), b"no executed block"),
        (frame(init_chain={"chain_id": "other"}), b"another network"),
        (frame(finalize_block={"height": 2, "time": TIME}), b"does not follow"),
        (frame(finalize_block={"height": 1, "time": {"seconds": -1}}), b"impossible time"),
    ],
)
async def test_a_bad_request_costs_only_its_connection(exchange, log, sent, reason):
    refusal = await exchange(sent + frame(echo={"message": "unheard"}))
    assert reason in refusal and b"unheard" not in refusal
    assert b"heard" in await exchange(frame(echo={"message": "heard"}))
    assert log.head.height == 0


async def test_a_block_is_stored_by_commit_alone(exchange, log):
    finalize = frame(finalize_block={"height": 1, "time": TIME, "txs": [b"record"]})
    await exchange(finalize + frame(commit={})[:-1])
    assert log.head.height == 0
    await exchange(finalize + frame(commit={}))
    assert log.records_at(1) == (b"record",)
    info = Response.FromString((await exchange(frame(info={})))[1:]).info
    assert (info.last_block_height, info.last_block_app_hash) == (1, log.head.state_hash)


def test_a_proposal_fits_cometbfts_limit_with_its_framing(log):
    records = [b"%0200d" % index for index in range(MAX_BLOCK_RECORDS)]
    proposal = answer(log, records, prepare_proposal={"max_tx_bytes": 500_000}).prepare_proposal
    assert 450_000 < proposal.ByteSize() <= 500_000


@pytest.mark.parametrize(
    ("records", "verdict"),
    [
        ([b"record"], ACCEPT),
        ([b"unacceptable"], REJECT),
        ([b"x"] * (MAX_BLOCK_RECORDS + 1), REJECT),
        ([bytes(MAX_BLOCK_BYTES), b"x"], REJECT),
    ],
)
def test_another_validators_proposal_is_judged(log, records, verdict):
    assert answer(log, process_proposal={"txs": records}).process_proposal.code == verdict


@pytest.mark.parametrize("kind", ["list_snapshots", "load_snapshot_chunk", "query", "check_tx"])
def test_requests_that_outsiders_can_cause_are_answered(log, kind):
    assert answer(log, **{kind: {}}).WhichOneof("kind") == kind
