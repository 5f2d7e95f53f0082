"""Each way in which a case can go on the `small` preset, as the page shows it."""

import pytest
from playwright.sync_api import expect

from jurat_devnet.lab.abuse.court import make_evidence
from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.jurors import juror_list
from jurat_node.rpc.methods.panels import ballot_cast
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.jurors import Pause
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import DeclareReady
from jurat_protocol.juries.model import Phase
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, WHOLE
from tests.functional.support import running_devnet
from tests.sharing.cases import wait_for_phase
from tests.web.visitor import NARROW

# Eleven jurors allow every verdict, and a second jury must wait for the first one's jurors.
PARAMS = with_values(
    get_preset("small"),
    {"claims.jury.seats": 21, "claims.default_load": 1, "claims.spot_check_share": WHOLE},
)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    with running_devnet(tmp_path_factory.mktemp("town"), Plan(nodes=1, params=PARAMS)) as running:
        keep_jurors(running, 11)
        yield running


def keep_jurors(town, count):
    enlisted = [each for each in town.get_client().call(juror_list).items if each.is_enlisted]
    for each in enlisted[count:]:
        town.send(each.juror.name, Pause())


def contest(town, text, ready=()):
    claim = town.send("alice", PublishClaim(text, 100 * CREDIT)).id
    town.send("bob", FileChallenge(claim, "It is not so."))
    for party in ready:
        town.send(party, DeclareReady(claim))
    return claim


def vote(town, claim, against):
    for number, seat in enumerate(wait_for_phase(town, claim, Phase.SEALING).seats):
        choice = "refute" if number < against else "uphold"
        town.get_client().call(ballot_cast, claim, choice, "I have read it.", seat.juror.address)
    wait_for_phase(town, claim, Phase.CLOSED)


def open_case(visit, town, claim, name):
    visitor = visit(town, screen=NARROW)
    visitor.act_as(name)
    visitor.go(f"claims/{claim.hex()}")
    return visitor


def test_ready_waiting_unproven_waived_and_undecided(town, visit):
    first = contest(town, "The invented mill closed in 1950.", ready=["bob"])
    alice = open_case(visit, town, first, "alice")
    alice.sees("Ready for the jury: bob.")
    alice.audit()
    alice.unfold("Call the jury sooner")
    alice.submit("I am ready", "You are ready")
    seat = wait_for_phase(town, first, Phase.SEALING).seats[0]
    second = contest(town, "The invented mill closed in 1960.", ready=["alice", "bob"])
    juror = open_case(visit, town, first, seat.juror.name)
    juror.sees("Does the evidence show that the claim is true?")
    juror.sees("It takes 8 votes to uphold the claim, and 6 against to refute it. With 5 against")
    juror.sees("could not fill 21 seats")
    expect(juror.main).not_to_contain_text("Give up the case")
    juror.audit()
    juror.go(f"claims/{second.hex()}")
    juror.sees("Waiting for busy jurors")
    juror.audit()

    vote(town, first, against=5)
    alice.sees("no majority found it false")
    alice.sees("No jury could be found today.")
    alice.audit()
    alice.unfold("Accept the verdict")
    alice.submit("Waive the appeal", "You have waived")
    assert alice.questions[-1] == "Give up your appeal? That cannot be undone."
    alice.sees("wait until reviews end")
    expect(alice.main).not_to_contain_text("Refuted")
    alice.audit()

    town.advance(PARAMS.claims.jury.draw_period)
    vote(town, second, against=4)
    juror.sees("too divided")
    juror.sees("Left of the bond")
    town.advance(PARAMS.claims.review.period)
    juror.sees("The jury's fees")
    juror.sees("You win 62.75 credits")
    juror.audit()

    town.send("carol", ReopenClaim(first, "Here is the ledger.", make_evidence()))
    town.send("dave", AnswerReopening(first, "I am carol's friend."))
    juror.act_as("bob")
    juror.go(f"claims/{first.hex()}")
    juror.sees("Heard with no stake, having won before: bob.")
    juror.sees("Answer the reopening")
    juror.sees("Add evidence")
    juror.audit()


def test_a_concession_pays_for_a_spot_check(town, visit):
    alice = open_case(visit, town, contest(town, "The invented quay is of oak."), "alice")
    alice.unfold("Give up the case")
    alice.submit("Concede", "You have conceded")
    assert alice.questions == ["Concede, and lose 100 credits? That cannot be undone."]
    alice.sees("Conceded by its author")
    alice.audit()

    claim = town.send("alice", PublishClaim("The invented quay is of elm.", 100 * CREDIT)).id
    town.advance(PARAMS.claims.challenge_period)
    wait_for("the spot check", lambda: town.get_client().call(claim_get, claim).challenges)
    alice.go(f"claims/{claim.hex()}")
    expect(alice.card("Spot check")).to_contain_text("The reserve staked")
    alice.audit()
    alice.go("inbox")
    alice.sees("picked it for a spot check")
    alice.audit()

    keep_jurors(town, 4)
    alice.go("publish")
    alice.main.get_by_label("Bond").fill("20")
    alice.sees("No jury could be found today.")
    alice.audit()
