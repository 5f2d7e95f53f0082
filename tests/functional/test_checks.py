"""A check, from the command line to each place where its page is looked up."""

import httpx
import pytest

from jurat_devnet.layout import Plan
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.deny import deny_add
from jurat_node.rpc.methods.exports import export_claim_review
from jurat_node.views.deny.screen import WITHHELD
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import CREDIT, MINUTE
from tests.functional.support import jurat, jurat_as, run_jurat, running_devnet
from tests.sharing.cases import vote, wait_for_phase

LIE, TRUTH = "https://foghorn.example/water", "https://library.example/report"


@pytest.fixture(scope="module")
def devnet(tmp_path_factory):
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(nodes=1, gateway=True)) as running:
        yield running


def get_balance(devnet, name):
    return devnet.get_client().call(account_get, devnet.get_account(name).address).balance


def test_unanswered_checks_refute_a_lie_and_cost_whoever_doubts_a_truth(devnet, tmp_path):
    home, before = devnet.get_home("node1"), get_balance(devnet, "bob")
    options = ("--stance", "false", "--bond", "50", "--speaker", "The Foghorn", "--url")
    lie, truth = (
        bytes.fromhex(jurat_as(devnet, checker, "check", "publish", quote, *options, url)["id"])
        for checker, quote, url in (("alice", "It is foul.", LIE), ("bob", "Loans rose.", TRUTH))
    )
    devnet.advance(10 * MINUTE)
    for claim, choice in ((lie, "refute"), (truth, "uphold")):
        vote(devnet, wait_for_phase(devnet, claim, Phase.SEALING), "I read the page.", choice)
    devnet.advance(10 * MINUTE)

    assert get_balance(devnet, "bob") == before - 50 * CREDIT
    assert jurat("lookup", f"{LIE}?utm_source=x", "--home", home.path)["standing"] == "refuted"
    gateway = devnet.get_node("node1").gateway
    found = [httpx.get(f"{gateway}/lookup", params={"url": url}).json() for url in (LIE, TRUTH)]
    assert [each["standing"] for each in found] == ["refuted", "upheld"]
    page = httpx.get(f"{gateway}/c/{lie.hex()}").text
    assert all(each in page for each in ("Refuted by a jury", "The Foghorn", "Checked by"))
    review = devnet.get_client().call(export_claim_review, lie)
    assert review["reviewRating"]["alternateName"] == "Refuted"
    assert review["itemReviewed"]["appearance"]["url"] == LIE

    proof = tmp_path / "proof.json"
    proved = jurat("proof", "export", lie.hex(), "-o", proof, "--home", home.path)
    assert proved["quotation"]["speaker"] == "The Foghorn"
    proof.write_text(proof.read_text().replace("The Foghorn", "The Lantern"))
    refusal = jurat("proof", "verify", proof, "--genesis", home.genesis_file, status=1)
    assert "not the one that the jury judged" in refusal["error"]["message"]

    shown = " ".join(run_jurat("check", "show", lie.hex(), "--home", home.path).stdout.split())
    assert "refuted, checked as false" in shown
    assert "The Foghorn" in shown
    listed = jurat("check", "list", "--home", home.path)["items"]
    assert [each["id"] for each in listed] == [truth.hex(), lie.hex()]


def test_denying_a_check_or_a_correction_hides_nothing_else(devnet):
    old, new = (devnet.send("carol", PublishClaim(text)).id for text in ("In 1931.", "In 1934."))
    jurat_as(devnet, "carol", "claim", "correct", old.hex(), new.hex(), "--yes")
    denied, kept = (
        devnet.send("carol", PublishCheck(text, Stance.FALSE, CREDIT, "The mayor")).id
        for text in ("A slander.", "A boast.")
    )
    client = devnet.get_client()
    client.call(deny_add, [new.hex(), denied.hex()])
    old, denied, kept = (client.call(claim_get, each) for each in (old, denied, kept))
    assert (old.text, old.newer.text) == ("In 1931.", WITHHELD)
    assert (denied.text, denied.check.speaker) == (WITHHELD, WITHHELD)
    assert kept.check.speaker == "The mayor"
