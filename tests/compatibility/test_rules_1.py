"""Logs that the first release made replay to its hashes and receipts. See rules-1/README.md."""

import json
import lzma
from functools import cache
from pathlib import Path
from typing import NamedTuple

import msgspec
import pytest

from jurat_protocol.genesis import Genesis
from jurat_protocol.memory import MemoryBackend
from jurat_protocol.signatures import SIGNATURE_BYTES
from jurat_protocol.transition import ACCEPTED, apply, apply_genesis

FOLDER = Path(__file__).parent / "rules-1"
LOGS = sorted(path.name for path in FOLDER.glob("*.msgpack.xz"))


class Block(NamedTuple):
    time_ns: int
    records: list[bytes]
    state_hash: bytes
    codes: list[str]


class Log(NamedTuple):
    genesis: Genesis
    genesis_state_hash: bytes
    blocks: list[Block]


class Reached(NamedTuple):
    kinds: set[str]
    deadlines: set[str]
    refusals: set[str]


def read_kind(record):
    return msgspec.msgpack.decode(record[:-SIGNATURE_BYTES])[1]


def list_deadlines_run(outcome):
    """Some deadlines emit no event, but each one leaves the queue."""
    return [
        key[8:].partition(b"/")[0].decode()
        for table, key, _, new in outcome.changes
        if table.name == "deadline" and new is None
    ]


@cache
def replay(name):
    log = msgspec.msgpack.decode(lzma.decompress((FOLDER / name).read_bytes()), type=Log)
    backend, reached = MemoryBackend(), Reached(set(), set(), set())
    outcome = apply_genesis(log.genesis)
    assert outcome.tip.head.state_hash == log.genesis_state_hash, f"{name}, genesis"
    for height, block in enumerate(log.blocks, 1):
        backend.commit(outcome.changes)
        outcome = apply(backend, outcome.tip, block.time_ns, block.records)
        assert [each.code for each in outcome.receipts] == block.codes, f"{name}, block {height}"
        assert outcome.tip.head.state_hash == block.state_hash, f"{name}, block {height}"
        reached.deadlines.update(list_deadlines_run(outcome))
        for record, code in zip(block.records, block.codes, strict=True):
            if code == ACCEPTED:
                reached.kinds.add(read_kind(record))
            else:
                reached.refusals.add(code)
    return reached


@pytest.mark.parametrize("name", LOGS)
def test_a_log_replays_to_the_same_hash_and_codes_at_every_height(name):
    assert any(replay(name))


@pytest.mark.parametrize("what", Reached._fields)
def test_the_logs_reach_all_that_version_1_has(what):
    names = json.loads((FOLDER / "names.json").read_text())
    reached = {each for name in LOGS for each in getattr(replay(name), what)}
    assert reached == set(names[what])
