"""The list that a gateway gives to the extension."""

from dataclasses import replace

import pytest

from jurat_devnet.lab.abuse.court import BOND, make_evidence
from jurat_node.gateway import marks
from jurat_node.gateway.pages import documents
from jurat_node.home.config import GatewayConfig
from jurat_node.views.marks import PARTS, Mark, find_mark
from jurat_node.views.standing import Standing
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.reopening import ReopenClaim
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.model import MARKETS
from jurat_protocol.values import CREDIT
from jurat_storage.indexes.claims import url_term
from tests.gateway.site import open_site
from tests.markets import test_rules as markets
from tests.markets.test_rules import DOWN, UP
from tests.matching.support import node_of


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with open_site(tmp_path_factory.mktemp("site")) as opened:
        assert not GatewayConfig().extension
        assert "gateway.extension" in opened.get("/marks/0.json").text
        opened.gateway.settings = replace(opened.gateway.settings, serves_extension=True)
        yield opened


@pytest.fixture(autouse=True)
def shelve_nothing(monkeypatch):
    monkeypatch.setattr(documents, "MAX_AGE_S", 0)


def get_mark(site, url):
    term = url_term(url).hex()
    mark = site.get(f"/marks/{term[0]}.json").json()["marks"].get(term)
    return mark and (mark["standing"], mark["claim"] and bytes.fromhex(mark["claim"]))


def check(site, url, choice, text="It opened in 1931."):
    site.decide(
        claim := site.send("alice", PublishCheck(text, Stance.FALSE, BOND, url=url)), choice
    )
    return claim


def test_only_a_final_verdict_marks_a_page_and_a_later_one_replaces_it(site):
    claim = check(site, url := "https://news.example/bridge", REFUTE)
    assert get_mark(site, url) is None
    site.close(claim)
    assert get_mark(site, url) == ("refuted", claim)
    site.send("bob", ReopenClaim(claim, "It did.", make_evidence()))
    site.decide(claim, UPHOLD)
    assert get_mark(site, url) == ("refuted", claim)
    site.close(claim)
    assert get_mark(site, url) == ("upheld", claim)
    site.send("alice", ReopenClaim(claim, "It was never said.", make_evidence()))
    site.decide(claim, MISQUOTED)
    site.close(claim)
    assert get_mark(site, url) is None


def test_a_denied_check_or_page_is_left_out(site):
    url = "https://news.example/ferry"
    site.close(upheld := check(site, url, UPHOLD, "It sails."))
    site.close(refuted := check(site, url, REFUTE, "It flies."))
    assert get_mark(site, url) == ("mixed", refuted)
    site.deny(refuted.hex())
    assert get_mark(site, url) == ("upheld", upheld)
    site.deny("http://www.news.example/ferry/")
    assert get_mark(site, url) is None


def test_each_live_flag_is_in_its_own_part_until_it_is_outweighed(site, monkeypatch):
    monkeypatch.setattr(marks, "TURN_PAGES", 2)
    lifted, *urls = (f"https://pills.example/{number}" for number in range(40))
    site.send_all(("bob", PlaceBet(DOWN, CREDIT, url=url)) for url in (lifted, *urls))
    assert get_mark(site, lifted) == ("none", None)
    site.send("carol", PlaceBet(UP, 5 * CREDIT, url=lifted))
    for part in PARTS:
        listed = site.get(f"/marks/{part}.json").json()["marks"]
        terms = {term for url in urls if (term := url_term(url).hex()).startswith(part)}
        assert {term for term, mark in listed.items() if mark["market"]} == terms


def test_a_route_that_a_jury_cleared_does_not_get_its_application_s_flag(tmp_path):
    world, route = markets.make_world(**markets.ALWAYS), markets.URL + "#/knitting"
    markets.bet(world, "alice", UP, 1, url=route)
    markets.bet(world, "bob", DOWN, 6, url=route)
    markets.close(world)
    [(market, _)] = MARKETS.under(world.state, b"", 2)
    world.vote(market, [markets.CLEAN] * 5)
    markets.bet(world, "bob", DOWN, 6)
    with node_of(world, tmp_path) as node:
        assert find_mark(node, markets.URL).market == markets.get_market(world).id
        assert find_mark(node, route) == Mark(Standing.NONE, None, None)


def test_a_part_that_has_not_changed_is_not_sent_again_and_no_other_exists(site):
    first = site.get("/marks/a.json")
    again = site.get("/marks/a.json", headers={"if-none-match": first.headers["etag"]})
    assert (again.status_code, again.headers["access-control-allow-origin"]) == (304, "*")
    assert {site.get(f"/marks/{part}.json").status_code for part in ("A", "ab", "g")} == {404}
