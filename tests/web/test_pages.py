"""Every page, empty and full, wide and narrow, light and dark."""

import re

import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import Plan
from jurat_devnet.seeding import fiction
from jurat_node.log.progress import Sync
from jurat_protocol.catalogue import PURPOSES
from jurat_protocol.claims.model import ChallengeStatus, ClaimStatus
from jurat_protocol.feeds.members import MotionStatus
from jurat_protocol.juries.model import Phase, SeatStatus
from jurat_protocol.markets.model import MarketStatus
from jurat_protocol.posts import PostStatus
from tests.functional.support import running_devnet
from tests.web.visitor import NARROW, WIDE

STATUSES = {
    "claim": ClaimStatus,
    "challenge": ChallengeStatus,
    "post": PostStatus,
    "motion": MotionStatus,
    "market": MarketStatus,
    "phase": Phase,
    "seat": SeatStatus,
    "sync": Sync,
}
EMPTY = {
    "claims": "No claims yet",
    "feeds": "No posts yet",
    "markets": "No markets here",
    "people": "Nobody is ranked yet",
    "people/alice": "No votes yet",
    f"people/0x{'1' * 40}": "This address has no account yet",
    "inbox": "Nothing is waiting for you",
    "node": "Nobody is connected",
    "search?q=ferry": "No post matches",
    "claims/1220ffffffff": "No id starts with 1220ffffffff",
    "constructor": "There is no page at this address",
}


def list_full_pages(devnet):
    ask = devnet.get_client().request
    community = ask("community_find", {"name": fiction.COMMUNITY})["id"]
    refuted = ask("claim_list", {"text": "harbour bridge"})["items"][0]["id"]
    post = ask("feed_search", {"text": "night ferry"})["items"][0]["id"]
    market = ask("market_get", {"url": fiction.SCAM_URL})["id"]
    return {
        "claims?status=upheld": fiction.SETTLED_CASES[1].text,
        f"claims/{refuted}": "Most files have none",
        "publish": "How it works",
        "feeds": fiction.POSTS[0].text,
        f"feeds/{community}": fiction.CHARTER,
        f"feeds/{community}?view=members": "Editor",
        f"posts/{post}": "In the feed: its reviewers approved it.",
        "markets": fiction.SCAM_URL,
        f"markets/{market}": "The market puts spam at",
        "people": "operator1",
        "people?view=jurors": "juror2a",
        "people/dave": "Votes received (3)",
        "node": "1 peer",
        f"search?q={fiction.SCAM_URL}": fiction.POSTS[2].text,
    }


@pytest.mark.parametrize("screen", [WIDE, NARROW], ids=["wide and light", "narrow and dark"])
def test_full_pages(devnet, visit, screen):
    tour(visit(devnet, screen=screen), list_full_pages(devnet))


def test_empty_pages_and_a_node_that_stops(visit, tmp_path):
    with running_devnet(tmp_path, Plan(nodes=1)) as devnet:
        tour(alice := visit(devnet, screen=NARROW), EMPTY)
        alice.go("publish")
        (claim := alice.main.get_by_label("Your claim")).fill("Written before the node stopped")
        devnet.stop(["node1"])
        expect(alice.page.get_by_role("alert")).to_contain_text("The node does not answer")
        devnet.start(["node1"])
        expect(alice.page.get_by_role("alert")).to_have_count(0)
        expect(claim).to_have_value("Written before the node stopped")


def test_a_case_is_shown_by_a_node_that_lacks_its_events(devnet, visit):
    reader, pages = visit(devnet), list_full_pages(devnet)
    for method in ("event_list", "trade_list"):
        reader.intercept(method, json={"error": {"message": "Gone.", "data": {"code": "pruned"}}})
    for section in ("claims/", "posts/", "markets/"):
        reader.go(path := next(each for each in pages if each.startswith(section)))
        reader.sees(pages[path])
        reader.sees("does not keep events as old as these")


def test_a_stalled_node_says_so(devnet, visit):
    reader, status = visit(devnet), devnet.get_client().request("node_status")
    reader.intercept("node_status", json={"result": status | {"sync": "stalled"}})
    reader.go("node")
    reader.sees("Stalled")


def test_an_answer_that_is_cut_short_is_no_script_error(devnet, visit):
    reader = visit(devnet)
    reader.intercept("node_status", body='{"result": {"hei')
    reader.go("node")
    expect(reader.page.get_by_role("alert")).to_contain_text("The node does not answer")


def test_the_audit_notices_a_fault(devnet, visit):
    reader = visit(devnet)
    reader.page.evaluate("document.body.append(document.createElement('input'))")
    with pytest.raises(AssertionError, match="label"):
        reader.audit()


def test_the_token_leaves_the_address_and_outlasts_a_reload(devnet, visit):
    alice = visit(devnet)
    assert alice.page.url == f"{alice.url}/#/"
    alice.act_as("carol")
    alice.page.get_by_label("Theme").select_option("dark")
    alice.page.reload()
    expect(alice.page.get_by_label("Acting as").locator(":checked")).to_have_text("carol")
    expect(alice.page.locator("html")).to_have_css("color-scheme", "dark")


def test_without_the_token_the_page_reads(devnet, visit):
    reader = visit(devnet, token="")
    expect(reader.page.get_by_role("banner")).to_contain_text("You are reading only.")
    for path, text in list_full_pages(devnet).items():
        reader.go(path)
        reader.sees(text)
        expect(reader.main.locator("textarea")).to_have_count(0)


def test_a_wrong_token_is_named(devnet, visit):
    reader = visit(devnet, token="é\n")
    expect(reader.page.get_by_role("banner")).to_contain_text("token is not this node's")


def test_an_empty_token_is_none(devnet, visit):
    reader = visit(devnet)
    reader.page.evaluate("location.hash = 'token='")
    expect(reader.page.get_by_role("banner")).to_contain_text("You are reading only.")
    reader.sees(fiction.LIVE_CASE.text)


def test_the_page_has_words_for_every_status_and_panel(devnet, visit):
    page = visit(devnet).page
    for kind, values in STATUSES.items():
        script = """async ([kind, values]) => {
          const { statusText } = await import("/static/parts/words.js");
          return values.map((value) => statusText(kind, value));
        }"""
        assert all(page.evaluate(script, [kind, [each.value for each in values]]))
    known = page.evaluate(
        "import('/static/parts/ballots.js').then((it) => Object.keys(it.PURPOSES))"
    )
    assert set(known) == set(PURPOSES)


def test_a_bare_link_in_another_spelling_finds_the_page_s_market(devnet, visit):
    reader, link = visit(devnet), fiction.SCAM_URL.removeprefix("https://")
    reader.go(f"search?q={link.replace('prizes', 'pri%C2%ADzes')}")
    reader.sees("See the market")


def test_searching_by_keyboard(devnet, visit):
    reader = visit(devnet)
    keyboard = reader.page.keyboard
    keyboard.press("Tab")
    expect(reader.page.get_by_role("button", name="Skip to the content")).to_be_focused()
    for _ in range(8):
        keyboard.press("Tab")
    keyboard.type("FERRY the\n")
    expect(reader.main.get_by_role("heading", name="Search")).to_be_focused()
    titles = [fiction.SETTLED_CASES[1].text, fiction.POSTS[0].text]
    expect(reader.main.locator(".title")).to_have_text(titles)
    keyboard.press("Tab")
    keyboard.press("Enter")
    expect(reader.page).to_have_title(re.compile("The invented Quillhaven ferry"))


def tour(visitor, pages):
    for path, text in pages.items():
        visitor.go(path)
        visitor.sees(text)
        visitor.audit()
