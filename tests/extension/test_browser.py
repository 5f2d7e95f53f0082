"""The extension in Chromium, with a devnet's gateway behind a proxy that notes every request."""

import json
import random
import re
from functools import partial
from html import escape
from itertools import chain
from types import SimpleNamespace
from urllib.parse import quote, urlsplit

import httpx
import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import Plan
from jurat_devnet.seeding import fiction
from jurat_devnet.seeding.seeder import Seeder
from jurat_node.extension.writing import write_extension
from jurat_node.views.marks import PARTS
from jurat_node.wallet.keystore import Keystore
from jurat_node.web.bundle import make_bundle
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.values import CREDIT
from jurat_storage.indexes.claims import url_term
from jurat_storage.pages import EDITION, identify_page
from jurat_storage.platforms import PLATFORMS
from tests.extension.browser import open_browser, serving
from tests.functional.support import running_devnet
from tests.markets.test_rules import DOWN
from tests.matching.test_links import DIFFERENT, PIECES, SAME
from tests.programs import require_program
from tests.protocol.test_urls import SPELLINGS
from tests.web.phone import Phone

SAID = "The ferry carried <b>a million</b> & more? #1 — 100% sûr"
STRICT = {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": "default-src 'none'",
}
OPEN = {"access-control-allow-origin": "*"}
AN_ID = "1220" + "ab" * 32
REFUTED, UPHELD = fiction.CHECKS
RESPELT = "http://WWW.Foghorn.example:80/news/../tap%2Dwater/?utm_source=mail#top"
LINKS = {
    "respelt": RESPELT,
    "wrapped": f"https://l.facebook.com/l.php?u={quote(REFUTED.url, safe='')}&h=A",
    "routed": f"{REFUTED.url}#/anything",
    "upheld": UPHELD.url,
    "flagged": fiction.SCAM_URL,
    "unknown": "https://foghorn.example/weather",
    "mail": "mailto:editor@foghorn.example",
    "itself": "#top",
}
ARTICLE = "".join(
    [
        '<!doctype html><html lang="en"><title>News</title><h1>News</h1>',
        f'<p id="said">{escape(SAID)}',
        *(f'<p id="{name}"><a href="{escape(url)}">{name}</a>' for name, url in LINKS.items()),
        f'<p id="draft" contenteditable><a href="{RESPELT}">draft</a>',
    ]
)


@pytest.fixture(scope="module")
def news():
    with serving(lambda _: (200, STRICT, ARTICLE.encode())) as server:
        yield server


@pytest.fixture(scope="module")
def devnet(tmp_path_factory, news):
    require_program("npm")
    make_bundle()
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(nodes=1, gateway=True)) as devnet:
        Seeder(devnet, print).fill()
        devnet.send("bob", PlaceBet(DOWN, CREDIT, url=f"{news.url}/prizes"))
        yield devnet


@pytest.fixture(scope="module")
def gateway(devnet):
    return devnet.get_node("node1").gateway


@pytest.fixture(scope="module")
def started(tmp_path_factory, gateway):
    write_extension(extension := tmp_path_factory.mktemp("extension"), gateway)
    with open_browser(extension, tmp_path_factory.mktemp("profile")) as browser:
        expect(browser.popup.get_by_label("Gateway")).to_have_value(gateway)
        yield browser


@pytest.fixture
def browser(started, gateway):
    started.choose(gateway)
    yield started
    for page in set(started.context.pages) - {started.popup}:
        page.close()


def get_marks(page, name):
    return page.locator(f"#{name} jurat-mark button")


def list_of(marks, edition=EDITION.number):
    return 200, OPEN, json.dumps({"edition": edition, "marks": marks}).encode()


def test_a_refuted_link_is_marked_under_another_spelling_and_no_request_holds_it(
    browser, gateway, news
):
    def forward(path):
        answer = httpx.get(gateway + path, trust_env=False, timeout=60)
        return answer.status_code, answer.headers, answer.content

    with serving(forward) as proxy:
        browser.choose(proxy.url)
        page = browser.open(news.url)
        for name in ("respelt", "wrapped", "routed"):
            expect(get_marks(page, name)).to_have_text("✕ Refuted")
        expect(get_marks(page, "upheld")).to_have_text("✓ Upheld")
        expect(get_marks(page, "flagged")).to_have_text("! Flagged")
        expect(page.locator("jurat-mark")).to_have_count(5)
    lines, headers = zip(*proxy.requests, strict=True)
    assert list(lines) == [f"GET /marks/{part}.json HTTP/1.1" for part in PARTS]
    assert not {name.lower() for each in headers for name in each} & {"referer", "cookie"}
    assert "foghorn" not in str(proxy.requests + news.requests).lower()


