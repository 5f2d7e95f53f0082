"""What an operator meets: refusals to start, the doctor, health, metrics and logs."""

import json
import socket

import httpx
import pytest
from msgspec.structs import replace
from prometheus_client.parser import text_string_to_metric_families

from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.formats.forms import to_json
from jurat_node.home import Home
from jurat_node.home.config_file import save_settings
from jurat_node.operating.doctor import local
from jurat_node.operating.doctor.examination import examine
from jurat_node.operating.founding import assemble_genesis, choose_config, make_card
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import write_json
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.governance.validators import Engine
from jurat_protocol.params import REAL
from jurat_protocol.values import CREDIT, HOUR
from tests.functional.support import JURAT, daemon, jurat, run_jurat


@pytest.fixture(autouse=True)
def modest_needs(monkeypatch):
    monkeypatch.setenv("JURAT_EVIDENCE_QUOTA_MB", "10")
    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "1")


def found(path, engine=Engine.SOLO):
    home = Home(path)
    card = make_card(home, "ada", Keystore(home).add("ada", b"\x01" * 32))
    genesis = assemble_genesis("test", engine, REAL, [card], 1_000_000 * CREDIT)
    home.initialise(genesis, choose_config(home, engine))
    return home


def list_faults(home):
    return {each.check: each.message for each in examine(home) if each.result != "ok"}


def read_metrics(url):
    families = text_string_to_metric_families(httpx.get(f"{url}/metrics", trust_env=False).text)
    return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}


def get_health(url):
    response = httpx.get(f"{url}/health", trust_env=False)
    return response.status_code, response.json()["sync"]


@pytest.mark.parametrize(
    ("variable", "value", "check", "cause"),
    [
        ("JURAT_RPC_PORT", "70000", "settings", "JURAT_RPC_PORT"),
        ("JURAT_NETWORK_LISTEN", "0.0.0.0:4001", "ports", "network.listen"),
        ("JURAT_COMETBFT_LISTEN", "127.0.0.1:{taken}", "ports", "(cometbft.listen)"),
        ("JURAT_COMETBFT_BINARY", "/absent/cometbft", "engine", "jurat tools install"),
        ("JURAT_HEALTH_MIN_FREE_MB", "1000000000", "disk", "make room"),
        ("JURAT_PASSPHRASE", "", "keys", "The wallet is locked"),
    ],
)
def test_a_refusal_to_start_is_one_line_that_the_doctor_foresees(
    tmp_path, monkeypatch, variable, value, check, cause
):
    home = found(tmp_path, Engine.COMETBFT if "COMETBFT" in variable else Engine.SOLO)
    if variable == "JURAT_PASSPHRASE":
        home.passphrase_file.unlink()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setenv("JURAT_COMETBFT", "true")
        monkeypatch.setenv(variable, value.format(taken=taken.getsockname()[1]))
        [line] = run_jurat("run", "--home", tmp_path, status=1).stderr.splitlines()
        assert cause in line
        assert cause in list_faults(home)[check]


def test_the_doctor_finds_open_keys_and_a_slow_clock_in_a_stopped_node(tmp_path):
    home = found(tmp_path)
    assert list_faults(home) == {}
    (tmp_path / "validator_key").chmod(0o644)
    genesis = home.read_genesis()
    write_json(home.genesis_file, to_json(replace(genesis, time=genesis.time + HOUR)))
    report = jurat("doctor", "--home", tmp_path, status=1)
    failed = {c["check"]: c["message"] for c in report["checks"] if c["result"] == "failed"}
    assert failed.keys() == {"keys", "clock"} and not report["ok"]
    assert f"chmod 600 {tmp_path}/validator_key" in failed["keys"] and "slow" in failed["clock"]


def test_settings_are_a_secret_once_they_hold_an_endpoint(tmp_path):
    home = found(tmp_path)
    home.config_file.chmod(0o644)
    assert "keys" not in list_faults(home)
    save_settings(home.config_file, "vault", endpoint="http://127.0.0.1:1/key")
    home.config_file.chmod(0o644)
    assert f"chmod 600 {home.config_file}" in list_faults(home)["keys"]


def test_a_follower_tells_when_it_is_synced_and_when_stalled(tmp_path, monkeypatch):
    sealer, home, follower = found(tmp_path / "a"), Home(tmp_path / "b"), Service(tmp_path, "b")
    try:
        with daemon(sealer.path) as source:
            [peer] = source.call(node_status).addresses
            jurat("init", "--home", home.path, "--genesis", sealer.genesis_file, "--peer", peer)
            monkeypatch.setenv("JURAT_LOG_FORMAT", "json")
            monkeypatch.setenv("JURAT_HEALTH_STALLED_AFTER", "5s")
            follower.start([*JURAT, "run", "--home", str(home.path)])
            url = wait_for("the follower", home.find_daemon).rpc
            height = source.send(PublishClaim("Fictional.")).height
            wait_for("the claim", lambda: read_metrics(url)["jurat_height",] >= height)
            assert read_metrics(url)["jurat_records_total", "ok"] == 1
            assert read_metrics(url)["jurat_peers",] == 1
            wait_for("health", lambda: get_health(url) == (200, "synced"))
            wait_for(
                "a clean bill, but for the empty pool",
                lambda: list_faults(home).keys() == {"jurors"},
            )
            assert "No jury could be found" in list_faults(home)["jurors"]
            with monkeypatch.context() as fast:
                fast.setattr(
                    local, "read_wall_clock", lambda now=local.read_wall_clock: now() + HOUR
                )
                wait_for("a fast clock", lambda: "is fast" in list_faults(home).get("clock", ""))

        wait_for("a stall", lambda: get_health(url) == (503, "stalled"))
        assert read_metrics(url)["jurat_sync", "stalled"] == 1
        assert list_faults(home).keys() == {"peers", "jurors", "log"}
        wait_for("a warning", lambda: "stalled" in follower.log_file.read_text().splitlines()[-1])
    finally:
        stop_services([follower])
    *_, stalled, stopped = map(json.loads, follower.log_file.read_text().splitlines())
    assert (stalled["level"], stalled["sync"]) == ("warning", "stalled")
    assert (stopped["level"], stopped["message"]) == ("info", "stopped")


def test_a_short_soak_ends_on_one_hash(tmp_path):
    short = ("--nodes", 2, "--duration", "12s", "--restart-every", "4s", "--rate", 8)
    report = jurat("lab", "soak", *short, "--dir", tmp_path)
    sealer, steady = report["nodes"]
    assert sealer["stops"] + sealer["kills"] > 0 == steady["stops"] + steady["kills"]
    assert report["problems"] == [] and report["final_records"]["community.join"] > 20
