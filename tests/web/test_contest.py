"""A claim's whole life, played through the pages of two nodes."""

from playwright.sync_api import expect

from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import panel_get
from jurat_node.rpc.methods.reviewers import review_enlist
from jurat_protocol.juries.model import Phase, SeatStatus
from tests.functional.support import jurat
from tests.sharing.cases import vote, wait_for_phase
from tests.sharing.support import photo
from tests.web.visitor import NARROW

CLAIM = "The fictional Quillhaven clock tower is the tallest in the county."


def test_claim_challenge_ballots_verdict_review_and_payout(devnet, visit, tmp_path):
    alice, bob = visit(devnet, "node1"), visit(devnet, "node2", screen=NARROW)
    desks = {"node1": visit(devnet, "node1"), "node2": visit(devnet, "node2", screen=NARROW)}
    enlist_reviewers(devnet, desks["node1"])
    claim = publish(alice, photo(tmp_path / "tower.png"))
    challenge(bob, tmp_path / "survey.txt")
    alice.sees("The mill's chimney is taller.")
    alice.sees("Survey: chimney 41 m, tower 38 m.")

    step_down(devnet, desks, wait_for_phase(devnet, claim, Phase.SEALING).seats[0])
    seats = devnet.get_client().call(panel_get, claim).seats
    for number, seat in enumerate(each for each in seats if each.status is SeatStatus.SEATED):
        cast_ballot(devnet, desks, seat, "Refute the claim" if number else "Uphold the claim")

    for party in (alice, bob):
        party.sees("Refuted by a jury")
        party.sees("1 voted to uphold it and 4 to refute it. The case is not over")
        party.audit()
    review(desks["node1"])
    alice.sees("Reviewers found it: sound")

    devnet.advance(devnet.get_client().call(claim_get, claim).challenges[0].settles.left)
    bob.sees("This is beyond appeal.")
    expect(bob.card("The credits")).to_contain_text("bob · veracity bond: winner's share48")
    with bob.page.expect_download() as download:
        bob.follow("Download the proof")
    proved = jurat("proof", "verify", download.value.path(), "--genesis", devnet.layout.genesis)
    assert (proved["claim"], proved["verdict"]) == (claim.hex(), "refuted")


def test_bonding_later_and_appealing(devnet, visit):
    carol, dave = visit(devnet, "node1"), visit(devnet, "node2")
    carol.act_as("carol")
    carol.go("publish")
    carol.main.get_by_label("Your claim").fill("The invented quay was repaved in May.")
    carol.submit("Publish", "Your claim is published.")
    claim = carol.get_id("claims")
    carol.unfold("Back it with a bond").get_by_label("Bond").fill("20")
    carol.submit("Stake the bond", "Your claim is bonded.")
    dave.act_as("dave")
    dave.go(f"claims/{claim}")
    dave.unfold("Challenge this claim").get_by_label("Why").fill("It was June.")
    dave.submit("Stake 20 credits and challenge", "on the record")
    devnet.agree()
    vote(devnet, wait_for_phase(devnet, bytes.fromhex(claim), Phase.SEALING), "It was June.")

    carol.go("inbox")
    expect(offer := carol.card("You can appeal")).to_contain_text("for a bond of 40 credits")
    carol.audit()
    offer.get_by_role("link", name="Read the verdict").click()
    appeal = carol.unfold("Appeal the verdict")
    expect(appeal).to_contain_text("If a new jury of 11 sides with you")
    expect(appeal).to_contain_text("keep the 20 credits that you stand to lose, you win 12 credits")
    dave.sees("Refuted by a jury")
    expect(dave.main).not_to_contain_text("Appeal the verdict")
    appeal.get_by_label("What did the jury get wrong?").fill("The invoice says May.")
    carol.submit("Stake 40 credits and appeal", "Your appeal is filed.")
    expect(dave.card("Appeal jury")).to_contain_text("11 seats")
    dave.sees("The invoice says May.")
    dave.go("inbox")
    dave.sees("The verdict that you won has been appealed.")
    expect(dave.card("Your open cases")).to_contain_text("The invented quay")


def enlist_reviewers(devnet, desk):
    desk.act_as("operator1")
    desk.go("inbox")
    desk.submit("Offer to review", "You can now be drawn to review.")
    desk.sees("Pause reviewing")
    devnet.get_client("node2").call(review_enlist, devnet.get_account("operator2").address)


def publish(alice, picture):
    alice.follow("Publish a claim")
    alice.main.get_by_label("Your claim").fill(CLAIM)
    alice.main.get_by_label("Evidence files").set_input_files(picture)
    alice.main.get_by_label("Bond").fill("80")
    alice.sees("You win 48 credits")
    alice.sees("You lose 80 credits")
    alice.audit()
    alice.submit("Publish", "Your claim is published.")
    return bytes.fromhex(alice.get_id("claims"))


def challenge(bob, survey):
    bob.follow(CLAIM)
    picture = bob.main.get_by_role("img", name="A picture given as evidence")
    expect(picture).to_have_js_property("naturalWidth", 256)
    survey.write_text("Survey: chimney 41 m, tower 38 m.")
    form = bob.unfold("Challenge this claim")
    form.get_by_label("Why is the claim wrong?").fill("The mill's chimney is taller.")
    form.get_by_label("Evidence files").set_input_files(survey)
    expect(form).to_contain_text("You win 48 credits")
    bob.submit("Stake 80 credits and challenge", "It is on the record.")


def open_duty(devnet, desks, seat):
    juror = devnet.get_account(seat.juror.address)
    desk = desks[juror.node]
    desk.act_as(juror.name)
    desk.go("inbox")
    duty = desk.card("Judge a claim").filter(has_text=CLAIM)
    for text in ("Voting in secret", "Deadlinein ", "Penalty1.6 credits"):
        expect(duty).to_contain_text(text)
    return desk, duty


def step_down(devnet, desks, seat):
    desk, duty = open_duty(devnet, desks, seat)
    desk.audit()
    desk.submit("Step down", "You have stepped down.", duty)
    expect(duty).to_have_count(0)
    devnet.agree()


def cast_ballot(devnet, desks, seat, choice):
    desk, duty = open_duty(devnet, desks, seat)
    duty.get_by_role("link", name="Read and vote").click()
    desk.main.get_by_label(choice).check()
    desk.main.get_by_label("Your assessment").fill(f"{seat.juror.name} has read the survey.")
    if choice == "Uphold the claim":
        desk.audit()
    desk.submit("Seal my ballot", "Your ballot is sealed. You need not stay online")


def review(desk):
    desk.act_as("operator1")
    desk.go("inbox")
    assignments = desk.card("Review an assessment").filter(has_text=CLAIM)
    expect(assignments).to_have_count(5)
    desk.audit()
    assignments.first.get_by_label("Yes").check()
    desk.submit("Send my rating", "Your rating is in", assignments.first)
    expect(assignments).to_have_count(4)
