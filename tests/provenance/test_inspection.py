import json
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import c2pa
import pytest
import trio

from jurat_devnet.waiting import wait_for
from jurat_node.evidence.provenance.anchors import read_anchors
from jurat_node.evidence.provenance.inspector import Inspector, UnreadableFile
from jurat_node.evidence.provenance.media import has_location
from jurat_node.system.errors import NodeError
from tests.functional.support import JURAT, jurat, run_jurat
from tests.provenance.signing import sign
from tests.sharing.support import gps_exif, listening, photo

ROOTS = "c2pa/test_cert_root_bundle.pem"


def inspect(path, **options):
    with path.open("rb") as file:
        return trio.run(Inspector(**options).report, file)


@pytest.mark.parametrize(
    ("name", "alone", "with_roots"),
    [
        ("adobe-20220124-A.jpg", "none", "none"),
        ("adobe-20220124-C.jpg", "valid", "trusted"),
        ("adobe-20220124-E-dat-CA.jpg", "tampered", "tampered"),
        ("adobe-20220124-CIE-sig-CA.jpg", "valid", "trusted"),
        ("Firefly_tabby_cat.jpg", "valid", "valid"),
    ],
)
def test_public_test_files(shared_data, name, alone, with_roots):
    for anchors, expected in ((None, alone), (shared_data / ROOTS, with_roots)):
        report = inspect(shared_data / "c2pa" / name, anchors=anchors)
        assert report.provenance == expected
        assert report.ai_generated == ("Firefly" in name)
        bad_parts = [w for w in report.warnings if "ingredient" in w and "signature is bad" in w]
        assert len(bad_parts) == ("CIE-sig" in name)


def test_the_public_file_with_a_remote_manifest(shared_data):
    """It names a stranger's server, so it is opened only where there is no network."""
    offline = ["unshare", "--map-root-user", "--net"]
    if not shutil.which("unshare") or subprocess.run([*offline, "true"]).returncode:
        pytest.skip("this system cannot make a network namespace")
    command = [*offline, *JURAT, "evidence", "inspect", shared_data / "c2pa/cloud.jpg", "--json"]
    for anchors in ([], ["--anchors", shared_data / ROOTS]):
        assert json.loads(subprocess.check_output([*command, *anchors]))["provenance"] == "remote"


def test_a_remote_manifest_is_not_fetched(tmp_path):
    with listening() as server:
        xmp = (
            '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/'
            '22-rdf-syntax-ns#"><rdf:Description xmlns:dcterms="http://purl.org/dc/terms/" '
            f'dcterms:provenance="{server.url}"/></rdf:RDF></x:xmpmeta>'
        )
        path = photo(tmp_path / "remote.jpg", xmp=xmp.encode())
        report = jurat("evidence", "inspect", path)
        assert (report["provenance"], report["remote_url"]) == ("remote", server.url)
        assert server.requests == []

        # Left to its defaults c2pa does call the server, so silence above means something.
        stock = "import c2pa, sys; c2pa.Reader(sys.argv[1])"
        direct = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
        subprocess.run([sys.executable, "-c", stock, path], capture_output=True, env=direct)
        assert server.requests


def test_ai_in_an_ingredient_marks_the_whole(tmp_path):
    part = sign(photo(tmp_path / "dream.jpg"), source="trainedAlgorithmicMedia")
    report = inspect(sign(photo(tmp_path / "collage.jpg"), part=part))
    assert (report.provenance, report.ai_generated, report.warnings) == ("valid", True, ())
    assert [edit.by_ai for edit in report.edits] == [False]
    assert [(each.title, each.ai_generated) for each in report.ingredients] == [("dream.jpg", True)]


def test_an_old_certificate_is_no_forgery(tmp_path):
    def sign_just_in_time():
        with suppress(c2pa.C2paError.Signature):  # It will not sign once the time has passed.
            return sign(photo(tmp_path / "old.jpg"), until=datetime.now(UTC) + timedelta(seconds=1))

    path = wait_for("a signature", sign_just_in_time)
    wait_for("the certificate to expire", lambda: inspect(path).provenance == "expired")
    path.write_bytes(path.read_bytes()[:-10] + bytes(8) + b"\xff\xd9")
    assert inspect(path).provenance == "tampered"


def test_a_signer_cannot_write_to_the_terminal(tmp_path):
    path = sign(photo(tmp_path / "a.jpg"), name="\x1b[2J[red]Cam")
    shown = run_jurat("evidence", "inspect", path).stdout
    assert "\\x1b[2J[red]Cam" in shown and "\x1b" not in shown


def test_a_truncated_image_is_called_that(tmp_path):
    plain, signed = photo(tmp_path / "plain.jpg"), sign(photo(tmp_path / "signed.jpg"))
    plain.write_bytes(plain.read_bytes()[:-200])
    assert "truncated" in inspect(plain).warnings[0]
    signed.write_bytes(signed.read_bytes()[:-200])
    report = inspect(signed)
    assert report.provenance == "tampered" and "truncated" in report.warnings[0]
    signed.write_bytes(signed.read_bytes()[:500])
    assert "truncated" in jurat("evidence", "inspect", signed, status=1)["error"]["message"]


def test_the_child_has_limits(tmp_path):
    path = photo(tmp_path / "a.jpg")
    with pytest.raises(UnreadableFile, match="more than 0 s"):
        inspect(path, max_seconds=0)
    if sys.platform == "linux":
        with pytest.raises(UnreadableFile, match="1 MiB of memory"):
            inspect(path, max_memory_bytes=2**20)


def test_anchors_are_read_as_people_save_them(shared_data, tmp_path):
    text, copy = (shared_data / ROOTS).read_text(), tmp_path / "roots.pem"
    copy.write_text("Our roots\n" + text, encoding="utf-16", newline="\r\n")
    assert read_anchors(copy) == read_anchors(shared_data / ROOTS)
    for damaged in ("", text[:-100], text.replace("MII", "AAA", 1)):
        copy.write_text(damaged)
        with pytest.raises(NodeError, match="certificate"):
            read_anchors(copy)


def is_located(path):
    with path.open("rb") as file:
        return has_location(file)


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tiff"])
def test_gps_in_a_photo(tmp_path, suffix):
    assert is_located(photo(tmp_path / f"here.{suffix}", exif=gps_exif()))
    assert not is_located(photo(tmp_path / f"nowhere.{suffix}"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"\0\0\0\x18ftypheic....\0\0\0\x06" + gps_exif(), True),
        (b"\0\0\0\x18ftypqt  ....\xa9xyz+12.5822+065.7225/", True),
        (b'<rdf:Description exif:GPSLatitude="12,34.9N"/>', True),
        (b"Profits moved by +12.50+100.25 in the GPSLatitude division.", False),
        (b"Exif\0\0II*\0\xff\xff", False),
        (b"", False),
    ],
)
def test_gps_in_other_files(tmp_path, content, expected):
    (tmp_path / "file").write_bytes(content)
    assert is_located(tmp_path / "file") == expected
