"""Juries of any size, and hearings that end, on the `real` and `small` presets."""

from itertools import repeat
from random import Random
from statistics import median

import pytest

from jurat_devnet.lab.abuse.court import BOND, Court, make_evidence
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence, EvidenceFrozen
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import Concede, DeclareReady, WaiveAppeal
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.juries.model import Phase, get_panels
from jurat_protocol.values import CREDIT, DAY, HOUR, SECOND
from tests.court.test_burden import REAL


@pytest.mark.parametrize(
    ("preset", "jurors", "first", "appeal"),
    [
        ("real", 70, 21, 43),
        ("real", 30, 21, 9),
        ("real", 10, 9, 0),
        ("real", 5, 5, 0),
        ("small", 10, 5, 5),
    ],
)
def test_a_jury_is_as_large_as_its_pool_allows(make, preset, jurors, first, appeal):
    court = make(jurors, preset=preset)
    claim = court.contest("alice", "bob")
    assert len(court.seat_jury(claim)) == first
    court.decide(claim, REFUTE)
    court.send("alice", Appeal(claim, "Look again."))
    court.do_duties()
    assert len(court.get_seated(claim)) == appeal


def test_a_draw_waits_for_busy_jurors_and_does_not_shrink_to_the_idle(make):
    court = make(jurors=30, changes={"claims.default_load": 1})
    first, second = court.contest("alice", "bob"), court.contest("alice", "bob")
    court.seat_jury(first)
    assert court.get_panel(second).phase is Phase.WAITING
    court.wait(DAY)
    court.decide(first, REFUTE)
    assert len(court.seat_jury(second)) == 21
    assert len(get_panels(court.state, second)) == 1


def test_a_challenge_that_found_no_jury_is_filed_again_even_after_the_period(make):
    court = make(jurors=4, changes={"claims.challenge_period": DAY})
    claim = court.contest("alice", "bob")
    for _ in range(REAL.max_refilings):
        court.wait_until(claim, lambda: court.get_claim(claim).status == "open")
        assert court.get_profit("bob") == 0
        court.send("bob", FileChallenge(claim, "Again."))
    court.wait_until(claim, lambda: court.get_claim(claim).status == "open")
    with pytest.raises(AlreadyDone):
        court.send("bob", FileChallenge(claim, "Once too often."))
    court.wait(REAL.answer_period)
    assert (court.get_claim(claim).status, court.get_profit("alice")) == ("undecided", 0)


def test_a_challenge_that_was_heard_is_not_filed_again(make):
    court = make()
    court.decide(claim := court.contest("alice", "bob"), UPHOLD)
    court.settle(claim)
    with pytest.raises(AlreadyDone):
        court.send("bob", FileChallenge(claim, "Again."))


def test_willing_parties_are_paid_within_the_hour_and_the_jurors_after_their_reviews(make):
    court = make()
    claim = court.contest("alice", "bob")
    court.send("alice", DeclareReady(claim))
    assert court.get_claim(claim).current is None
    court.send("bob", DeclareReady(claim))
    court.decide(claim, REFUTE)
    with pytest.raises(NotAllowed):
        court.send("bob", WaiveAppeal(claim))
    court.send("alice", WaiveAppeal(claim))
    assert court.state.now < HOUR
    assert (court.get_claim(claim).status, court.get_profit("bob")) == ("refuted", 70 * CREDIT)
    assert court.get_profit("juror0") < 0
    court.wait(REAL.review.period)
    assert court.get_profit("juror0") > 0


def test_with_three_jurors_in_ten_absent_and_no_party_willing_the_median_is_8_days_at_most():
    def take_days(seed):
        court, rng = Court(["alice", "bob"], 60, seed=seed), Random(seed)
        absent = {f"juror{n}" for n in rng.sample(range(60), 18)}
        claim = court.contest("alice", "bob")

        def is_paid_after_voting():
            if court.is_sitting(claim):
                present = (name for name in court.get_seated(claim) if name not in absent)
                court.send_all((n, court.make_ballot(n, claim, REFUTE, "No.")) for n in present)
                court.do_duties()
            return court.get_claim(claim).status == "refuted"

        court.wait_until(claim, is_paid_after_voting)
        return court.state.now / DAY

    assert median(map(take_days, range(9))) <= 8


