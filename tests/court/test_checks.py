import pytest

from jurat_devnet.lab.abuse.court import BOND, make_evidence
from jurat_devnet.world import address_of
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.burden import weigh_votes
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.corrections import NEWER, OLDER, Change, CorrectClaim, Revision
from jurat_protocol.claims.fees import compute_fees
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.model import Verdict
from jurat_protocol.claims.publishing import PublishClaim, RetractClaim
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import MAX_ANSWERS, AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import Concede, DeclareReady, WaiveAppeal
from jurat_protocol.errors import Refusal
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import share_of

QUOTE = "The bridge opened in 1931."


def check(court, stance=Stance.FALSE, **fields):
    return court.send("alice", PublishCheck(QUOTE, stance, BOND, "The mayor", **fields))


def answer(court, claim, *names):
    court.send_all((name, AnswerReopening(claim, "It is not so.")) for name in names)


def refuse(court, name, payload, why):
    with pytest.raises(Refusal, match=why):
        court.send(name, payload)


@pytest.mark.parametrize("preset", ["quick", "small"])
@pytest.mark.parametrize(
    ("stance", "choice", "status", "has_won"),
    [
        (Stance.FALSE, REFUTE, "refuted", True),
        (Stance.FALSE, UPHOLD, "upheld", False),
        (Stance.FALSE, MISQUOTED, "misquoted", False),
        (Stance.TRUE, UPHOLD, "upheld", True),
        (Stance.TRUE, REFUTE, "refuted", False),
        (Stance.TRUE, MISQUOTED, "misquoted", False),
    ],
)
def test_an_unanswered_check_is_heard_and_pays_its_jury(
    make, preset, stance, choice, status, has_won
):
    court = make(jurors=5, preset=preset)
    claim = check(court, stance)
    court.decide(claim, choice)
    court.close(claim)
    court.wait(court.terms.review.period)
    assert court.get_claim(claim).status == status
    costs = compute_fees(court.terms, BOND, 5).total
    assert court.get_profit("alice") == -(costs if has_won else BOND)
    assert court.get_profit(*court.jurors) > 0


def test_a_split_jury_is_paid_by_the_check_too(make):
    court = make(jurors=5, preset="quick")
    claim = check(court)
    court.seat_jury(claim)
    court.vote(claim, [REFUTE, REFUTE, MISQUOTED, MISQUOTED, UPHOLD])
    court.close(claim)
    assert court.get_claim(claim).status == "undecided"
    assert court.get_profit("alice") == -compute_fees(court.terms, BOND, 5).total


def test_misquoted_takes_a_majority_and_counts_towards_the_quorum():
    real = get_preset("real", 2).claims
    tallies = [(0, 10, 11), (0, 9, 10), (2, 10, 9), (0, 1, 10), (0, 0, 10), (0, 11, 10)]
    assert [weigh_votes(real, 21, *votes) for votes in tallies] == [
        Verdict.MISQUOTED,
        Verdict.UNDECIDED,
        Verdict.UNPROVEN,
        Verdict.UNDECIDED,
        None,
        Verdict.REFUTED,
    ]


def test_only_a_check_can_be_found_misquoted(make):
    court = make(jurors=5, preset="quick")
    claim = court.contest("alice", "bob")
    court.seat_jury(claim)
    assert court.get_panel(claim).summons.choices == (UPHOLD, REFUTE)


def test_on_quick_an_answer_calls_the_jury(make):
    court = make(jurors=5, preset="quick")
    claim = check(court)
    refuse(court, "alice", AnswerReopening(claim, "Or true."), "their own claim")
    refuse(court, "alice", Concede(claim), "cannot be conceded")
    refuse(court, "alice", RetractClaim(claim), "no longer be retracted")
    refuse(court, "bob", FileChallenge(claim, "It is true."), "not in its challenge period")
    answer(court, claim, "bob")
    refuse(court, "carol", AnswerReopening(claim, "Me too."), "jury has been called")
    court.decide(claim, MISQUOTED)
    refuse(court, "bob", Appeal(claim, "But I won."), "party that lost")
    court.send("alice", WaiveAppeal(claim))
    assert court.get_profit("bob") == share_of(BOND, court.terms.winner_share)


