import io
import json
from types import SimpleNamespace

import pytest
import trio

from jurat_node.evidence.provenance.aqua.records import UnreadableRecord, check_record, is_record
from jurat_node.evidence.provenance.inspector import Inspector
from jurat_node.evidence.provenance.paths import report_on_path
from jurat_node.evidence.provenance.report import Provenance, Report
from jurat_node.views.provenance import mark_members
from jurat_protocol.signatures import Key
from tests.functional.support import run_jurat
from tests.provenance.aqua import EDWARDS_DID, ETHEREUM, ETHEREUM_DID, NIST_DID, Version3, Version4
from tests.provenance.signing import sign
from tests.sharing.support import photo

FILE = b"The tide table."
SUITES = {
    "ethereum:eip-191": ETHEREUM_DID,
    "ed25519": EDWARDS_DID,
    "ecdsa:p256": NIST_DID,
    "webauthn:p256": NIST_DID,
}
SAMPLES = {
    "3 scalar": Version3().file(FILE).sign().witness(),
    "3 tree": Version3("tree").file(FILE).sign().witness(),
    "4 scalar": Version4().file(FILE).sign().witness(),
    "4 tree with BLAKE3": Version4("tree", 0x1E).file(FILE).sign().witness(),
}


def check(record, file=FILE):
    return check_record(record if isinstance(record, bytes) else record.encode(), io.BytesIO(file))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_record_holds_for_its_own_file(name):
    record = check(SAMPLES[name])
    assert (record.result, record.version, record.revisions) == ("valid", int(name[0]), 3)
    assert [(each.did, each.covers_file) for each in record.signers] == [(ETHEREUM_DID, True)]
    assert [each.status for each in record.witnesses] == ["claimed, not checked"]
    other = check(SAMPLES[name], FILE.replace(b"t", b"s", 1))
    assert other.result == "other_file" and not other.signers[0].covers_file
    assert check_record(SAMPLES[name].encode()).result == "alone"


@pytest.mark.parametrize("name", SAMPLES)
def test_no_byte_of_the_revisions_can_be_changed(name):
    content = SAMPLES[name].encode()
    for at in range(content.index(b'"file_index"')):
        changed = content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]
        try:
            record = check(changed)
        except UnreadableRecord:
            continue
        assert record.result == "tampered" and record.problems and not record.signers, at


@pytest.mark.parametrize("suite", [*SUITES, "jws"])
def test_each_kind_of_signature_holds_only_for_what_it_signed(suite):
    if suite == "jws":
        signed, forged = Version3().file(FILE).sign_jws(), Version3().file(b"Lies.")
        names = "signature", "signature_type", "signature_public_key"
    else:
        signed, forged = Version4().file(FILE).sign(suite), Version4().file(b"Lies.")
        names = "signature", "signer"
    assert check(signed).signers[0].did == SUITES.get(suite, EDWARDS_DID)
    copied = {name: signed.revisions[signed.tip][name] for name in names}
    forged.add("signature" if suite == "jws" else "scalar", **copied)
    assert "not its signer's" in check(forged, b"Lies.").problems[0]


def test_a_signer_cannot_give_the_name_of_another():
    for record in (
        Version3().file(FILE).sign(Key(b"\1" * 32), claimed=ETHEREUM.address),
        Version4().file(FILE).sign("ed25519", claimed=ETHEREUM_DID),
        Version4().file(FILE).sign(claimed="did:pkh:eip155:1:0x" + "12" * 20),
    ):
        assert "not its signer's" in check(record).problems[0]


@pytest.mark.parametrize("version", [Version3, Version4])
def test_a_file_that_is_added_after_a_signature_does_not_borrow_it(version):
    record = version().file(FILE).sign().file(b"Lies.")
    added, first = check(record, b"Lies."), check(record)
    assert (added.result, added.signers[0].covers_file) == ("valid", False)
    assert (first.result, first.signers[0].covers_file) == ("superseded", True)
    del record.revisions[next(iter(record.revisions))]
    assert "that the record lacks" in check(record, b"Lies.").problems[0]


def test_a_kind_of_signature_that_is_not_checked_names_no_signer():
    record = check(Version3().file(FILE).add("signature", signature="", signature_type="p12"))
    assert (record.signers, record.unchecked) == ((), ("a signature of the kind `p12`",))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_as_an_editor_saves_it(encoding):
    text = json.dumps(json.loads(SAMPLES["3 scalar"].encode()), indent=4, sort_keys=True)
    content = text.replace("\n", "\r\n").encode(encoding)
    assert is_record(content) and check(content).result == "valid"


def test_what_cannot_be_read_names_its_cause():
    content = SAMPLES["3 scalar"].encode()
    for changed, cause in (
        (content.replace(b"/v3/", b"/v1/"), "neither version 3 nor version 4"),
        (content.replace(b'"file_nonce"', b'"file_hash"'), "a name twice"),
        (content[:-9], "not valid JSON"),
        (json.dumps({"revisions": dict.fromkeys(range(1001))}).encode(), "1 to 1,000"),
    ):
        with pytest.raises(UnreadableRecord, match=cause):
            check(changed)


@pytest.mark.parametrize(
    ("exists", "key", "membership"),
    [(False, None, "none"), (True, ETHEREUM.address, "member"), (True, bytes(20), "former_key")],
)
def test_whether_a_signer_is_a_member(exists, key, membership):
    report = Report(Provenance.NONE, "", aqua=check(Version3().file(FILE).sign().sign_jws()))
    marked = mark_members(report, {ETHEREUM.address: SimpleNamespace(exists=exists, key=key)}.get)
    assert [each.membership for each in marked.aqua.signers] == [membership, "none"]


def test_a_record_is_found_beside_its_file_along_with_credentials(tmp_path):
    path = sign(photo(tmp_path / "a.jpg"), sidecar=tmp_path / "a.c2pa")
    record = path.with_name(f"{path.name}.aqua.json")
    record.write_bytes(Version4().file(path.read_bytes()).sign().witness().encode())
    printed = run_jurat("evidence", "inspect", path, "--home", tmp_path / "no node").stdout
    assert printed.split().count("valid") == 2 and "claimed, not checked" in printed
    assert "no node runs to say whether it is a member" in printed
    assert trio.run(report_on_path, Inspector(), record).aqua.result == "valid"

    record.write_bytes(record.read_bytes()[:-9])
    report = trio.run(report_on_path, Inspector(), path)
    assert (report.provenance, report.aqua) == ("valid", None)
    assert "not valid JSON" in report.warnings[0]
