"""The burden of proof, the pay of juries, and spot checks, on the `real` preset."""

import pytest

from jurat_devnet.lab.abuse.court import BOND
from jurat_node.views.stakes import foresee_hearing
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.burden import weigh_votes
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.fees import JuryPaid, compute_fees
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.publishing import PublishClaim, RetractClaim
from jurat_protocol.claims.spot_checks import SpotCheckDrawn
from jurat_protocol.errors import InvalidParams, WrongPhase
from jurat_protocol.juries.model import get_panels
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.reviews.model import Rating, get_review
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, RESERVE, WHOLE
from tests.court.support import enlist_reviewers, get_reviewers, rate

REAL = get_preset("real").claims
VIEWERS = [f"viewer{n}" for n in range(7)]
COSTS = compute_fees(REAL, BOND, 21).total


def hear(court, claim, uphold):
    seats = len(court.seat_jury(claim))
    court.vote(claim, [UPHOLD] * uphold + [REFUTE] * (seats - uphold))


def test_the_shares_of_21_seats():
    verdicts = [weigh_votes(REAL, 21, uphold, 21 - uphold) for uphold in range(22)]
    assert verdicts == ["refuted"] * 11 + ["unproven"] * 2 + ["undecided"] * 2 + ["upheld"] * 7
    assert [weigh_votes(REAL, 21, uphold, 0) for uphold in (10, 11, 15)] == [
        None,
        "undecided",
        "upheld",
    ]
    quick = get_preset("quick").claims
    assert [weigh_votes(quick, 5, *votes) for votes in ((3, 2), (2, 3), (2, 2))] == [
        "upheld",
        "refuted",
        None,
    ]