def test_a_friend_s_answer_shuts_nobody_out_and_takes_only_a_part(make):
    court = make()
    claim = check(court)
    due = court.get_claim(claim).next_call
    answer(court, claim, "bob")
    assert court.get_claim(claim).next_call == due
    refuse(court, "bob", DeclareReady(claim), "runs to its end")
    refuse(court, "bob", AnswerReopening(claim, "Again."), "answered already")
    answer(court, claim, "carol")
    court.decide(claim, UPHOLD)
    refuse(court, "alice", WaiveAppeal(claim), "runs to its end")
    refuse(court, "carol", Appeal(claim, "On both sides."), "other side")
    court.close(claim)
    half = share_of(BOND, court.terms.winner_share) // 2
    assert [court.get_profit(each) for each in ("alice", "bob", "carol")] == [-BOND, half, half]


def test_answers_are_bounded_and_each_is_forfeited(make):
    court = make(jurors=5, preset="small")
    claim, names = check(court), [f"viewer{n}" for n in range(MAX_ANSWERS)]
    answer(court, claim, *names)
    refuse(court, "bob", AnswerReopening(claim, "One more."), "all the answers")
    court.decide(claim, REFUTE)
    court.close(claim)
    assert court.get_profit(*names) == -MAX_ANSWERS * BOND
    assert court.get_profit("alice") == share_of(BOND, court.terms.winner_share)


def test_a_stranger_appeals_past_a_friend_s_answer(make):
    court = make(jurors=16, preset="small")
    claim = check(court)
    answer(court, claim, "bob")
    court.decide(claim, REFUTE)
    court.send("carol", Appeal(claim, "I never said that."))
    court.decide(claim, MISQUOTED)
    court.close(claim)
    assert (court.get_claim(claim).status, court.get_profit("alice")) == ("misquoted", -BOND)


@pytest.mark.parametrize(("stance", "side"), [(Stance.FALSE, "refuted"), (Stance.TRUE, "upheld")])
def test_a_misquotation_is_reopened_on_the_checker_s_side(make, stance, side):
    court = make(jurors=5, preset="small")
    claim = check(court, stance)
    answer(court, claim, "bob", "carol")
    court.decide(claim, MISQUOTED)
    court.close(claim)
    court.send("alice", ReopenClaim(claim, "Here is the recording.", make_evidence()))
    reopening = court.get_challenges(claim)[-1]
    assert reopening.stakes[0].side == side
    assert set(reopening.voices) == {address_of("bob"), address_of("carol")}


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"text": " "}, "needs the words"),
        ({"bond": 1}, "at least 10 credits"),
        ({"date": "1900-02-29"}, "no day 1900-02-29"),
        ({"date": "2024-04-31"}, "no day"),
        ({"date": "yesterday"}, "date|regex"),
    ],
)
def test_a_bad_check_is_refused(make, fields, why):
    checked = PublishCheck(**{"text": QUOTE, "stance": Stance.FALSE, "bond": BOND, **fields})
    refuse(make(jurors=0), "alice", checked, why)


def test_corrections_make_a_chain_and_change_no_case(make):
    court = make(jurors=0)
    first, second, third = (court.send("alice", PublishClaim(text, BOND)) for text in "abc")
    theirs, before = court.send("bob", PublishClaim("d")), court.get_claim(first)
    court.send("alice", CorrectClaim(second, third, Change.VERSION))
    refuse(court, "alice", CorrectClaim(first, third), "already follows")
    court.send("alice", CorrectClaim(first, second))
    assert NEWER.get(court.state, first) == Revision(second, Change.CORRECTION)
    assert OLDER.get(court.state, third) == Revision(second, Change.VERSION)
    assert court.get_claim(first) == before
    refuse(court, "alice", CorrectClaim(first, third), "already leads to")
    for cycle in (CorrectClaim(third, first), CorrectClaim(third, third)):
        refuse(court, "alice", cycle, "published after")
    for name in ("alice", "bob"):
        refuse(court, name, CorrectClaim(third, theirs), "creator of both")
