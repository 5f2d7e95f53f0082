import pytest

from jurat_devnet.world import BALANCE
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import STATEMENTS, hash_statement
from jurat_protocol.claims.reopening import AnswerReopening, NoNewEvidence, ReopenClaim
from jurat_protocol.errors import NotAllowed, WrongPhase
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.params.reviews import ReviewTerms
from jurat_protocol.values import CREDIT
from tests.court.support import (
    BOND,
    RULES,
    contest,
    decide,
    file_called,
    get_challenges,
    get_claim,
    make_world,
    wait,
)


def appeal(world, name, claim):
    world.send(name, Appeal(claim, "They misread it."))
    world.do_duties()


def refuted(world):
    claim = contest(world)
    decide(world, claim, REFUTE)
    wait(world)
    return claim


def reopen(world, name, claim, file="new"):
    world.send(name, ReopenClaim(claim, "This has come to light.", (file_called(file),)))


def test_each_appeal_has_a_fresh_jury_of_2n_plus_1_until_they_are_used_up():
    world = make_world(jurors=45)
    claim = contest(world)
    juries = [decide(world, claim, REFUTE)]
    for appellant, choice in (("alice", UPHOLD), ("bob", REFUTE)):
        appeal(world, appellant, claim)
        juries.append(decide(world, claim, choice))
    assert list(map(len, juries)) == [5, 11, 23]
    assert len({juror for jury in juries for juror in jury}) == 39
    assert get_balance(world.state, claim) == (1 + 1 + 2 + 4) * BOND
    with pytest.raises(WrongPhase, match="used up"):
        appeal(world, "alice", claim)

    wait(world)
    assert world.get_balance("alice") == BALANCE - 3 * BOND
    told = world.get_events(VerdictReached)
    assert [(e.appeals, e.verdict, e.uphold, e.refute, e.is_final) for e in told] == [
        (0, "refuted", 0, 5, False),
        (1, "upheld", 11, 0, False),
        (2, "refuted", 0, 23, False),
        (2, "refuted", 0, 23, True),
    ]
    assert {e.statement for e in told} == {hash_statement(STATEMENTS.require(world.state, claim))}


def test_no_juror_is_paid_more_for_one_outcome_of_an_appeal_than_for_the_other():
    earnings, parties = [], []
    for choice in (UPHOLD, REFUTE):
        world = make_world(jurors=16)
        claim = contest(world)
        jurors = decide(world, claim, REFUTE)
        appeal(world, "alice", claim)
        jurors += decide(world, claim, choice)
        wait(world, RULES.challenge_period)
        earnings.append([world.get_balance(juror) - BALANCE for juror in jurors])
        parties.append([(world.get_balance(name) - BALANCE) // CREDIT for name in ("alice", "bob")])
    assert earnings[0] == earnings[1] and min(earnings[0]) > 0
    # A winning appeal bears its jury's costs: 30% of 2 * (sqrt(100 * 300) - 100), about 44.
    assert parties == [[60 - 44, -100], [-300, 60 + 120]]


def test_only_the_loser_appeals_and_only_in_the_window():
    world = make_world(review=ReviewTerms(3, 2 * RULES.appeal_period))
    claim = contest(world)
    with pytest.raises(WrongPhase, match="not spoken"):
        appeal(world, "alice", claim)
    decide(world, claim, REFUTE)
    for name in ("bob", "carol"):
        with pytest.raises(NotAllowed):
            appeal(world, name, claim)
    wait(world)
    with pytest.raises(WrongPhase, match="has passed"):
        appeal(world, "alice", claim)


def test_an_appeal_that_finds_no_jury_is_refunded_and_the_verdict_stands():
    world = make_world()
    claim = contest(world)
    decide(world, claim, REFUTE)
    appeal(world, "alice", claim)
    for _ in range(RULES.jury.max_draws + 1):
        wait(world)
    assert get_claim(world, claim).status == "refuted"
    assert world.get_balance("alice") == BALANCE - BOND
    *_, failed, final = world.get_events(VerdictReached)
    assert (failed.verdict, failed.standing) == ("undecided", "refuted")
    assert (final.verdict, final.appeals, final.refute, final.is_final) == ("refuted", 0, 5, True)


def test_a_reopening_supersedes_the_verdict_and_past_payouts_stand():
    world = make_world()
    claim = refuted(world)
    reopen(world, "carol", claim)
    with pytest.raises(WrongPhase):
        world.send("dave", FileChallenge(claim, "The first bond is long gone."))
    with pytest.raises(NotAllowed):
        world.send("carol", AnswerReopening(claim, "Against myself."))
    world.send("dave", AnswerReopening(claim, "It changes nothing."))
    world.do_duties()
    decide(world, claim, UPHOLD)
    wait(world)

    assert get_claim(world, claim).status == "upheld"
    assert [each.verdict for each in get_challenges(world, claim)] == ["refuted", "upheld"]
    gains = [world.get_balance(name) - BALANCE for name in ("alice", "bob", "carol", "dave")]
    assert gains == [-BOND, 60 * CREDIT, 60 * CREDIT, -BOND]


def test_an_unanswered_reopening_is_still_heard_and_anyone_can_appeal_it():
    world = make_world(jurors=16)
    claim = refuted(world)
    reopen(world, "alice", claim)
    wait(world, RULES.answer_period)
    decide(world, claim, UPHOLD)
    appeal(world, "dave", claim)
    decide(world, claim, REFUTE)
    wait(world)
    assert get_claim(world, claim).status == "refuted"
    assert world.get_balance("alice") == BALANCE - 2 * BOND
    assert world.get_balance("dave") > BALANCE


def test_a_reopening_needs_a_settled_claim_and_a_new_file():
    world = make_world()
    claim = refuted(world)
    with pytest.raises(NoNewEvidence):
        world.send("alice", ReopenClaim(claim, "Please.", ()))
    reopen(world, "alice", claim)
    with pytest.raises(WrongPhase):
        reopen(world, "carol", claim, "newer")
    wait(world, RULES.answer_period)
    decide(world, claim, REFUTE)
    wait(world)
    with pytest.raises(NoNewEvidence):
        reopen(world, "carol", claim)