@pytest.mark.parametrize(
    ("uphold", "status", "creator", "challenger"),
    [
        (15, "upheld", 70 * CREDIT, -BOND),
        (14, "undecided", -(COSTS // 2), -(COSTS - COSTS // 2)),
        (12, "unproven", -BOND, 70 * CREDIT),
        (10, "refuted", -BOND, 70 * CREDIT),
    ],
)
def test_each_verdict_pays_the_parties_and_its_one_jury_alike(
    make, uphold, status, creator, challenger
):
    court = make()
    hear(court, claim := court.contest("alice", "bob"), uphold)
    court.wait(REAL.challenge_period)
    assert court.get_claim(claim).status == status
    assert (court.get_profit("alice"), court.get_profit("bob")) == (creator, challenger)
    assert len(get_panels(court.state, claim)) == 1
    fee = compute_fees(REAL, BOND, 21).top_fee // 2
    assert {court.get_profit(f"juror{n}") for n in range(21)} == {fee}


def test_a_bond_that_paid_for_an_undecided_hearing_faces_the_next_with_the_rest(make):
    court = make()
    hear(court, claim := court.contest("alice", "bob", "carol"), 13)
    hear(court, claim, 0)
    court.settle(claim)
    assert court.get_profit("alice") == -BOND
    assert court.get_profit("carol") == (BOND - COSTS // 2) * 7 // 10


@pytest.mark.parametrize(("uphold", "status"), [(9, "upheld"), (6, "unproven")])
def test_unproven_can_be_appealed_and_stands_if_the_appeal_decides_nothing(make, uphold, status):
    court = make(jurors=30)
    hear(court, claim := court.contest("alice", "bob"), 12)
    court.send("alice", Appeal(claim, "Look again."))
    hear(court, claim, uphold)
    court.wait(REAL.challenge_period)
    assert court.get_claim(claim).status == status
    costs = compute_fees(REAL, 2 * BOND, 9).total
    assert court.get_profit("alice") == (70 * CREDIT if status == "upheld" else -BOND) - costs


@pytest.mark.parametrize(("jurors", "status"), [(26, "refuted"), (42, "upheld")])
def test_a_smaller_jury_only_adds_its_votes_to_those_of_the_larger(make, jurors, status):
    court = make(jurors)
    hear(court, claim := court.contest("alice", "bob"), 0)
    warning = foresee_hearing(court.state, 0, claim, None, is_appeal=True).warning
    assert ("This appeal cannot succeed" in warning) if status == "refuted" else warning is None
    court.send("alice", Appeal(claim, "Look again."))
    court.decide(claim, UPHOLD)
    court.close(claim)
    assert court.get_claim(claim).status == status


@pytest.mark.parametrize(("votes", "status"), [(0, "upheld"), (-1, "unproven")])
def test_an_appellant_is_told_how_many_pooled_votes_it_takes(make, votes, status):
    court = make(40)
    hear(court, claim := court.contest("alice", "bob"), 12)
    warning = foresee_hearing(court.state, 0, claim, None, is_appeal=True).warning
    assert "It would take 15 of the 19 to reverse the verdict." in warning
    court.send("alice", Appeal(claim, "Look again."))
    hear(court, claim, 15 + votes)
    court.close(claim)
    assert court.get_claim(claim).status == status


def test_silence_is_neutral_and_a_ring_is_paid_alike_whoever_rated(make):
    court = make()
    enlist_reviewers(court, VIEWERS)
    hear(court, claim := court.contest("alice", "bob"), 0)
    panel = court.get_panel(claim)
    rate(court, panel, "juror0", *[Rating.NO] * 3)
    rate(court, panel, "juror1", *[Rating.NO] * 4)
    assert len(get_reviewers(court, panel, "juror0")) == 7
    assert get_review(court.state, panel.id, panel.seats[0].juror).counts_silence
    court.wait(REAL.appeal_period)
    assert (court.get_profit("bob"), court.get_events(JuryPaid)) == (70 * CREDIT, [])
    court.wait(REAL.review.period)
    fees = compute_fees(REAL, BOND, 21)
    assert court.get_profit("juror0") == pytest.approx(fees.top_fee * 2 / 7, abs=2)
    assert court.get_profit("juror1") == -panel.summons.juror_bond
    [pay] = set(map(court.get_profit, VIEWERS))
    assert pay == pytest.approx(fees.rating_fee, abs=2)


def leave_unchallenged(court):
    claim = court.send("alice", PublishClaim("Nobody reads this.", BOND))
    court.advance(REAL.challenge_period)
    return claim


@pytest.mark.parametrize(
    ("uphold", "status", "profit"), [(21, "upheld", 0), (13, "undecided", 0), (0, "refuted", -BOND)]
)
def test_a_spot_check_risks_a_lie_and_costs_a_truth_nothing(make, uphold, status, profit):
    court = make(reserve=BOND, changes={"claims.spot_check_share": WHOLE})
    claim = leave_unchallenged(court)
    for name, payload in (("alice", RetractClaim(claim)), ("bob", FileChallenge(claim, "Late."))):
        with pytest.raises(WrongPhase):
            court.send(name, payload)
    hear(court, claim, uphold)
    court.wait(REAL.review.period)
    assert (court.get_claim(claim).status, court.get_profit("alice")) == (status, profit)
    jurors = court.get_profit(*(f"juror{n}" for n in range(21)))
    assert jurors == 21 * (compute_fees(REAL, BOND, 21).top_fee // 2)
    assert get_balance(court.state, RESERVE) == BOND - profit - jurors


def test_the_reserve_bears_one_spot_check_for_a_creator_in_each_period(make):
    court = make(reserve=BOND, changes={"claims.spot_check_share": WHOLE})
    for _ in range(2):
        before = court.get_profit("alice")
        claims = court.send_all(("alice", PublishClaim("A truism.", BOND)) for _ in range(2))
        court.wait(REAL.challenge_period)
        for claim in claims:
            court.decide(claim, UPHOLD)
        assert before - court.get_profit("alice") == pytest.approx(COSTS, abs=200)


@pytest.mark.parametrize(("jurors", "reserve"), [(21, CREDIT), (4, BOND)])
def test_there_is_no_spot_check_without_pay_or_a_jury(make, jurors, reserve):
    court = make(jurors, reserve=reserve, changes={"claims.spot_check_share": WHOLE})
    claim = leave_unchallenged(court)
    court.do_duties()
    assert (court.get_claim(claim).status, court.get_profit("alice")) == ("unchallenged", 0)


def test_the_beacon_picks_about_the_share(make):
    court = make(reserve=100 * BOND, changes={"claims.spot_check_share": WHOLE // 5})
    claims = court.send_all(("alice", PublishClaim(f"{n}", 10 * CREDIT)) for n in range(200))
    court.wait(REAL.challenge_period)
    picked = {each.claim for each in court.get_events(SpotCheckDrawn) if each.roll < each.chance}
    assert {each for each in claims if court.get_claim(each).status == "contested"} == picked
    assert 20 < len(picked) < 60


def test_shares_that_overlap_are_refused(make):
    with pytest.raises(InvalidParams, match="uphold_share"):
        make(changes={"claims.unproven_share": 300_000})


def test_a_bond_that_has_paid_for_its_spot_check_can_still_pay_the_jury(make):
    def refute_two(jurors_share):
        shares = {"spot_check_share": WHOLE, "winner_share": 0, "jurors_share": jurors_share}
        court = make(reserve=BOND, changes={f"claims.{k}": v for k, v in shares.items()})
        claims = court.send_all(("alice", PublishClaim("A lie.", 10 * CREDIT)) for _ in range(2))
        court.wait(REAL.challenge_period)
        for claim in claims:
            court.decide(claim, REFUTE)
        for claim in claims:
            court.close(claim)
        return court.get_profit("alice")

    assert refute_two(WHOLE // 2 - REAL.reviewers_share) == -20 * CREDIT
    with pytest.raises(InvalidParams, match="spot_check_share"):
        refute_two(550_000)
