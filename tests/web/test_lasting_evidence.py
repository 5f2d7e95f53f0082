"""A capture and an Aqua record, as a juror on another node sees them."""

import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import PHRASE
from jurat_node.client import RpcError
from jurat_node.evidence.capture.saving import capture
from jurat_node.rpc.methods.evidence import evidence_inspect
from jurat_node.wallet.keystore import derive_secret
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT
from tests.capture.site import HTML, serving
from tests.provenance import samples
from tests.provenance.aqua import Version3

PAGE = (
    b"<title>Tides</title><script>alert(1)</script><img src=/pixel onerror=alert(2)>"
    b"<p>Closed &lt;script>alert(3)&lt;/script>" + b"<p>And so on." * 100 + b"<p>The last line."
)


def test_a_juror_reads_a_capture_and_an_aqua_record(devnet, visit, tmp_path):
    client = devnet.get_client("node1")
    page, photo, other, table, record = (tmp_path / name for name in "abcde")
    with serving() as site:
        site.pages = {"/": (200, HTML, PAGE), "/photo": (200, {}, samples.photo(True))}
        capture(site.url, page, allow_private=True)
        capture(f"{site.url}/photo", photo, allow_private=True)
    with pytest.raises(RpcError, match="holds GPS coordinates"):
        client.add_evidence(photo)

    other.write_bytes(b"Another file.")
    table.write_bytes(b"The tide table.")
    member = Key(derive_secret(PHRASE, 0))
    signed = Version3().file(table.read_bytes()).sign(member).sign().witness()
    record.write_bytes(signed.encode())
    cids = tuple(client.add_evidence(path).cid for path in (page, other, record, table))
    signers = client.call(evidence_inspect, cids[3], cids[2]).aqua.signers
    assert [each.membership for each in signers] == ["member", "none"]

    claim = devnet.send("alice", PublishClaim("The harbour was closed.", CREDIT, cids)).id
    juror = visit(devnet, "node2")
    juror.go(f"claims/{claim.hex()}")
    files = juror.main.locator(".file")
    for phrase in ("only its maker's word", "Closed <script>alert(3)</script>", site.url):
        expect(files.nth(0)).to_contain_text(phrase)
    expect(juror.unfold("Read the whole text")).to_contain_text("The last line.")
    expect(files.nth(0).locator("img, script")).to_have_count(0)
    for phrase in ("Checked against file 4", ", a member", "not a member", "claimed, not checked"):
        expect(files.nth(2)).to_contain_text(phrase)
    juror.audit()
