"""Checking a statement, and correcting a claim, on the page."""

from jurat_devnet.seeding.fiction import CHECKS
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.waivers import WaiveAppeal
from jurat_protocol.juries.model import Phase
from tests.sharing.cases import vote, wait_for_phase


def test_a_link_s_page_leads_to_a_check_which_can_be_found_misquoted(visit, devnet):
    refuted, upheld = CHECKS
    alice = visit(devnet)
    alice.act_as("alice")
    alice.go(f"search?q={upheld.url}")
    alice.sees("What it says: Upheld")
    alice.follow(upheld.text)
    alice.sees("The jury sided against the checker.")
    alice.go(f"search?q={refuted.url}")
    alice.sees("What it says: Refuted")
    alice.audit()

    alice.follow("Check a statement here")
    alice.main.get_by_label("The statement").fill("The wells are dry.")
    alice.main.get_by_label("Who said it").fill("The Foghorn")
    alice.main.get_by_label("It is false").check()
    alice.main.get_by_label("Why should a jury agree?").fill("They are full.")
    alice.main.get_by_label("Bond, in credits").fill("5")
    alice.sees("If you lose, or have misquoted")
    alice.audit()
    alice.submit("Stake and check", "Your check is published.")
    claim = alice.get_id("claims")
    alice.sees("Attributed to The Foghorn")
    alice.sees(refuted.url)

    alice.act_as("carol")
    answer = alice.unfold("Answer the check")
    answer.get_by_label("Why is the checker wrong?").fill("The page never says so.")
    alice.submit("and answer", "It is on the record.", answer)
    panel = wait_for_phase(devnet, bytes.fromhex(claim), Phase.SEALING)
    juror = devnet.get_account(panel.seats[0].juror.address)
    seated = visit(devnet, juror.node)
    seated.act_as(juror.name)
    seated.go(f"claims/{claim}")
    seated.sees("It was not said as quoted")
    vote(devnet, panel, "It is not on the page.", "misquoted")
    alice.sees("5 found it misquoted")
    devnet.send("alice", WaiveAppeal(bytes.fromhex(claim)))
    alice.sees("The claim is now marked “misquoted”.")
    alice.sees("Wrongly attributed to The Foghorn")
    alice.audit()


def test_a_claim_and_its_correction_lead_to_each_other(visit, devnet):
    old, _ = (devnet.send("alice", PublishClaim(f"The pier is {n} m long.")).id for n in (90, 60))
    alice = visit(devnet)
    alice.act_as("alice")
    alice.go(f"claims/{old.hex()}")
    fold = alice.unfold("Link a correction")
    fold.get_by_label("The pier is 60 m long.").check()
    fold.get_by_label("A correction").check()
    alice.submit("Link them", "The claims are linked.", fold)
    alice.sees("Its author has corrected it")
    alice.follow("The pier is 60 m long.")
    alice.sees("This corrects: The pier is 90 m long.")
