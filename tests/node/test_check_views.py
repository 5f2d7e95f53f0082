"""What a check makes of the page that it quotes, and how a correction is shown."""

import pytest

from jurat_devnet.lab.abuse.court import BOND, make_evidence
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.exports import export_claim_review
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_node.views.deny.entries import Denial, DenyList, Target
from jurat_node.views.standing import Standing, combine, list_findings
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.corrections import CorrectClaim
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim
from tests.node.test_court_views import make  # noqa: F401

PAGE = "https://news.example/bridge"
CHECK = PublishCheck("It opened in 1931.", Stance.FALSE, BOND, "The mayor", "2024-05", PAGE)


@pytest.fixture
def court(make):  # noqa: F811
    return make(jurors=5, preset="small")


def judge(court, claim, choice):
    court.decide(claim, choice)
    court.close(claim)
    return claim


async def get_standing(court, url=PAGE, cid=None):
    return (await court.call(content_lookup, url, cid)).standing


async def test_a_page_stands_by_final_verdicts_alone(court):
    assert await get_standing(court) == "none"
    court.decide(claim := court.send("alice", CHECK), REFUTE)
    assert await get_standing(court) == "contested"
    assert list_findings(court.state, court.get_claim(claim)) == []
    court.close(claim)
    assert await get_standing(court, "http://www.news.example/bridge/?utm_source=x") == "refuted"

    court.send("bob", ReopenClaim(claim, "It did.", make_evidence()))
    court.decide(claim, UPHOLD)
    assert await get_standing(court) == "refuted"
    court.close(claim)
    assert await get_standing(court) == "upheld"

    court.send("alice", ReopenClaim(claim, "It did not.", make_evidence()))
    judge(court, claim, MISQUOTED)
    assert await get_standing(court) == "none"
    findings = list_findings(court.state, court.get_claim(claim))
    assert [(each.supersedes, each.standing) for each in findings] == [
        ("none", "refuted"),
        ("refuted", "upheld"),
        ("upheld", "none"),
    ]


async def test_a_denied_check_gives_no_standing(court):
    refuted = judge(court, court.send("alice", CHECK), REFUTE)
    judge(court, court.send("bob", CHECK), UPHOLD)
    assert await get_standing(court) == "mixed"
    (court.path / "denied").mkdir()
    DenyList(court.path / "denied").add([Denial(refuted.hex(), Target.RECORD, 0)])
    known = await court.call(content_lookup, PAGE)
    assert (known.standing, len(known.checks)) == ("upheld", 1)
    assert "refuted" not in known.summary


async def test_a_claim_about_a_page_and_a_checker_s_exhibit_have_no_standing(court):
    (quoted,), (exhibit,) = make_evidence(), make_evidence()
    court.send("bob", PublishClaim("That page lies.", BOND, (quoted,), PAGE))
    assert await get_standing(court) == "none"
    check = PublishCheck("Words.", Stance.TRUE, BOND, file=quoted, evidence=(exhibit,))
    judge(court, court.send("alice", check), REFUTE)
    assert [await get_standing(court, "", cid) for cid in (quoted, exhibit)] == ["refuted", "none"]


@pytest.mark.parametrize(
    ("checks", "page"),
    [
        ("refuted upheld", "mixed"),
        ("unproven upheld", "mixed"),
        ("unproven refuted contested", "refuted"),
        ("contested upheld none", "upheld"),
        ("none contested", "contested"),
    ],
)
def test_several_checks_make_one_standing(checks, page):
    assert combine(map(Standing, checks.split())) == page


async def test_claim_review_names_the_speaker_and_the_appearance_unless_misquoted(court):
    review = await court.call(export_claim_review, judge(court, court.send("alice", CHECK), REFUTE))
    said = review["itemReviewed"]
    assert (said["author"]["name"], said["datePublished"]) == ("The mayor", "2024-05")
    assert (said["appearance"]["url"], review["reviewRating"]["ratingValue"]) == (PAGE, 1)

    claim = judge(court, court.send("bob", CHECK), MISQUOTED)
    review = await court.call(export_claim_review, claim)
    assert not {"author", "appearance"} & set(review["itemReviewed"])
    assert "ratingValue" not in review["reviewRating"]
    assert "5 found it misquoted" in review["reviewRating"]["ratingExplanation"]


async def test_the_loser_of_a_misquotation_is_offered_the_appeal(court):
    claim = court.send("alice", CHECK)
    court.send("bob", AnswerReopening(claim, "Nobody said that."))
    assert "Your check has been answered" in (await court.list_moves("alice"))["claim.evidence"]
    court.decide(claim, MISQUOTED)
    assert "waive" not in (await court.list_moves("alice"))["claim.appeal"]
    assert "claim.appeal" not in await court.list_moves("bob")
    shown = await court.call(claim_get, claim)
    assert (shown.check.has_checker_won, shown.challenges[0].appeal.appellant) == (False, None)


async def test_a_claim_and_its_correction_point_to_each_other(court):
    old, new = (court.send("alice", PublishClaim(text)) for text in ("In 1931.", "In 1934."))
    court.send("alice", CorrectClaim(old, new))
    older, newer = [await court.call(claim_get, each) for each in (old, new)]
    assert (older.text, older.corrected_by, older.newer.id) == ("In 1931.", "correction", new)
    assert (newer.older.id, newer.newer, older.older) == (old, None, None)
