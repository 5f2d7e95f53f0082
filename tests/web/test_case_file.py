"""A case as a stranger reads it, and what a party sees before it writes to one."""

import os
import pty
import subprocess

import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import Plan
from jurat_node.rpc.methods.claim_search import claim_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import ballot_cast
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import CREDIT
from tests.functional.support import JURAT, jurat, running_devnet
from tests.sharing.cases import wait_for_phase
from tests.web.visitor import NARROW, Reader

LINK = "https://archive.example/wiki/Mill_(1931)"


@pytest.fixture(scope="module")
def town(tmp_path_factory, libraries):
    with running_devnet(tmp_path_factory.mktemp("town"), Plan(nodes=1, gateway=True)) as running:
        yield running


def contest(town, text, objection="It is not so."):
    claim = town.send("alice", PublishClaim(text, 20 * CREDIT, topic="mills")).id
    town.send("bob", FileChallenge(claim, objection))
    return claim


def decide(town, claim, choice, dissent):
    for number, seat in enumerate(wait_for_phase(town, claim, Phase.SEALING).seats):
        vote = choice if number else dissent
        town.get_client().call(ballot_cast, claim, vote, f"I {vote} it.", seat.juror.address)
    wait_for_phase(town, claim, Phase.CLOSED)


def get_exhibits(town, claim):
    return [(f.file_name, f.caption) for f in town.get_client().call(claim_get, claim).evidence]


def test_a_stranger_reads_a_reversal_and_shares_it(town, browser, axe):
    claim = contest(town, "The mill is older than the bridge.", f"It is not (see {LINK}).")
    decide(town, claim, "refute", "uphold")
    town.send("alice", Appeal(claim, "The deed was misread."))
    decide(town, claim, "uphold", "refute")
    url = town.layout.nodes[0].gateway
    with browser.new_context(**NARROW, permissions=["clipboard-read", "clipboard-write"]) as phone:
        reader = Reader(phone, axe, url)
        reader.page.goto(f"{url}/#/claims/{claim.hex()}")
        verdict = reader.card("Upheld by a jury")
        for text in ("Was refuted", "I uphold it.", "dissenting", "from refuted to upheld"):
            expect(verdict).to_contain_text(text)
        expect(reader.card("Appeal jury").get_by_text("I uphold it.").first).to_be_hidden()
        expect(reader.card("The credits").get_by_text("Staked", exact=True)).to_be_hidden()
        defence, attack = reader.main.locator(".party").all()
        expect(defence).to_contain_text("The deed was misread.")
        expect(attack.get_by_role("link", name="archive")).to_have_attribute("href", LINK)
        reader.audit()

        reader.submit("Share", "Copied")
        assert reader.page.evaluate("navigator.clipboard.readText()") == f"{url}/c/{claim.hex()}"
        town.send("carol", PublishClaim("The ferry was blue.", topic="ferries"))
        reader.follow("mills")
        reader.sees("Show all topics")
        expect(reader.main.locator(".list time").first).to_be_visible()
        expect(reader.main).not_to_contain_text("ferry")
    assert reader.mishaps == []


def test_a_draft_survives_a_reload_and_its_exhibit_is_named_as_previewed(town, visit):
    alice = visit(town, screen=NARROW)
    alice.act_as("alice")
    alice.go("publish")
    file = {"name": "from-my-source.txt", "mimeType": "text/plain", "buffer": b"We agree."}
    alice.main.get_by_label("Your claim").fill("They signed.")
    alice.main.get_by_label("Evidence files").set_input_files(file)
    alice.page.reload()
    expect(alice.main.get_by_label("Your claim")).to_have_value("They signed.")
    alice.sees("Attach again: from-my-source.txt")

    alice.main.get_by_label("Evidence files").set_input_files(file)
    preview = alice.main.locator(".preview")
    expect(preview).to_contain_text("from-my-source.txt")
    alice.main.get_by_label("Public name").fill("contract.exe")
    alice.main.get_by_label("Caption").fill("<b>Page 1</b>")
    expect(preview).to_contain_text("contract.exe: <b>Page 1</b>")
    alice.audit()
    alice.submit("Publish", "Your claim is published.")
    claim = bytes.fromhex(alice.get_id("claims"))
    assert get_exhibits(town, claim) == [("contract.exe", "<b>Page 1</b>")]
    alice.sees("contract.exe<b>Page 1</b>")
    download = alice.main.get_by_role("link", name="Download (")
    expect(download).to_have_attribute("download", "contract.exe.txt")
    assert "They signed." not in alice.page.evaluate("JSON.stringify(sessionStorage)")


def test_no_vote_is_stored_and_its_reasons_only_until_it_is_sealed(town, visit):
    claim = contest(town, "The weir is new.")
    juror = visit(town)
    juror.act_as(wait_for_phase(town, claim, Phase.SEALING).seats[0].juror.name)
    juror.go(f"claims/{claim.hex()}")
    read_storage = "JSON.stringify([sessionStorage, localStorage])"
    juror.main.get_by_label("No: refute").check()
    juror.main.get_by_label("Your assessment").fill("Moss covers it.")
    expect(juror.main.locator(".preview")).to_contain_text("No: refute the claim")
    assert "refute" not in juror.page.evaluate(read_storage)
    juror.page.reload()
    expect(juror.main.get_by_label("Your assessment")).to_have_value("Moss covers it.")
    juror.main.get_by_label("No: refute").check()
    juror.submit("Seal my ballot", "Your ballot is sealed.")
    assert "Moss" not in juror.page.evaluate(read_storage)


def test_a_script_publishes_only_the_names_that_it_gives(town, tmp_path):
    (file := tmp_path / "secret-source.txt").write_text("We agree.")
    publish = "claim", "publish", "So.", "--evidence", file, "--as", "alice"
    publish += "--home", town.get_home("node1").path
    assert get_exhibits(town, bytes.fromhex(jurat(*publish)["id"])) == [("", "")]
    named = jurat(*publish, "--exhibit", "contract.txt: Clause 2: the price")
    assert get_exhibits(town, bytes.fromhex(named["id"])) == [
        ("contract.txt", "Clause 2: the price")
    ]
    jurat(*publish, "--exhibit", "leak.txt", "--bond", "900000000", status=1)
    assert get_exhibits(town, bytes.fromhex(jurat(*publish)["id"])) == [("", "")]


def test_a_terminal_shows_a_name_before_it_is_published(town, tmp_path):
    (file := tmp_path / "secret-source.txt").write_text("We agree.")
    command = "claim", "publish", "At a terminal.", "--evidence", file, "--as", "alice"
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"a/b\n\ncontract.txt\nPage 1\n")
    asked = subprocess.run(
        [*JURAT, *command, "--home", town.get_home("node1").path],
        stdin=terminal,
        stdout=terminal,
        stderr=subprocess.PIPE,
        text=True,
        timeout=60,
        check=True,
    ).stderr
    os.close(keyboard), os.close(terminal)
    assert "[secret-source.txt]" in asked
    assert "with no slash" in asked
    [claim] = town.get_client().call(claim_list, "terminal").items
    assert get_exhibits(town, claim.id) == [("contract.txt", "Page 1")]
