"""Each benchmark, tiny: what it counts, never how fast."""

import json
import subprocess
import sys

import pytest

from tests.programs import require_program


def bench(*arguments):
    command = [sys.executable, "-m", "jurat_node", "bench", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_replay_follows_every_record_to_the_same_state():
    figures = bench("replay", "--records", 1_000, "--accounts", 100)
    assert figures["agrees"]
    assert figures["records"] == sum(figures["kinds"].values()) == 1_100
    rates = figures["records_per_second"] / figures["recoveries_per_second"]
    assert figures["ratio"] == pytest.approx(rates, abs=0.01)


def test_start_times_a_daemon_that_becomes_ready():
    assert bench("start", "--runs", 1)["start_ms"] > 0


def test_ingest_finds_every_post_on_disk():
    figures = bench("ingest", "--posts", 300, "--no-peer")
    assert figures["stored"] == 300
    assert figures["posts_per_second"] < figures["final_per_second"]  # The draws come after.


def test_rpc_reads_while_all_posts_are_taken():
    figures = bench("rpc", "--rate", 20, "--seconds", 1)
    assert figures["posts"] == 20
    assert figures["reads"] > 0


def test_gateway_serves_verdicts_to_many_callers_while_all_records_are_taken():
    require_program("wrk")
    require_program("nginx", "/usr/sbin/nginx")
    figures = bench("gateway", "--engine", "solo", "--seconds", 1, "--cases", 1)
    for load in ("steady", "flood", "flood_again"):
        assert (figures[load]["records_taken"], figures[load]["refused"]) == (100, 0)
    assert (figures["nginx"]["per_second"] > 0, figures["nginx"]["refused"]) == (True, 0)
    assert figures["steady"]["per_second"] > 0


def test_scale_compares_pages_that_hold_posts():
    figures = bench("scale", "--accounts", 1_000)
    assert (figures["page"]["posts"] > 0, figures["posts_taken"]) == (True, 100)


def test_overload_accounts_for_every_post_and_ballot():
    figures = bench("overload", "--sample", 20, "--seconds", 1, "--times", 2)
    assert figures["sent"] == 2 * figures["capacity_per_second"]
    assert figures["taken"] + figures["busy"] == figures["sent"]
    assert figures["ballots_revealed"] == 5


def test_network_loses_no_record(cometbft_binary):
    figures = bench("network", "--rate", 40, "--seconds", 1)
    assert [figures[load]["sent"] for load in ("light", "steady", "double")] == [100, 40, 80]
    assert figures["lost"] == 0
    assert 0 < figures["kvstore"]["finalised"] <= figures["kvstore"]["sent"]


def test_gas_grows_with_the_signers_only_where_they_are_named(anvil_binary):
    few, many = (bench("gas", "--signers", count)["gas"] for count in (1, 7))
    assert {name for name in few if many[name] - few[name] < 1_000} == {"deposit", "claim"}