def test_late_evidence_gives_the_other_side_time_and_undoes_their_readiness(make):
    court = make()
    claim = court.contest("alice", "bob", "carol")
    court.send("alice", DeclareReady(claim))
    court.wait(REAL.evidence_period - 5 * SECOND)
    court.send("bob", AddEvidence(claim, "A surprise."))
    court.send("bob", DeclareReady(claim))
    court.wait(REAL.rebuttal_period - 5 * SECOND)
    court.send("carol", AddEvidence(claim, "This challenge is not next, and holds up nothing."))
    assert court.get_claim(claim).current is None
    court.advance(5 * SECOND)
    with pytest.raises(EvidenceFrozen):
        court.send("bob", AddEvidence(claim, "While the beacon draws."))


def test_a_creator_who_concedes_pays_the_oldest_challenger_for_good(make):
    court = make()
    claim = court.contest("alice", "bob", "carol")
    court.send("alice", Concede(claim))
    assert list(map(court.get_profit, ("alice", "bob", "carol"))) == [-BOND, 70 * CREDIT, 0]
    assert (court.get_claim(claim).status, court.get_claim(claim).verdict) == ("conceded", None)
    with pytest.raises(WrongPhase):
        court.send("carol", ReopenClaim(claim, "Undo it.", make_evidence()))
    court.wait(REAL.challenge_period)


def test_a_challenger_who_concedes_upholds_nothing(make):
    court = make()
    claim = court.contest("alice", "bob", "carol")
    court.send("bob", Concede(claim))
    court.seat_jury(claim)
    for name in ("alice", "carol"):
        with pytest.raises(WrongPhase):
            court.send(name, Concede(claim))
    assert (court.get_profit("bob"), court.get_claim(claim).verdict) == (-BOND, None)


def test_a_case_that_began_under_version_1_takes_no_waiver(make):
    court = make(changes={"claims.allows_waivers": False})
    with pytest.raises(NotAllowed, match="began under"):
        court.send("bob", DeclareReady(court.contest("alice", "bob")))


@pytest.fixture
def reopened(make):
    """Bob reopens a claim that was upheld, and his friend Carol answers."""
    court = make(jurors=42)
    court.decide(claim := court.contest("alice", "viewer0"), UPHOLD)
    court.wait(REAL.challenge_period)
    court.send("bob", ReopenClaim(claim, "New.", make_evidence()))
    court.send("carol", AnswerReopening(claim, "A feeble answer."))
    return court, claim


def test_friends_cannot_hurry_or_silence_the_last_winner(reopened):
    court, claim = reopened
    court.send_all((name, DeclareReady(claim)) for name in ("bob", "carol"))
    court.wait(REAL.answer_period - HOUR)
    court.send("alice", AddEvidence(claim, "The real answer."))
    court.decide(claim, REFUTE)
    court.send("carol", WaiveAppeal(claim))
    court.send("alice", Appeal(claim, "Look again."))
    court.seat_jury(claim)
    court.vote(claim, repeat(UPHOLD))
    court.settle(claim)
    assert court.get_claim(claim).status == "upheld"


def test_a_friend_who_won_a_sham_reopening_cannot_hurry_the_last_winner_either(reopened):
    court, claim = reopened
    court.decide(claim, UPHOLD)
    court.settle(claim)
    court.send("bob", ReopenClaim(claim, "Newer.", make_evidence()))
    court.send("carol", AnswerReopening(claim, "As feeble."))
    court.wait(REAL.answer_period - HOUR)
    assert court.attempt("alice", AddEvidence(claim, "The real answer."))


def test_the_last_winner_takes_the_answer_over_and_the_next_reopening_costs_more(reopened):
    court, claim = reopened
    court.send("alice", AnswerReopening(claim, "The real answer."))
    assert court.get_profit("carol") == 0
    with pytest.raises(WrongPhase):
        court.send("carol", AnswerReopening(claim, "Again."))
    court.decide(claim, UPHOLD)
    court.settle(claim)
    assert court.get_profit("alice") == 140 * CREDIT
    court.send("carol", ReopenClaim(claim, "New.", make_evidence()))
    assert court.get_profit("carol") == -2 * BOND
