"""Permanent addresses, as a reader with no script finds them."""

import json
import re
import socket
from io import BytesIO
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageColor

from jurat_devnet.lab.abuse.court import BOND, make_evidence
from jurat_devnet.world import address_of
from jurat_node.gateway.express import ExpressConnection, PlainGet
from jurat_node.gateway.pages import sitemap, standing
from jurat_node.gateway.pages.card import TONES
from jurat_node.gateway.pages.text import split_links
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.corrections import CorrectClaim
from jurat_protocol.claims.hearings import MISQUOTED, REFUTE, UPHOLD
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.claims.waivers import Concede, WaiveAppeal
from jurat_protocol.exhibits import DescribeExhibits, Description
from jurat_protocol.posts import PostStatus
from jurat_protocol.values import show_address
from tests.gateway.site import open_site

ALICE = f"/a/{show_address(address_of('alice'))}"
FORMS = ("", "/card.png", "/badge.svg")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with open_site(tmp_path_factory.mktemp("site")) as opened:
        yield opened


def at(claim):
    return f"/c/{claim.hex()}"


def list_locations(site, url):
    return [each.text for each in ElementTree.fromstring(site.get(url).content).iterfind("*/*")]


def test_every_status_has_words_and_only_a_refutation_looks_false():
    assert (set(standing.CLAIMS), set(standing.POSTS)) == (set(ClaimStatus), set(PostStatus))
    assert [status for status, each in standing.CLAIMS.items() if each.tone == "bad"] == ["refuted"]


@pytest.mark.parametrize(
    ("upholding", "label", "tone", "rating"),
    [
        (7, "Upheld by a jury", "good", 5),
        (6, "Undecided", "", None),
        (5, "Unproven", "warn", None),
        (4, "Refuted by a jury", "bad", 1),
    ],
)
def test_page_card_badge_and_review_agree_on_a_verdict(site, upholding, label, tone, rating):
    claim = site.try_claim([UPHOLD] * upholding + [REFUTE] * (9 - upholding))
    site.settle(claim)
    page = site.read(at(claim))
    assert page.meta["og:title"].startswith(label)
    assert f"{upholding} voted to uphold it and {9 - upholding} to refute it" in page.text
    assert page.text.index("I read this") < page.text.index("For the claim")
    assert f"/#/claims/{claim.hex()}" in page.links
    assert all("open" not in fold for fold in page.find("details"))
    review = json.loads(page.data)
    assert (review["url"], review["reviewRating"].get("ratingValue")) == (
        page.meta["og:url"],
        rating,
    )
    card = Image.open(BytesIO(site.get(page.meta["og:image"]).content))
    assert (card.format, card.size) == ("PNG", (1200, 630))
    assert card.getpixel((1, 1)) == ImageColor.getrgb(TONES[tone])
    badge = site.get(f"{at(claim)}/badge.svg")
    assert label in "".join(ElementTree.fromstring(badge.content).itertext())
    assert badge.headers["cross-origin-resource-policy"] == "cross-origin"


def test_a_reversal_replaces_what_was_cached_and_leads_the_page(site):
    claim = site.try_claim([UPHOLD] * 9)
    before, tag = site.read(at(claim)), site.get(at(claim)).headers["etag"]
    assert before.meta["og:title"].startswith("Upheld by a jury (not final)")
    site.send("bob", Appeal(claim, "See https://archive.example/a_(b)."))
    site.decide(claim, REFUTE)
    assert site.get(at(claim), headers={"if-none-match": tag}).status_code == 200
    page = site.read(at(claim))
    assert "overturns an earlier verdict of “upheld”" in page.meta["og:description"]
    assert re.search("Verdict: upheld.*bob appealed.*On appeal: refuted", page.text)
    assert page.text.index("Against it") < page.text.index("archive.example")
    assert "https://archive.example/a_(b)" in page.links
    assert page.meta["og:image"] != before.meta["og:image"]


def test_an_exhibit_has_its_name_and_caption_until_it_is_denied(site):
    [cid] = evidence = make_evidence()
    site.send(
        "alice", DescribeExhibits((Description(cid, '"><b>contract.pdf', "The signed copy."),))
    )
    path = at(site.send("alice", PublishClaim("It was signed.", BOND, evidence)))
    page = site.read(path)
    assert '"><b>contract.pdf 11 Bytes The signed copy.' in page.text
    assert (f"/evidence/{cid}" in page.links, page.find("b")) == (True, [])
    site.deny(cid)
    assert not re.search(f"contract|signed copy|{cid}", site.get(path).text)


