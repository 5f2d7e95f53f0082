"""Betting, vouching, typing through live updates, and uploading."""

import re

from playwright.sync_api import expect

from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES
from jurat_node.rpc.methods.evidence import evidence_list
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.values import CREDIT
from tests.provenance import samples
from tests.provenance.judge import read_by_exiftool
from tests.sharing.support import gps_exif, photo

URL = "https://free-lighthouses.example/"
C2PA = {
    "adobe-20220124-A.jpg": ["No Content Credentials"],
    "adobe-20220124-C.jpg": ["Signed by an unknown source", "Signed byC2PA Signer", "Edits"],
    "adobe-20220124-E-dat-CA.jpg": ["Changed after signing", "Rely on nothing"],
    "adobe-20220124-CIE-sig-CA.jpg": ["Signed by an unknown source", "Made from", "ingredient"],
    "Firefly_tabby_cat.jpg": ["Made with AI"],
    "cloud.jpg": ["Credentials kept elsewhere", "They were not fetched"],
}


def test_betting_and_selling(devnet, visit):
    alice = visit(devnet)
    alice.go("markets")
    alice.main.get_by_label("Link").fill(URL)
    alice.press("Look it up")
    alice.unfold("Place a bet")
    bet(alice, "12")
    alice.sees("The market puts spam at 100%")
    devnet.send("bob", PlaceBet(Side.UP, 12 * CREDIT, url=URL))
    alice.sees("The market puts spam at 50%")
    bet(alice, "2")
    expect(alice.main.locator(".chart circle")).to_have_count(3)
    alice.submit("Sell “Spam”", "Your shares are sold.")
    expect(alice.main.locator(".chart circle")).to_have_count(4)
    expect(alice.card("Your bets")).to_contain_text("You put in14 credits")


def test_a_flag_with_a_reason_reaches_the_authors_inbox(devnet, visit):
    claim = devnet.send("alice", PublishClaim("Lighthouses, free to all who write.")).id
    bob = visit(devnet, "node2")
    bob.go(f"claims/{claim.hex()}")
    bob.unfold("Place a bet")
    bob.main.get_by_label("Spam", exact=True).check()
    bob.main.get_by_label("Why, if you care to say").fill("<b>An advert.</b>")
    bet(bob, "2")
    bob.sees("1 account, 2 credits")
    expect(bob.card("Why it is flagged")).to_contain_text("<b>An advert.</b>")
    alice = visit(devnet)
    alice.go("inbox")
    alice.sees("Your claim is flagged as spam, by bets of 2 credits against 0.")


def bet(bettor, amount):
    bettor.main.get_by_label("Spam", exact=True).check()
    bettor.main.get_by_label("Your bet").fill(amount)
    bettor.sees(re.compile(f"You lose [^Y]*{amount} credits"))
    bettor.submit("Place the bet", "Your bet is placed.")


def test_vouching(devnet, visit):
    alice = visit(devnet)
    alice.go("people")
    alice.main.get_by_label("Name or address").fill("juror2b")
    alice.press("Show")
    alice.submit("Vouch", "Your vote is recorded.")
    edge = alice.main.get_by_role("link", name="alice: vouch received")
    expect(edge).to_be_visible()
    alice.submit("Withdraw it", "Your vote is recorded.")
    expect(edge).to_have_count(0)


def test_typing_survives_live_updates_and_refusals(devnet, visit):
    claim = devnet.send("bob", PublishClaim("An invented tide table is right.", 5 * CREDIT)).id
    alice = visit(devnet)
    alice.go(f"claims/{claim.hex()}")
    reason = alice.unfold("Challenge this claim").get_by_label("Why")
    reason.press_sequentially("Half sentence")
    for _ in " sentence":
        reason.press("ArrowLeft")

    devnet.send("dave", FileChallenge(claim, "Dave was quicker."))
    alice.sees("Dave was quicker.")
    alice.sees("Voting in secret")
    alice.page.keyboard.type(" a")
    expect(reason).to_have_value("Half a sentence")

    alice.go("publish")
    alice.main.get_by_label("Your claim").fill("Too dear.")
    alice.main.get_by_label("Bond").fill("1,5")
    alice.sees("'1,5' is not an amount")
    alice.main.get_by_label("Bond").fill("99999")
    alice.press("Publish")
    expect(alice.main.get_by_role("alert")).to_contain_text("99999")
    expect(alice.main.get_by_label("Your claim")).to_have_value("Too dear.")
    alice.go(f"claims/{claim.hex()}")
    expect(reason).to_have_value("Half a sentence")


