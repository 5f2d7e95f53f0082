"""A disk that really fills: a small tmpfs, in a mount namespace of our own."""

import io
import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from jurat_devnet.waiting import wait_for
from jurat_node.client import Client, NodeUnreachable, RpcError
from jurat_node.home import Home
from jurat_node.rpc.methods.records import record_receipt
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import MB
from jurat_protocol.claims.publishing import PublishClaim
from tests.functional.support import daemon, daemon_process, jurat, run_jurat

MOUNT = 'mount -t tmpfs -o size=128m tmpfs "$0" && echo mounted && read _'


@pytest.fixture
def disk(tmp_path):
    (place := tmp_path / "disk").mkdir()
    if not shutil.which("unshare"):
        pytest.skip("a mount namespace takes the unshare command")
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, place]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip(f"a tmpfs cannot be mounted here: {holder.stderr.read()}")
        yield Path(f"/proc/{holder.pid}/root{place}")


def fill(disk, leave_mb=0):
    """The node frees a page now and then, so the last ones take several tries."""
    with (disk / "ballast").open("ab", buffering=0) as ballast, suppress(OSError):
        ballast.write(bytes(max(shutil.disk_usage(disk).free - leave_mb * MB, 0)))


@contextmanager
def doomed_daemon(disk, home, leave_mb=0):
    """After the body the disk fills, the node must stop with one sentence, and room is made."""
    with daemon_process(home) as run:
        with Client.for_home(Home(home)) as client:
            yield client
        wait_for("it to stop", lambda: fill(disk, leave_mb) or run.poll() is not None)
        *before, last = run.stderr.read().splitlines()
    assert run.returncode == 1
    assert "The disk that holds" in last or "No space left" in last, last
    assert all(" INFO " in line or " WARNING " in line for line in before), before
    (disk / "ballast").unlink()


class Publisher:
    def __init__(self, scratch):
        self.file, self.published = scratch / "evidence.bin", []

    def publish(self, client, size_bytes=50_000):
        self.file.write_bytes(content := os.urandom(size_bytes))
        cid = client.add_evidence(self.file).cid
        self.published.append((client.send(PublishClaim("Fictional.", 0, (cid,))), cid, content))

    def assert_nothing_is_lost(self, client):
        for receipt, cid, content in self.published:
            assert client.call(record_receipt, receipt.id) == receipt
            client.read_evidence(cid, copy := io.BytesIO())
            assert copy.getvalue() == content


@pytest.mark.parametrize("engine", ["solo", "cometbft"])
def test_a_validator_stops_cleanly_and_loses_nothing(disk, tmp_path, monkeypatch, request, engine):
    if engine == "cometbft":
        request.getfixturevalue("cometbft_binary")
    home, card, genesis = disk / "home", tmp_path / "card.json", tmp_path / "genesis.json"
    jurat("genesis", "card", "ada", "--home", home, "--out", card)
    jurat("genesis", "assemble", card, "--engine", engine, "--out", genesis)
    jurat("init", "--home", home, "--genesis", genesis)
    publisher = Publisher(tmp_path)

    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "20")
    with doomed_daemon(disk, home, leave_mb=10) as client:
        publisher.publish(client)

    # With no margin, the first write to fail is the engine's: the solo mark, or CometBFT's own.
    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "0")
    with doomed_daemon(disk, home) as client:
        publisher.publish(client)

    with doomed_daemon(disk, home) as client:
        publisher.publish(client)
        fill(disk, leave_mb=6)
        with pytest.raises((RpcError, NodeUnreachable)):
            publisher.publish(client, 12 * MB)

    with daemon(home) as client:
        publisher.publish(client)
        publisher.assert_nothing_is_lost(client)
    assert jurat("audit", "--home", home)["ok"]


def test_a_file_that_does_not_fit_is_refused_and_the_node_goes_on(disk, tmp_path, monkeypatch):
    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "100")
    home, publisher = disk / "home", Publisher(tmp_path)
    jurat("init", "--home", home)
    token = {"authorization": f"Bearer {Home(home).get_token()}"}
    with daemon(home) as client:
        with pytest.raises(RpcError, match="does not fit on the node's disk") as refused:
            publisher.publish(client, 40 * MB)
        assert refused.value.code == "file_refused"
        for route, size_mb in (("/evidence", 40), ("/evidence", 20), ("/evidence/inspect", 40)):
            of_unknown_size = (os.urandom(MB) for _ in range(size_mb))
            url = f"{client.url}{route}?location=publish"
            answer = httpx.post(url, content=of_unknown_size, headers=token, timeout=60)
            assert "does not fit" in answer.json()["error"]["message"]
        publisher.publish(client, 2 * MB)
        publisher.assert_nothing_is_lost(client)
        assert client.call(node_status).evidence.used_bytes < 3 * MB


def test_a_follower_whose_database_fills_the_disk_goes_on_later(disk, tmp_path, monkeypatch):
    sealer, home, publisher = tmp_path / "sealer", disk / "home", Publisher(tmp_path)
    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "0")
    jurat("init", "--home", sealer)
    with daemon(sealer) as source:
        [peer] = source.call(node_status).addresses
        jurat("init", "--home", home, "--genesis", sealer / "genesis.json", "--peer", peer)
        with doomed_daemon(disk, home) as follower:
            publisher.publish(source)
            reached = source.call(node_status).height
            wait_for("it to follow", lambda: follower.call(node_status).height >= reached)

        fill(disk)
        assert "make room" in run_jurat("run", "--home", home, status=1).stderr
        (disk / "ballast").unlink()
        audit = jurat("audit", "--home", home)
        assert audit["ok"] and audit["height"] >= reached
        with daemon(home) as follower:
            target = source.call(node_status)
            wait_for("it to catch up", lambda: follower.call(node_status).height >= target.height)
            assert follower.call(node_status, target.height).state_hash == target.state_hash
