"""What people are shown of a court in which the creator bears the burden of proof."""

from contextlib import ExitStack, closing
from itertools import count
from types import SimpleNamespace

import pytest

from jurat_devnet.lab.abuse.court import BOND, Court, make_evidence
from jurat_devnet.world import address_of
from jurat_node.cli.case_report import print_case
from jurat_node.cli.output import Output
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.accounts import duty_list
from jurat_node.rpc.methods.claim_search import Order, claim_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.exports import NoVerdict, export_claim_review, export_prov
from jurat_node.rpc.methods.stakes import bond_quote, jury_foresee, open_case_list
from jurat_node.views.deny.entries import DenyList
from jurat_node.views.hearings import VotesNeeded
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import Concede, DeclareReady, WaiveAppeal
from jurat_protocol.transition import apply
from jurat_protocol.values import CREDIT, WHOLE
from jurat_storage.store import Store


class Watched(Court):
    """A court, and a node that follows it."""

    async def call(self, method, *arguments, **options):
        store = self.store
        for time_ns, records in self.log[store.tip.head.height :]:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        node = SimpleNamespace(
            replica=Replica(store, self.genesis, self.path),
            names=SimpleNamespace(name_of=lambda _: None),
            evidence=SimpleNamespace(status=lambda _: SimpleNamespace(state="held", size_bytes=1)),
            denied=DenyList(self.path / "denied"),
            wallet=SimpleNamespace(get_accounts=list),
            failing_duties={},
            genesis=self.genesis,
        )
        return await method.handler(node, *arguments, **options)

    def hear(self, uphold, refute):
        self.seat_jury(claim := self.contest("alice", "bob"))
        self.vote(claim, [UPHOLD] * uphold + [REFUTE] * refute)
        return claim

    async def list_moves(self, name):
        duties = (await self.call(duty_list, address_of(name), ahead=True)).items
        return {duty.kind: duty.explanation for duty in duties}

    async def tell(self, claim, capsys):
        print_case(Output(), await self.call(claim_get, claim))
        return " ".join(capsys.readouterr().out.split())


@pytest.fixture
def make(tmp_path):
    def make(jurors=9, **options):
        court = Watched(["alice", "bob", "carol", "dave"], jurors, **options)
        court.path = tmp_path / str(next(numbers))
        court.store = stores.enter_context(closing(Store(court.path, court.genesis)))
        return court

    numbers = count()
    with ExitStack() as stores:
        yield make


async def test_only_a_majority_against_reads_as_false(make):
    court = make(changes={"claims.jury.seats": 9, "claims.jury.bench": 0})
    tallies = {"upheld": (7, 2), "undecided": (6, 3), "unproven": (5, 4), "refuted": (4, 5)}
    claims = {verdict: court.hear(*tally) for verdict, tally in tallies.items()}
    claims["conceded"] = court.contest("alice", "bob")
    court.send("alice", Concede(claims["conceded"]))
    claims["unchallenged"] = court.send("alice", PublishClaim("Nobody doubts this.", BOND))
    court.wait(court.terms.challenge_period)

    ranked = (await court.call(claim_list, order=Order.RANK)).items
    order = ["upheld", "unchallenged", "undecided", "conceded", "unproven", "refuted"]
    assert [each.status for each in ranked] == order
    assert [each.status for each in ranked if each.rank < 0] == ["refuted"]
    assert ranked[0].rank > ranked[1].rank
    for status, claim in claims.items():
        [found] = (await court.call(claim_list, status=ClaimStatus(status))).items
        assert found.id == claim
    for verdict, rating in zip(tallies, (5, None, None, 1), strict=True):
        review = (await court.call(export_claim_review, claims[verdict]))["reviewRating"]
        assert (review.get("ratingValue"), review["alternateName"]) == (rating, verdict.title())
        history = (await court.call(export_prov, claims[verdict]))["@graph"]
        verdicts = [each for each in history if each.get("label") == "claim.verdict"]
        assert {(each["value"], "wasDerivedFrom" in each) for each in verdicts} == {(verdict, True)}


async def test_a_conceded_claim_exports_no_earlier_verdict(make, capsys):
    court = make()
    court.send("bob", WaiveAppeal(claim := court.hear(9, 0)))
    court.send("carol", FileChallenge(claim, "Here is what bob lacked."))
    court.send("alice", Concede(claim))
    with pytest.raises(NoVerdict, match="conceded"):
        await court.call(export_claim_review, claim)
    conceded = (await court.call(claim_get, claim)).challenges[1]
    assert conceded.conceded_by.address == address_of("alice")
    assert "That is no verdict." in await court.tell(claim, capsys)
    assert (await court.call(open_case_list, address_of("carol"))).items == []


