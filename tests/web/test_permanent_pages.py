"""A gateway's permanent pages in a browser, filled with hostile text."""

import json
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from jurat_devnet.lab.abuse.court import BOND
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.quotations import Stance
from tests.gateway.site import Page, open_site

HOSTILE = (
    "\"'></title></script></text><script>alert(1)</script><img src=x onerror=alert(1)>]]><!--"
    "{{7*7}}&amp; javascript:alert(1) https://x.example/\"onclick='alert(1)' \u202e\uffff\x08"
    + "W"
    * 90
)
SCREENS = [
    {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark"},
    {"viewport": {"width": 1280, "height": 800}, "color_scheme": "light"},
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with open_site(tmp_path_factory.mktemp("site")) as opened:
        url = "https://x.example/'><b>\"onclick=alert(1)"
        claim = opened.try_claim([UPHOLD] + [REFUTE] * 8, HOSTILE, HOSTILE, url=url)
        opened.settle(claim)
        check = PublishCheck(HOSTILE, Stance.FALSE, BOND, "<img src=x>", reason=HOSTILE)
        community = opened.found("harbour", HOSTILE)
        opened.paths = [
            f"/c/{claim.hex()}",
            f"/c/{opened.send('alice', check).hex()}",
            *(f"/p/{opened.post(community, HOSTILE, v).hex()}" for v in ("approve", "reject")),
            f"/f/{community.hex()}",
            opened.get("/a/alice").headers["location"],
        ]
        yield opened


def test_hostile_text_adds_nothing_to_a_page_a_preview_a_badge_or_the_sitemap(site):
    for path in site.paths:
        page = site.read(path)
        assert "<script>alert(1)</script>" in page.text
        assert {each.get("src") for each in page.find("script")} <= {"/static/share.js", None}
        assert len(page.find("script")) == 1 + bool(page.data)
        assert [each["src"] for each in page.find("img")] == [
            "/static/seal.svg",
            f"{path}/badge.svg",
        ]
        assert not [name for _, names in page.elements for name in names if name.startswith("on")]
        assert all(link.startswith(("/", "https://", "mailto:?")) for link in page.links)
        assert "\u202e" not in page.meta["og:title"]
        badge = ElementTree.fromstring(site.get(f"{path}/badge.svg").content)
        tags = [each.tag.rpartition("}")[2] for each in badge.iter()]
        assert tags == ["svg", "title", "rect", "path", "text", "text", "svg", "text"]
        assert site.get(f"{path}/card.png").content.startswith(b"\x89PNG")
    assert json.loads(Page(site.get(site.paths[0]).text).data)["claimReviewed"] == HOSTILE
    for letter in "cpfa":
        listed = ElementTree.fromstring(site.get(f"/sitemap-{letter}.xml").content)
        assert all(each.text.rpartition("/")[2].isalnum() for each in listed.iterfind("*/*"))


@pytest.mark.parametrize("screen", SCREENS, ids=["phone", "desk"])
def test_axe_finds_nothing_and_nothing_runs_or_sticks_out(site, browser, axe, screen):
    site.follow()
    with browser.new_context(**screen) as context:
        page, mishaps = context.new_page(), []
        page.on("pageerror", mishaps.append)
        page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: "Policy" in line.text and mishaps.append(line.text))
        for path in (*site.paths, "/c/nothing"):
            page.goto(site.url + path)
            page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
            page.evaluate(axe)
            found = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")
            assert [(v["id"], v["nodes"][0]["html"]) for v in found["violations"]] == [], path
            assert page.evaluate("document.body.scrollWidth <= innerWidth"), path
    assert mishaps == []


@pytest.mark.parametrize("has_script", [False, True])
def test_sharing_gives_the_permanent_address(site, browser, has_script):
    site.follow()
    url, permissions = site.url + site.paths[0], ["clipboard-read", "clipboard-write"]
    with browser.new_context(java_script_enabled=has_script, permissions=permissions) as context:
        (page := context.new_page()).goto(url)
        expect(page.get_by_role("heading", name="Refuted by a jury")).to_be_visible()
        page.get_by_text("Share", exact=True).first.click()
        expect(page.get_by_label("Its permanent address")).to_have_value(url)
        expect(page.get_by_role("button", name="Copy")).to_have_count(int(has_script))
        if has_script:
            page.get_by_role("button", name="Copy").click()
            expect(page.get_by_role("button", name="Copied")).to_be_visible()
            assert page.evaluate("navigator.clipboard.readText()") == url
