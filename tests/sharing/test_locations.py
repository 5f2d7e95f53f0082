"""What becomes of an upload that holds a position, or that cannot be examined for one."""

import os
import pty

import httpx

from jurat_node.rpc.methods.evidence import evidence_list
from tests.functional.support import jurat, run_jurat
from tests.provenance import samples
from tests.provenance.judge import read_by_exiftool
from tests.provenance.signing import sign
from tests.sharing.support import photo


def post(devnet, content, **query):
    token = {"authorization": f"Bearer {devnet.get_home('node1').get_token()}"}
    url = f"{devnet.get_client('node1').url}/evidence"
    return httpx.post(url, content=content, headers=token, params=query, timeout=90).json()


def answering(answer, *command, **options):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, answer)
    try:
        return run_jurat(*command, stdin=terminal, **options)
    finally:
        os.close(keyboard), os.close(terminal)


def test_a_copy_without_the_position_is_published_in_its_place(devnet, home, tmp_path):
    client, original = devnet.get_client("node1"), samples.movie(samples.loci(True))
    (path := tmp_path / "trimmed.mp4").write_bytes(original)
    add = "evidence", "add", path, *home
    before = {each.cid for each in client.call(evidence_list).items}
    refusal = jurat(*add, status=1, input="")["error"]
    assert refusal["code"] == "reveals_location" and "--remove-location" in refusal["message"]

    added = jurat(*add, "--remove-location")
    assert added["location"]["presence"] == "removed"
    assert answering(b"c\n", *add).stdout.strip() == added["cid"]
    assert {each.cid for each in client.call(evidence_list).items} - before == {added["cid"]}
    with (tmp_path / "published.mp4").open("wb") as copy:
        client.read_evidence(added["cid"], copy)
    assert read_by_exiftool(tmp_path)[0] == {"trimmed.mp4"}
    assert path.read_bytes() == original


def test_nothing_is_published_where_no_such_copy_can_be_made(devnet):
    before = devnet.get_client("node1").call(evidence_list).items
    for content in (samples.archive(samples.photo(True)), b"Rar!\x1a\x07\0"):
        assert (
            post(devnet, content, location="remove")["error"]["data"]["code"] == "reveals_location"
        )
    assert post(devnet, b"A note.", location="strip")["error"]["data"]["code"] == "invalid_value"
    assert devnet.get_client("node1").call(evidence_list).items == before


def test_a_format_that_cannot_be_examined_is_called_that(home, tmp_path):
    (path := tmp_path / "holiday.7z").write_bytes(b"7z\xbc\xaf\x27\x1c\0\4")
    add = "evidence", "add", path, *home
    assert "cannot be looked for" in answering(b"n\n", *add, status=1).stderr
    assert "cannot be looked for" in run_jurat(*add, input="").stderr


def test_a_published_file_is_checked_against_a_published_sidecar(devnet, home, tmp_path):
    sidecar = tmp_path / "a.c2pa"
    paths = sign(photo(tmp_path / "a.jpg"), sidecar=sidecar), sidecar
    file, credentials = (devnet.get_client("node1").add_evidence(path).cid for path in paths)
    report = jurat("evidence", "inspect", file, "--sidecar", credentials, *home)
    assert report["provenance"] == "valid"