def test_a_mark_opens_its_case(browser, gateway, news):
    page = browser.open(news.url)
    case = browser.opened_by(get_marks(page, "respelt").click)
    expect(case.get_by_role("heading", name="Refuted by a jury")).to_be_visible()
    expect(case.get_by_role("heading", level=1)).to_contain_text(REFUTED.text)
    assert case.url.startswith(f"{gateway}/c/") and case.evaluate("document.referrer") == ""
    market = browser.opened_by(get_marks(page, "flagged").click)
    expect(market.get_by_role("heading", level=1)).to_contain_text(
        urlsplit(LINKS["flagged"]).netloc
    )


def test_marks_follow_a_page_that_changes(browser, news):
    page = browser.open(news.url)
    expect(page.locator("jurat-mark")).to_have_count(5)
    change = """(url) => {
        document.querySelector("#unknown a").href = url;
        document.querySelector("#respelt a").href = "/elsewhere";
        document.querySelector("#wrapped a").remove();
        const more = Array.from({ length: 1500 }, (_, n) => (n < 1499 ? `/${n}` : url));
        const draw = (href) => Object.assign(document.createElement("a"), { href });
        document.querySelector("#said").append(...more.map(draw));
    }"""
    page.evaluate(change, RESPELT)
    for name, count in {"said": 1, "unknown": 1, "respelt": 0, "wrapped": 0}.items():
        expect(get_marks(page, name)).to_have_count(count)


def test_a_flagged_page_has_a_notice_a_badge_and_a_line_in_the_popup(browser, news):
    page = browser.open(f"{news.url}/prizes/?fbclid=7")
    expect(notice := page.get_by_role("complementary", name="Jurat")).to_contain_text("as spam")
    expect(get_marks(page, "itself")).to_have_count(0)
    browser.show_popup_over(page)
    expect(browser.popup.locator("#badges")).to_contain_text("! Flagged")
    badge = """async () => {
        const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
        return chrome.action.getBadgeText({ tabId: tab.id });
    }"""
    assert browser.popup.evaluate(badge) == "!"
    page.evaluate("history.pushState(null, '', '/weather')")
    expect(notice).to_have_count(0)
    assert browser.popup.evaluate(badge) == ""
    page.go_back()
    notice.get_by_role("button", name="Close").click()
    expect(notice).to_have_count(0)


@pytest.mark.parametrize("place", ["menu", "popup"])
def test_check_this_fills_in_the_form_and_sends_nothing(browser, devnet, news, place):
    page, sent = browser.open(url := f"{news.url}/gazette?id=7#part"), []
    expect(page.locator("jurat-mark")).to_have_count(5)
    if place == "popup":
        page.locator("#said").select_text()
        browser.show_popup_over(page)
        act = browser.popup.get_by_role("button", name="Check this").click
    else:  # No driver reaches the browser's own menu.
        click = {"selectionText": SAID, "pageUrl": url.replace("//", "//me:secret@")}
        script = "(click) => chrome.contextMenus.onClicked.dispatch(click)"
        act = partial(browser.worker.evaluate, script, click)
    form = browser.opened_by(act)
    form.on("request", lambda request: sent.append((request.url, request.post_data)))
    Phone.add_wallet(SimpleNamespace(page=form), Keystore(devnet.get_home("node1")).read_key("bob"))
    form.reload()
    expect(form.locator("blockquote")).to_have_text(SAID)
    form.get_by_role("main").get_by_role("link", name="join or sign in").click()
    form.get_by_role("button", name="Sign in with Mock wallet").click()
    expect(form.get_by_label("The statement")).to_have_value(SAID)
    expect(form.get_by_label("The page on which it appears")).to_have_value(url)
    assert sent and not [each for each in sent if re.search("ferry|gazette", str(each))]
    form.evaluate("localStorage.clear()")