async def test_a_hearing_shows_its_size_votes_risks_and_held_fees(make, capsys):
    court = make(jurors=10)
    claim = court.hear(6, 3)
    shown = await court.call(claim_get, claim)
    [hearing] = shown.challenges[0].hearings
    assert (hearing.seats, hearing.full_seats) == (9, 21)
    assert hearing.needed == VotesNeeded(upheld=7, refuted=5, unproven=4)
    assert hearing.fees.payouts is None
    quote = await court.call(bond_quote, BOND)
    for paid in (BOND - shown.at_risk, -court.get_profit("bob")):
        assert 0.999 * quote.undecided_costs < paid <= quote.undecided_costs * 1.001
    told = await court.tell(claim, capsys)
    assert "7 colluders uphold a lie, and 4 cost an honest creator the bond" in told
    assert "held until the reviews end" in told
    court.wait(court.terms.review.period)
    assert "(juror)" in await court.tell(claim, capsys)


async def test_it_is_likelier_to_sink_a_truth_than_to_uphold_a_lie(make):
    court = make(jurors=60)
    court.seat_jury(claim := court.contest("alice", "bob"))
    [hearing] = (await court.call(claim_get, claim)).challenges[0].hearings
    risk = hearing.collusion[-1]
    assert 0 < risk.uphold_lie < risk.exact < risk.cost_honest_bond
    assert hearing.ends.clock == court.get_panel(claim).ends


async def test_a_spot_check_is_the_reserves(make, capsys):
    court = make(10, preset="small", reserve=BOND, changes={"claims.spot_check_share": WHOLE})
    court.seat_jury(claim := court.send("alice", PublishClaim("Nobody doubts this.", BOND)))
    assert "spot check" in (await court.list_moves("alice"))["claim.appeal"]
    court.vote(claim, [UPHOLD] * 3 + [REFUTE] * 2)
    assert "by the reserve" in await court.tell(claim, capsys)


@pytest.mark.parametrize("challenger", ["bob", "the reserve"])
async def test_the_quote_for_an_appeal_is_what_a_win_pays(make, challenger):
    court = make(
        16, reserve=BOND, changes={"claims.spot_check_share": WHOLE, "claims.jury.seats": 9}
    )
    claim = court.contest("alice", *{challenger} - {"the reserve"})
    court.seat_jury(claim)
    court.vote(claim, [UPHOLD] * 5 + [REFUTE] * 4)
    assert "or waive that" in (await court.list_moves("alice"))["claim.appeal"]
    offer = (await court.call(claim_get, claim)).challenges[0].appeal
    before = court.get_balance("alice")
    court.send("alice", Appeal(claim, "They misread it."))
    court.decide(claim, UPHOLD)
    court.wait(court.terms.challenge_period)
    assert offer.prize == (70 * CREDIT if challenger == "bob" else 0)
    assert court.get_balance("alice") - before == offer.saved + offer.prize - offer.jury_costs


async def test_each_side_hears_what_the_other_did_last(make):
    court = make()
    claim = court.contest("alice", "bob")
    assert await court.list_moves("bob") == {}
    court.send("alice", DeclareReady(claim))
    assert [list(await court.list_moves(name)) for name in ("alice", "bob")] == [
        [],
        ["claim.ready"],
    ]
    court.send("bob", AddEvidence(claim, "One more thing."))
    assert "has added evidence" in (await court.list_moves("alice"))["claim.evidence"]


async def test_a_winner_is_told_of_a_reopening_that_a_stranger_answered(make):
    court = make()
    court.decide(claim := court.contest("alice", "bob"), UPHOLD)
    court.wait(court.terms.challenge_period)
    court.send("carol", ReopenClaim(claim, "There is more.", make_evidence()))
    court.send("dave", AnswerReopening(claim, "I am carol's friend."))
    assert list(await court.list_moves("alice")) == ["claim.answer"]
    court.decide(claim, REFUTE)
    assert list(await court.list_moves("alice")) == ["claim.appeal"]
    [case] = (await court.call(open_case_list, address_of("alice"))).items
    assert case.appeal.bond == 2 * BOND
    court.send("alice", WaiveAppeal(claim))
    assert await court.list_moves("alice") == {}
    court.settle(claim)
    assert (await court.call(claim_get, claim)).reopening_bond == 2 * BOND


async def test_a_challenge_that_found_no_jury_was_foreseen_and_can_be_filed_again(make):
    court = make(jurors=5)
    assert (await court.call(jury_foresee, account=address_of("alice"))).seats == 5
    claim = court.send("alice", PublishClaim("A juror doubts this.", BOND))
    outlook = await court.call(jury_foresee, claim, address_of("juror0"))
    assert (outlook.seats, "It takes 5 jurors" in outlook.warning) == (0, True)
    court.send("juror0", FileChallenge(claim, "I do."))
    court.wait_until(claim, lambda: court.get_claim(claim).status == "open")
    assert list(await court.list_moves("juror0")) == ["claim.challenge"]
    review = (await court.call(export_claim_review, claim))["reviewRating"]
    assert review["ratingExplanation"].startswith("No jury was found")


@pytest.mark.parametrize(("jurors", "seats"), [(9, 0), (10, 5)])
async def test_an_appeals_jury_is_foreseen(make, jurors, seats):
    court = make(jurors, preset="small")
    claim = court.hear(0, 5)
    outlook = await court.call(jury_foresee, claim, address_of("alice"), appeal=True)
    court.send("alice", Appeal(claim, "Look again."))
    court.do_duties()
    assert outlook.seats == len(court.get_seated(claim)) == seats
    assert bool(outlook.warning) is not bool(seats)
