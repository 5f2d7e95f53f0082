import io
import json

import httpx
import pytest

from jurat_devnet.waiting import wait_for
from jurat_node.client import Client, RpcError
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.deny import deny_list, deny_remove
from jurat_node.rpc.methods.evidence import evidence_inspect, evidence_status
from jurat_node.views.deny.screen import WITHHELD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.values import CREDIT
from tests.functional.support import jurat, run_jurat
from tests.sharing.cases import contest, denying, vote


def show_all(client, claim):
    calls = {
        "claim_get": {"claim": claim.hex()},
        "claim_list": {},
        "record_get": {"record": claim.hex()},
        "record_receipt": {"record": claim.hex()},
        "event_list": {"case": claim.hex(), "limit": 500},
    }
    return json.dumps([client.request(*call) for call in calls.items()])


def test_a_denied_claim_is_shown_nowhere_until_that_is_undone(devnet):
    claim, panel = contest(devnet, "vile claim", "vile reply", url="https://vile.example/")
    ballots = vote(devnet, panel, "vile assessment")
    with denying(devnet, claim.hex()[:16]) as client:
        shown = show_all(client, claim) + json.dumps(client.request("panel_get", [panel.id.hex()]))
        assert "vile" not in shown and b"vile".hex() not in shown
        assert client.call(claim_get, claim).text == WITHHELD
        assert '"reason": "veracity bond"' in shown
        assert "vile claim" in show_all(devnet.get_client("node1"), claim)
    assert client.call(claim_get, claim).text == "vile claim"

    with denying(devnet, ballots[0].hex()):
        seats = client.call(claim_get, claim).panels[0].seats
        assert [seat.assessment for seat in seats[:2]] == [WITHHELD, "vile assessment 1"]


def test_a_denied_url_covers_later_records_in_any_spelling(devnet):
    with denying(devnet, "http://www.Scam.example/win?utm_source=mail") as client:
        about = devnet.send("bob", PublishClaim("Free money", url="https://scam.example/win/")).id
        aside = devnet.send("bob", PublishClaim("Avoid https://scam.example/win, all.")).id
        assert "Free money" not in show_all(client, about)
        assert "scam.example" not in show_all(client, about)
        assert client.call(claim_get, aside).text == f"Avoid {WITHHELD}, all."


def test_a_denied_file_stays_out_across_a_restart(devnet, tmp_path):
    def status():
        return devnet.get_client("node2").call(evidence_status, cid).status

    (path := tmp_path / "leak.txt").write_text("A file that one operator may not host.")
    cid = devnet.get_client("node1").add_evidence(path).cid
    claim = devnet.send("alice", PublishClaim("See the file.", 100 * CREDIT, (cid,))).id
    wait_for("the pin", lambda: status() == "held")
    with denying(devnet, claim.hex()):
        devnet.stop(["node2"])
        devnet.start(["node2"])
        client = devnet.get_client("node2")
        assert status() == "denied"
        assert httpx.get(f"{client.url}/evidence/{cid}").status_code == 451
        for attempt in (
            lambda: client.add_evidence(path),
            lambda: client.call(evidence_inspect, cid),
        ):
            with pytest.raises(RpcError, match="deny list"):
                attempt()
    wait_for("the pin to come back", lambda: status() == "held")


def test_a_denied_file_is_not_given_to_peers(devnet, tmp_path):
    (kept := tmp_path / "kept").write_text("Allowed.")
    (denied := tmp_path / "denied").write_text("Denied.")
    cids = [devnet.get_client("node2").add_evidence(path).cid for path in (kept, denied)]
    with denying(devnet, cids[1]):
        devnet.get_client("node1").read_evidence(cids[0], io.BytesIO())
        with pytest.raises(RpcError, match="no connected peer"):
            devnet.get_client("node1").read_evidence(cids[1], io.BytesIO())


def test_the_commands(devnet, home):
    url = "https://one.example/"
    assert "'what'" in jurat("deny", "add", url, "what", *home, status=1)["error"]["message"]
    assert devnet.get_client("node1").call(deny_list).items == []
    run_jurat("deny", "add", url, "--note", "on request", *home)
    assert "on request" in run_jurat("deny", "list", *home).stdout
    with pytest.raises(RpcError, match="token"), Client(devnet.get_node("node1").rpc) as stranger:
        stranger.call(deny_remove, [url])
    assert [each["target"] for each in jurat("deny", "remove", url, *home)] == [url]