def test_an_update_withdraws_a_mark_and_a_failed_one_keeps_it_for_a_day(browser, news):
    marks = {url_term(RESPELT).hex(): {"standing": "refuted", "claim": AN_ID, "market": None}}
    with serving(lambda _: list_of(marks)) as other:
        browser.choose(other.url)
        page = browser.open(news.url)
        expect(get_marks(page, "respelt")).to_have_count(1)
        other.answer = lambda _: (503, OPEN, b"")
        browser.press("Update now")
        expect(browser.popup.get_by_role("alert")).to_contain_text("503")
        expect(browser.popup.get_by_role("status")).to_contain_text("1 marked page,")
        browser.popup.evaluate("chrome.storage.local.set({ updatedMs: Date.now() - 86_400_000 })")
        browser.press("Update now")
        expect(get_marks(page, "respelt")).to_have_count(0)
        other.answer = lambda _: list_of(marks, edition=0)
        browser.press("Update now")
        expect(get_marks(page, "respelt")).to_have_count(1)
        expect(browser.popup.get_by_role("alert")).to_contain_text("other tables")
        marks.clear()
        assert browser.popup.evaluate("chrome.alarms.get('update')")["periodInMinutes"] == 5
        browser.popup.evaluate("chrome.alarms.create('update', { when: 1, periodInMinutes: 5 })")
        expect(get_marks(page, "respelt")).to_have_count(0)


def test_a_gateway_that_is_no_good_is_refused_and_the_old_one_stays(browser, gateway):
    term, alert = "a" * 24, browser.popup.get_by_role("alert")
    answers = [
        ((404, OPEN, b""), "has not turned on"),
        ((302, OPEN | {"location": f"{gateway}/marks/0.json"}, b""), "No gateway answered"),
        ((200, OPEN, b"<h1>Hello</h1>"), "not a list"),
        ((200, OPEN, b" " * 4_000_001), "too long"),
        (
            list_of({term: {"standing": "<img src=x>", "claim": AN_ID, "market": None}}),
            "not a list",
        ),
        (list_of({term: {"standing": "refuted", "claim": "../x", "market": None}}), "not a list"),
        (list_of({term: {"standing": "contested", "claim": AN_ID, "market": None}}), "not a list"),
    ]
    with serving(None) as other:
        for answer, fault in answers:
            other.answer = lambda _, answer=answer: answer
            browser.choose(other.url)
            expect(alert).to_contain_text(fault)
    for typed, fault in (("two words", "not an address"), ("http://a.example", "needs https")):
        browser.choose(typed)
        expect(alert).to_contain_text(fault)
    browser.popup.reload()
    expect(browser.popup.get_by_label("Gateway")).to_have_value(gateway)


def list_vectors():
    """The node's own vectors, and links pieced together from them with a fixed seed."""
    known = [*chain(*SAME, *DIFFERENT, *SPELLINGS.values()), *LINKS.values()]
    known += [f"https://{each.host.replace(chr(92) + '1', 'de')}/a" for each in PLATFORMS]
    names = [name for each in PLATFORMS for name in each.trackers.split("|")]
    pieces = [*PIECES, *"&=+^|'*!", "%2e", "%2F", "..", ":80", ":443", "UTM_x=1", "b=1&a=2"]
    pieces += [f"{mark}{name}=1" for name in names[::4] for mark in "?&"]
    draw = random.Random(0)

    def grow(link):
        return link + "".join(draw.choices(pieces, k=draw.randint(1, 6)))

    made = [grow(draw.choice([*known, "https://", "http://a"])) for _ in range(4_000)]
    made += [f"{link}?{name}=1&z=2" for link in known[-len(PLATFORMS) :] for name in names]
    made += [f"https://google.com/url?q={quote(link, safe='')}#/x" for link in made[:500]]
    return [link for link in known + made if link.lower().startswith("http")]


def test_the_extension_spells_every_link_as_the_node_does(browser):
    spell = """async (links) => {
        const { identifyPage, makeTerm } = await import("./pages.js");
        const pages = links.map(identifyPage);
        return Promise.all(pages.map(async (page) => `${page} ${await makeTerm(page)}`));
    }"""
    links = list_vectors()
    found = dict(zip(links, browser.popup.evaluate(spell, links), strict=True))
    # The node also gives a name to what leads nowhere, since the rules admit it.
    opened = {link: each for link, each in found.items() if not each.startswith(" ")}
    assert opened == {link: f"{identify_page(link)} {url_term(link).hex()}" for link in opened}
    assert set(chain(*SAME, *DIFFERENT)) <= set(opened) and len(opened) > 0.9 * len(found)
