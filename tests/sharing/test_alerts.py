import hmac
import json
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from msgspec.structs import replace

from jurat_devnet.waiting import wait_for
from jurat_node.home.config import AlertsConfig
from jurat_node.home.config_file import read_config, render_config
from jurat_node.rpc.methods.log import event_list, event_wait
from jurat_node.system.errors import NodeError
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.values import show_address, show_period
from tests.functional.support import JURAT, run_jurat
from tests.sharing.cases import contest, vote
from tests.sharing.support import listening


def pay(devnet):
    """Returns the cursor of the event."""
    return devnet.send("alice", Transfer(devnet.get_account("dave").address, 1)).events[0].cursor


def restart(devnet, name):
    devnet.stop([name])
    devnet.start([name])


def test_a_cursor_resumes_on_any_node_with_no_gap(devnet):
    pay(devnet)
    devnet.agree()
    clients = [devnet.get_client(name) for name in devnet.names]
    whole = [event.cursor for event in clients[0].call(event_list, limit=500).items]
    seen, cursor = [], b""
    while len(seen) < len(whole):
        batch = clients[len(seen) % 2].call(event_wait, after=cursor, limit=7)
        seen, cursor = seen + [event.cursor for event in batch.items], batch.cursor
    assert seen[: len(whole)] == whole


def test_a_browser_resumes_from_its_last_event(devnet):
    def read_event(lines):
        return json.loads(next(line for line in lines if line.startswith("data: "))[6:])["cursor"]

    url = f"{devnet.get_node('node2').rpc}/events?account=dave"
    devnet.agree()
    with httpx.stream("GET", url, timeout=60) as response:
        first = pay(devnet).hex()
        assert read_event(response.iter_lines()) == first
    missed = pay(devnet).hex()
    with httpx.stream("GET", url, headers={"last-event-id": first}, timeout=60) as response:
        assert read_event(response.iter_lines()) == missed
    assert httpx.get(url + "&after=nonsense").status_code == 400


def test_watch_outlives_its_node_and_keeps_its_place(devnet, tmp_path):
    place, home = tmp_path / "cursor", devnet.get_home("node2").path
    watch = "watch", "--account", "dave", "--cursor-file", place, "--json", "--home", home
    devnet.agree()
    with subprocess.Popen([*JURAT, *watch, "--count", "2"], stdout=subprocess.PIPE) as watcher:
        try:
            wait_for("the watcher to start", place.exists)
            devnet.stop(["node2"])
            sent = [pay(devnet).hex() for _ in range(3)]
            devnet.start(["node2"])
            lines = watcher.communicate(timeout=120)[0].splitlines()
        finally:
            watcher.kill()
    lines.append(run_jurat(*watch, "--count", 1).stdout)
    assert [json.loads(line)["cursor"] for line in lines] == sent


@contextmanager
def alerting(devnet, name, alerts):
    home = devnet.get_home(name)
    config = home.read_config()
    home.config_file.write_text(render_config(replace(config, alerts=alerts)))
    restart(devnet, name)
    yield
    home.config_file.write_text(render_config(config))
    restart(devnet, name)


def test_the_webhook_hears_of_each_duty_once_and_of_its_deadline(devnet):
    claim, panel = contest(devnet, "The fictional Quillhaven ferry runs on Sundays.")
    jurors = sorted(show_address(seat.juror.address) for seat in panel.seats)
    notice = panel.due.left // 2

    def delivered():
        alerts = (json.loads(body) for status, _, body in list(server.requests) if status == 200)
        return [alert for alert in alerts if alert["duty"]["subject"] == claim.hex()]

    def told(kind):
        return sorted(a["duty"]["account"]["address"] for a in delivered() if a["kind"] == kind)

    def is_noted():
        noted = json.loads((devnet.get_home("node2").path / "alerts.json").read_text())
        return all(alert["id"] in noted for alert in delivered())

    with listening([500]) as server:
        alerts = AlertsConfig(server.url, "hush", show_period(notice), tuple(jurors))
        with alerting(devnet, "node2", alerts):
            wait_for("the alerts", lambda: told("duty.new") == jurors)
            wait_for("them to be noted", is_noted)
            assert told("duty.due_soon") == []
            restart(devnet, "node2")
            devnet.advance(notice)
            wait_for("the reminders", lambda: told("duty.due_soon") == jurors)
    assert told("duty.new") == jurors
    _, headers, body = server.requests[-1]
    assert headers["x-jurat-signature"] == "sha256=" + hmac.digest(b"hush", body, "sha256").hex()
    vote(devnet, panel, "Reminded.")


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('webhook = "hooks"', "http"),
        ('notice = "soon"', "period"),
        ('accounts = ["al"]', "address"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, setting, cause):
    (tmp_path / "config.toml").write_text(f"[alerts]\n{setting}\n")
    with pytest.raises(NodeError, match=cause):
        read_config(tmp_path / "config.toml")