def test_a_concession_is_no_verdict(site):
    site.send("bob", WaiveAppeal(claim := site.try_claim([UPHOLD] * 9)))
    site.send("carol", FileChallenge(claim, "Here is what bob lacked."))
    site.send("alice", Concede(claim))
    page = site.read(at(claim))
    assert (page.meta["og:title"].partition(":")[0], page.data) == ("Conceded by its author", "")


@pytest.mark.parametrize(
    ("choice", "label", "credit"),
    [(REFUTE, "Refuted by a jury", "Attributed"), (MISQUOTED, "Misquoted", "Wrongly attributed")],
)
def test_a_check_gives_its_words_to_the_speaker(site, choice, label, credit):
    check = PublishCheck("Taxes fell.", Stance.FALSE, BOND, "The mayor", reason="They rose.")
    claim = site.send("alice", check)
    assert site.read(at(claim)).meta["og:title"] == "Being checked: “Taxes fell.”"
    site.decide(claim, choice)
    site.close(claim)
    page = site.read(at(claim))
    assert page.meta["og:title"] == f"{label}: “Taxes fell.”"
    assert f"{credit} to The mayor Checked by alice, who staked that it is false" in page.text
    assert page.text.index("Against it") < page.text.index("They rose.")
    assert "Another's words, put to a check “Taxes fell.”" in site.read(ALICE).text


def test_a_claim_and_its_correction_point_to_each_other(site):
    older, newer = (site.send("alice", PublishClaim(f"It has {n} arches.")) for n in (3, 4))
    assert at(newer) not in site.read(at(older)).links
    site.send("alice", CorrectClaim(older, newer))
    assert "published a correction" in site.read(at(older)).meta["og:description"]
    assert at(newer) in site.read(at(older)).links
    assert at(older) in site.read(at(newer)).links


def test_only_a_published_post_is_previewed_and_listed(site):
    community = site.found("harbour", "News of the harbour.")
    feed = f"/f/{community.hex()}"
    assert "let nothing in yet" in site.read(feed).text
    good, bad = (
        site.post(community, "Ferry is back.", "approve"),
        site.post(community, "Pills", "reject"),
    )
    assert site.read(f"/p/{good.hex()}").meta["og:title"] == "Published: Ferry is back."
    rejected = site.read(f"/p/{bad.hex()}")
    assert rejected.meta["robots"] == "noindex"
    assert "Pills" not in str(rejected.meta)
    for path in (feed, ALICE):
        assert [each for each in site.read(path).links if "/p/" in each] == [f"/p/{good.hex()}"]
    assert list_locations(site, "/sitemap-p.xml") == [f"{site.url}/p/{good.hex()}"]
    assert site.get("/f/Harbour").headers["location"] == feed


def test_other_spellings_lead_to_the_one_address_and_nonsense_is_explained(site):
    claim = site.send("alice", PublishClaim("Short links work."))
    assert site.get(at(claim)[:19] + "/badge.svg").headers["location"] == at(claim) + "/badge.svg"
    assert site.get("/a/alice").headers["location"] == ALICE
    absent = ("/c/<i>", "/c/1220" + "0" * 64, f"/p/{claim.hex()}", "/a/0x" + "1" * 40, "/f/%ff")
    for path in (*absent, "/a/0x1", "/sitemap-x.xml", "/sitemap-c0000.xml"):
        response = site.get(path)
        assert (response.status_code, "Nothing is at" in response.text) == (404, True), path
        assert "<i>" not in response.text


def test_the_deny_list_holds_at_once_for_all_that_was_cached(site):
    claim = site.try_claim([REFUTE] * 9, "A libel.", "A second libel, at https://bad.example/x")
    paths = [at(claim) + form for form in FORMS]
    assert [site.get(path).status_code for path in paths] == [200] * 3
    assert "A libel." in site.read(ALICE).text
    assert claim.hex() in site.get("/sitemap-c.xml").text
    site.deny(claim.hex())
    assert [site.get(path).status_code for path in paths] == [451] * 3
    assert "libel" not in site.get(ALICE).text
    assert claim.hex() not in site.get("/sitemap-c.xml").text
    site.allow(claim.hex())
    assert "bad.example" in site.get(at(claim)).text
    site.deny("https://bad.example/x")
    assert "bad.example" not in site.get(at(claim)).text
    site.deny(site.get_claim(claim).challenges[0].hex())
    page = site.read(at(claim))
    assert "second libel" not in page.text.partition("Against it")[2].partition("The record")[0]
    assert "Exhibit 1 is withheld" in page.text


