import os
import pty

import httpx
import pytest

from jurat_node.client import Client, RpcError
from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES
from jurat_node.rpc.methods.evidence import evidence_list, evidence_status
from jurat_node.system.ports import find_free_port
from tests.functional.support import jurat, run_jurat
from tests.sharing.support import gps_exif, photo


def test_gps_is_published_only_after_a_yes(devnet, home, tmp_path):
    path, client = photo(tmp_path / "home.jpg", exif=gps_exif()), devnet.get_client("node1")
    cid = jurat("evidence", "cid", path)["cid"]
    publish = "claim", "publish", "A view.", "--evidence", path, "--as", "alice", *home
    assert jurat(*publish, status=1, input="")["error"]["code"] == "reveals_location"
    token = {"authorization": f"Bearer {devnet.get_home('node1').get_token()}"}
    url = f"{client.url}/evidence/inspect"
    assert httpx.post(url, content=path.read_bytes(), headers=token).json()["has_location"]
    assert httpx.post(url, content=b"").status_code == 401

    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"n\n")
    assert "GPS" in run_jurat(*publish, status=1, stdin=terminal).stderr
    assert client.call(evidence_status, cid).status == "missing"
    os.write(keyboard, b"y\n")
    run_jurat(*publish, stdin=terminal)
    os.close(keyboard), os.close(terminal)
    assert jurat("evidence", "inspect", cid, "--home", devnet.get_home("node2").path)[
        "has_location"
    ]


def test_an_upload_can_be_removed(devnet, home, tmp_path):
    (path := tmp_path / "mistake.txt").write_text("Uploaded by mistake.")
    cid = devnet.get_client("node1").add_evidence(path).cid
    assert cid in run_jurat("evidence", "list", *home).stdout
    assert jurat("evidence", "remove", cid, *home)["status"] == "missing"
    assert jurat("evidence", "remove", cid, *home, status=1)["error"]["code"] == "not_found"


def test_a_file_above_the_limit_is_refused_before_it_is_sent(tmp_path):
    with (path := tmp_path / "long.mov").open("wb") as sparse:
        sparse.truncate(MAX_EVIDENCE_BYTES + 1)
    with Client(f"http://127.0.0.1:{find_free_port()}") as nobody:
        with pytest.raises(RpcError, match=r"long.mov has 1,073,741,825 bytes") as refused:
            nobody.add_evidence(path)
        assert refused.value.code == "file_refused"


@pytest.mark.parametrize("flaw", [("--bond", "900000000"), ("--evidence", "absent.txt")])
def test_a_refused_claim_leaves_only_the_files_that_were_there(devnet, home, tmp_path, flaw):
    client, old, new = devnet.get_client("node1"), tmp_path / "old.txt", tmp_path / "new.txt"
    old.write_text("Uploaded before."), new.write_text(f"Uploaded with {flaw}.")
    client.add_evidence(old)
    before = client.call(evidence_list).items
    files = "--evidence", old, "--evidence", new
    jurat("claim", "publish", "A view.", *files, *flaw, "--as", "alice", *home, status=1)
    assert client.call(evidence_list).items == before


def test_a_page_is_served_as_a_download(devnet, tmp_path):
    (path := tmp_path / "a.svg").write_text("<svg><script>alert(1)</script></svg>")
    client = devnet.get_client("node1")
    headers = httpx.get(f"{client.url}/evidence/{client.add_evidence(path).cid}").headers
    assert headers["content-type"] == "application/octet-stream"
    assert headers["content-disposition"] == "attachment"
    assert "sandbox" in headers["content-security-policy"]


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://other.example"},
        {"sec-fetch-site": "cross-site", "sec-fetch-dest": "image"},
    ],
)
def test_other_sites_are_refused(devnet, headers):
    assert httpx.get(f"{devnet.get_node('node1').rpc}/events", headers=headers).status_code == 403
