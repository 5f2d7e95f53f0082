"""What the doctor makes of an old last block, on a network that rests between heartbeats."""

from types import SimpleNamespace

import pytest

from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.progress import Sync
from jurat_node.operating.doctor import local
from jurat_node.system.errors import NodeError
from jurat_protocol.values import HOUR, SECOND
from tests.node.chain import GENESIS

HEARTBEAT = 30 * SECOND


def examine(monkeypatch, tmp_path, age):
    """The last block has only just come, and seems `age` old."""
    slept = []

    def get_status():
        beats = sum(slept) * SECOND // HEARTBEAT
        return SimpleNamespace(time=GENESIS.time + beats * HEARTBEAT, sync=Sync.BEHIND)

    monkeypatch.setattr(local, "time", SimpleNamespace(sleep=slept.append))
    monkeypatch.setattr(local, "read_wall_clock", lambda: GENESIS.time + age)
    patient = SimpleNamespace(
        home=Home(tmp_path),
        config=Config(),
        genesis=GENESIS,
        get_status=get_status,
        get_heartbeat=lambda: HEARTBEAT,
    )
    return local.check_clock(patient), slept


def test_two_heartbeats_are_no_fault_and_need_no_wait(monkeypatch, tmp_path):
    found, slept = examine(monkeypatch, tmp_path, 2 * HEARTBEAT)
    assert found.startswith("It is within") and not slept


def test_a_fast_clock_shows_at_the_next_heartbeat(monkeypatch, tmp_path):
    with pytest.raises(NodeError, match="clock is fast"):
        examine(monkeypatch, tmp_path, HOUR)