def test_the_sitemap_splits_and_lists_each_address_once(site, monkeypatch):
    site.send_all(("carol", PublishClaim(f"Claim {n}.")) for n in range(20))
    site.deny("https://unrelated.example/")  # Which empties the shelf.
    whole = [
        url for each in list_locations(site, "/sitemap.xml") for url in list_locations(site, each)
    ]
    monkeypatch.setattr(sitemap, "USUAL_ADDRESSES", 15)
    monkeypatch.setattr(sitemap, "TURN_ROWS", 2)
    site.allow("https://unrelated.example/")
    parts = list_locations(site, "/sitemap.xml")
    assert len(parts) > 32
    assert [url for each in parts for url in list_locations(site, each)] == whole
    assert site.url + ALICE in whole
    assert f"Sitemap: {site.url}/sitemap.xml\n" in site.get("/robots.txt").text


def test_the_short_way_gives_what_the_long_way_does_while_other_blocks_pass(site, monkeypatch):
    answer, taken = ExpressConnection._answer, []
    monkeypatch.setattr(ExpressConnection, "_answer", lambda *a: taken.append(a) or answer(*a))
    path = at(site.send("alice", PublishClaim("Either way.")))
    slow = site.get(path, headers={"connection": "close"})
    site.send("bob", PublishClaim("Something else."))
    fast = site.get(path + "?utm_source=chat")
    known = site.get(path, headers={"if-none-match": fast.headers["etag"]})
    assert (len(taken), fast.content, known.status_code) == (2, slow.content, 304)
    assert set(dict(slow.headers.items() ^ fast.headers.items())) <= {"connection", "date"}
    assert site.get("/robots.txt").is_success

    request = f"GET {path} HTTP/1.1\r\nhost: x\r\n".encode()
    with socket.create_connection(("127.0.0.1", site.port), timeout=60) as pipeline:
        pipeline.sendall(request + b"\r\n" + request + b"connection: close\r\n\r\n")
        assert pipeline.makefile("rb").read().count(slow.content) == 2


def test_the_short_way_keeps_the_limits(site):
    path, caller = (
        at(site.send("alice", PublishClaim("Popular."))),
        {"x-forwarded-for": "192.0.2.7"},
    )
    assert site.get(path, headers=caller).is_success
    site.token.run_sync_soon(site.gateway.limits.spend, "192.0.2.7", 10**7)
    refused = site.get(path, headers=caller)
    assert (refused.status_code, "retry-after" in refused.headers) == (429, True)
    assert site.get(path).is_success


@pytest.mark.parametrize(
    "rest",
    [
        b"",
        b"\r\nG",
        b"\r\nGET / HTTP/1.1\r\nhost: x\r\n\r\n",
        b"content-length: 1\r\n\r\nx",
        b"transfer-encoding: chunked\r\n\r\n0\r\n\r\n",
        b"host: y\r\n\r\n",
        b"bad header\r\n\r\n",
    ],
)
def test_only_one_whole_plain_request_takes_the_short_way(rest):
    start = b"GET /c/1 HTTP/1.1\r\nhost: x\r\n"
    assert PlainGet.read(start + b"\r\n").path == b"/c/1"
    assert PlainGet.read(start + rest) is None


def test_an_excerpt_never_leads_to_half_a_link():
    text = "(See https://a.example/b), javascript:alert(1) https://long.example/path"
    assert [href for _, href in split_links(text, 60) if href] == ["https://a.example/b"]
    assert "".join(piece for piece, _ in split_links(text, 100)) == text


def test_a_reader_who_goes_quiet_or_leaves_after_the_short_way_is_let_go(site, monkeypatch):
    path, server = at(site.send("alice", PublishClaim("Idle."))), site.server
    page, request = site.get(path).content, f"GET {path} HTTP/1.1\r\nhost: x\r\n\r\n".encode()
    for timeout_s in (0.5, 600):
        monkeypatch.setattr(server._config, "keep_alive_timeout", timeout_s)
        with socket.create_connection(("127.0.0.1", site.port), timeout=60) as reader:
            reader.sendall(request)
            if timeout_s > 60:
                reader.shutdown(socket.SHUT_WR)
            assert reader.makefile("rb").read().endswith(page)
