"""Sound Content Credentials are called that, however they are kept and whoever signed them."""

import zipfile
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import c2pa
import pytest
from cryptography.x509 import ObjectIdentifier

from jurat_devnet.waiting import wait_for
from jurat_node.evidence.provenance.credentials import read_credentials
from tests.functional.support import jurat
from tests.programs import require_program
from tests.provenance.signing import ROOT_KEY, SOURCES, make_root, sign
from tests.provenance.stamping import time_stamp_authority
from tests.sharing.support import photo

DRAWING = '<svg xmlns="http://www.w3.org/2000/svg"><text>Nine cranes</text></svg>'
CAPTURED = {"action": "c2pa.created", "digitalSourceType": SOURCES + "digitalCapture"}
DREAMT = {"action": "c2pa.edited", "digitalSourceType": SOURCES + "trainedAlgorithmicMedia"}


def read(path, anchors=""):
    with path.open("rb") as file:
        return read_credentials(file, anchors)


@pytest.mark.parametrize("prologue", ["", '\ufeff<?xml version="1.0"?>\r\n<!-- Drawn -->\r\n'])
def test_a_drawing_is_checked(tmp_path, prologue):
    (path := tmp_path / "a.svg").write_bytes((prologue + DRAWING).encode())
    assert read(path).provenance == "none"
    report = read(sign(path, source="trainedAlgorithmicMedia"))
    assert (report.provenance, report.ai_generated) == ("valid", True)
    path.write_bytes(path.read_bytes().replace(b"Nine cranes", b"Five cranes"))
    assert read(path).provenance == "tampered"


@pytest.mark.parametrize(
    "text",
    [f"<!DOCTYPE html><p>On c2pa<br>{DRAWING}</div>", "<svg ><g></text>", "PK\3\4 cut short"],
)
def test_a_page_or_a_flawed_unsigned_file_has_no_credentials(tmp_path, text):
    (path := tmp_path / "a").write_text(text)
    assert read(path).provenance == "none"


def test_an_office_document_is_checked(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.docx", "w") as document:
        document.writestr("word/document.xml", "Nine cranes")
    assert read(path).provenance == "none"
    assert read(sign(path)).provenance == "valid"
    path.write_bytes(path.read_bytes().replace(b"Nine cranes", b"Five cranes"))
    assert read(path).provenance == "tampered"


@pytest.mark.parametrize(
    "usage", ["1.3.6.1.4.1.62558.2.1", "1.3.6.1.5.5.7.3.36", "1.3.6.1.4.1.311.76.59.1.9"]
)
def test_a_certificate_for_claims_or_documents_is_sound(tmp_path, usage):
    path = sign(photo(tmp_path / "a.jpg"), usage=ObjectIdentifier(usage))
    assert read(path).provenance == "valid"
    assert read(path, make_root(ROOT_KEY)).provenance == "trusted"


@pytest.mark.parametrize(
    "actions",
    [
        {"actions": [CAPTURED | {"related": [DREAMT]}]},
        {"actions": [CAPTURED, {"action": "c2pa.edited"}], "templates": [DREAMT]},
        {"actions": [CAPTURED, {"action": "c2pa.edited"}], "templates": [DREAMT | {"action": "*"}]},
    ],
)
def test_ai_in_a_related_action_or_a_template(tmp_path, actions):
    report = read(sign(photo(tmp_path / "a.jpg"), actions=actions))
    assert report.ai_generated
    assert [edit.by_ai for edit in report.edits] == [False, True]


def test_a_file_is_checked_against_its_sidecar(tmp_path):
    sidecar = tmp_path / "crane [1].c2pa"
    path = sign(photo(tmp_path / "crane [1].jpg"), sidecar=sidecar)
    assert jurat("evidence", "inspect", path)["provenance"] == "valid"
    assert jurat("evidence", "inspect", sidecar)["provenance"] == "valid"
    assert "sidecar" in read(sidecar).meaning

    other = photo(tmp_path / "crane [1].png")
    assert jurat("evidence", "inspect", other, "--sidecar", sidecar)["provenance"] == "tampered"
    assert "--sidecar" in jurat("evidence", "inspect", sidecar, status=1)["error"]["message"]
    refusal = jurat("evidence", "inspect", path, "--sidecar", other, status=1)["error"]
    assert "manifest store" in refusal["message"]


def test_a_lapsed_certificate_with_a_time_stamp_names_the_missing_root(tmp_path):
    def sign_just_in_time():
        until = datetime.now(UTC) + timedelta(seconds=2)
        with suppress(c2pa.C2paError.Signature):  # It will not sign once the time has passed.
            path = sign(photo(tmp_path / "old.jpg"), until=until, authority=authority)
            return read(path, authority.root).provenance == "valid" and path

    with time_stamp_authority(require_program("openssl"), tmp_path) as authority:
        path = wait_for("a signature", sign_just_in_time)
    wait_for("the certificate to expire", lambda: read(path).provenance == "expired")
    assert "time-stamp authority's root is missing" in read(path).warnings[-1]
    report = read(path, authority.root + make_root(ROOT_KEY))
    assert (report.provenance, report.warnings) == ("trusted", ())
