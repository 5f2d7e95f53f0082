"""A network in which one node keeps its evidence in Kubo, and the other in the embedded store."""

import io
import os

from msgspec.structs import replace

from jurat_devnet.layout import Ipfs, Plan
from jurat_devnet.waiting import wait_for
from jurat_node.home.config_file import render_config
from jurat_node.rpc.methods.evidence import evidence_status
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.values import CREDIT
from tests.functional.stories import kill
from tests.functional.support import jurat, running_devnet


def use_embedded_store(devnet, name):
    home, config = devnet.get_home(name), devnet.get_home(name).read_config()
    devnet.stop([name])
    evidence = replace(config.evidence, ipfs_api="")
    home.config_file.write_text(render_config(replace(config, evidence=evidence)))
    devnet.start([name])


def publish(devnet, account, path):
    path.write_bytes(content := os.urandom(600_000))
    cid = devnet.get_client(devnet.get_account(account).node).add_evidence(path).cid
    devnet.send(account, PublishClaim("See the file.", CREDIT, (cid,)))
    return cid, content


def assert_gets(devnet, name, cid, content):
    client, copy = devnet.get_client(name), io.BytesIO()
    wait_for(f"{name} to pin the file", lambda: client.call(evidence_status, cid).status == "held")
    client.read_evidence(cid, copy)
    assert copy.getvalue() == content


def test_the_two_stores_exchange_evidence_and_pins_outlast_kubos_death(tmp_path, kubo_binary):
    with running_devnet(tmp_path / "net", Plan(nodes=2, ipfs=Ipfs.KUBO)) as devnet:
        use_embedded_store(devnet, "node2")
        assert_gets(devnet, "node2", *publish(devnet, "alice", tmp_path / "a"))
        assert_gets(devnet, "node1", *publish(devnet, "bob", tmp_path / "b"))

        kill(devnet.get_kubo("node1"))
        cid, content = publish(devnet, "bob", tmp_path / "c")
        wait_for("status to say so", lambda: devnet.get_status("node1").evidence.problem)
        wait_for("the file to queue", lambda: devnet.get_status("node1").evidence.queued_pins)
        reported = jurat("status", "--home", devnet.get_home("node1").path)["evidence"]
        assert ("Kubo" in reported["problem"], reported["queued_pins"] > 0) == (True, True)

        kill(devnet.get_daemon("node1"))
        devnet.start(["node1"])
        wait_for("the queue to drain", lambda: not devnet.get_status("node1").evidence.queued_pins)
        assert_gets(devnet, "node1", cid, content)