def test_gps_coordinates_go_out_only_with_consent(devnet, visit, tmp_path):
    alice, client = visit(devnet), devnet.get_client("node1")
    before = client.call(evidence_list).items
    alice.go("publish")
    alice.main.get_by_label("Your claim").fill("A fictional photo was taken here.")
    files = [photo(tmp_path / "plain.jpg"), photo(tmp_path / "home.jpg", exif=gps_exif())]
    alice.main.get_by_label("Evidence files").set_input_files(files)
    alice.sees("This file holds GPS coordinates.")
    alice.audit()
    alice.press("Publish")
    alice.sees("home.jpg is not published.")
    assert client.call(evidence_list).items == before

    alice.main.get_by_label("Publish it as it is").check()
    alice.submit("Publish", "Your claim is published.")
    expect(alice.main.get_by_role("img", name="A picture given as evidence")).to_have_count(2)


def test_a_refused_claim_leaves_no_file_and_a_large_one_is_never_sent(devnet, visit, tmp_path):
    alice, client = visit(devnet), devnet.get_client("node1")
    before = client.call(evidence_list).items
    (note := tmp_path / "note.txt").write_text("For a claim that is refused.")
    with (film := tmp_path / "long.mov").open("wb") as sparse:
        sparse.truncate(MAX_EVIDENCE_BYTES + 1)
    alice.go("publish")
    alice.main.get_by_label("Your claim").fill("A fictional film was shot here.")
    alice.main.get_by_label("Evidence files").set_input_files([note, film])
    alice.sees("Above the limit")
    alice.press("Publish")
    alice.sees("long.mov is too large.")
    alice.press("Remove long.mov")
    refusal = {"message": "The rules say no.", "data": {"code": "insufficient_funds"}}
    alice.intercept("record_send", json={"error": refusal})
    alice.press("Publish")
    alice.sees("The rules say no.")
    assert client.call(evidence_list).items == before


def test_a_copy_without_the_coordinates_can_go_out_instead(devnet, visit, tmp_path):
    alice, client = visit(devnet), devnet.get_client("node1")
    before = {each.cid for each in client.call(evidence_list).items}
    alice.go("publish")
    alice.main.get_by_label("Your claim").fill("A fictional video was made somewhere.")
    (video := tmp_path / "quay.mkv").write_bytes(samples.matroska(True))
    (closed := tmp_path / "more.7z").write_bytes(b"7z\xbc\xaf\x27\x1c\0\4")
    alice.main.get_by_label("Evidence files").set_input_files([video, closed])
    alice.sees("GPS coordinates cannot be looked for in a file of this format.")
    alice.main.get_by_role("button", name="Remove more.7z").click()
    alice.main.get_by_label("Publish a copy without the coordinates").check()
    alice.submit("Publish", "Your claim is published.")
    (cid,) = {each.cid for each in client.call(evidence_list).items} - before
    with (tmp_path / "published.mkv").open("wb") as copy:
        client.read_evidence(cid, copy)
    assert read_by_exiftool(tmp_path)[0] == {"quay.mkv"}


def test_provenance_in_plain_words(devnet, visit, shared_data):
    client = devnet.get_client("node1")
    cids = tuple(client.add_evidence(shared_data / "c2pa" / name, True).cid for name in C2PA)
    claim = devnet.send("alice", PublishClaim("Six test pictures.", CREDIT, cids)).id
    juror = visit(devnet, "node2")
    juror.go(f"claims/{claim.hex()}")
    for place, phrases in enumerate(C2PA.values()):
        for phrase in phrases:
            expect(juror.main.locator(".file").nth(place)).to_contain_text(phrase)
    juror.audit()
