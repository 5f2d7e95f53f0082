"""`jurat bench idle`, tiny: both engines rest, and a node that was down returns."""

import pytest

from tests.bench.test_commands import bench


def test_idle_networks_keep_time_and_bring_a_node_back_with_no_record(cometbft_binary, monkeypatch):
    monkeypatch.setenv("JURAT_COMETBFT", str(cometbft_binary))
    figures = bench("idle", "--minutes", 0.3, "--heartbeat", 2, "--records", 1, "--blocks", 10)
    for each in figures.values():
        assert 4 <= each["blocks"] <= 14  # Without rests there would be 20 or more.
        assert each["clock_moved_s"] == pytest.approx(each["idle_s"], abs=8)
        assert each["deadline_late_s"] is not None
        assert each["year"]["gigabytes"] > 0
    assert min(figures["cometbft"]["block_bytes"].values()) > 0
