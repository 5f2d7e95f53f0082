"""All the links to one page share its claims, flags and denial."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.methods.claim_search import claim_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.deny import deny_add, deny_remove
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_node.rpc.methods.markets import market_get
from jurat_node.views.deny.screen import WITHHELD, screen
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.urls import normalise_url
from jurat_protocol.values import CREDIT
from jurat_storage.indexes.claims import url_term
from tests.markets import test_rules as markets
from tests.markets.test_rules import DOWN, UP
from tests.matching.support import node_of

VIDEO = "https://www.youtube.com/watch?v=Qx7_made-up"
SAME = [
    ("https://lucky-draw.example/a", "https://lucky-dr\u00adaw.example/a"),
    ("https://lucky-draw.example/b", "https://ⓛucky-draw.example/b"),
    ("https://bücher.example/", "https://BÜCHER.example/"),
    ("https://long.example/", "https://lo" + "\u00ad" * 70 + "ng.example/"),
    ("https://[2001:db8::1]/", "https://[2001:DB8:0:0:0:0:0:1]/"),
    (VIDEO, "https://youtu.be/Qx7_made-up?si=k3"),
    ("https://youtube.com/shorts/Qx8_made-up", "https://m.youtube.com/watch?t=9&v=Qx8_made-up"),
    ("https://x.com/crier/status/17", "https://mobile.twitter.com/Crier/status/17/photo/1?s=20"),
    ("https://www.facebook.com/crier/posts/5", "https://m.facebook.com/crier/posts/5?mibextid=Z"),
    ("https://www.instagram.com/p/Cab1/", "https://instagram.com/crier/reel/Cab1/?igsh=MT"),
    ("https://www.tiktok.com/@crier/video/71?_t=8", "https://m.tiktok.com/v/71.html"),
    ("https://old.reddit.com/r/town/comments/1ab/a_title/", "https://redd.it/1ab"),
    ("https://t.me/crier/4", "https://telegram.me/s/crier/4"),
    ("https://de.wikipedia.org/wiki/Kran", "https://de.m.wikipedia.org/wiki/Kran?wprov=sfla1"),
    ("https://www.bbc.com/news/a-1", "https://www.bbc.co.uk/news/a-1.amp"),
    ("https://post.example/1", "https://www.google.co.uk/amp/s/post.example/1/amp/"),
    ("https://post.example/2", "https://a-b.cdn.ampproject.org/v/s/amp.post.example/2?usqp=mq"),
    ("https://post.example/3", "https://l.facebook.com/l.php?u=https%3A%2F%2Fpost.example%2F3&h=A"),
]
DIFFERENT = [
    ("https://chat.example/#/lottery", "https://chat.example/#/knitting"),
    ("https://chat.example/app#!lottery", "https://chat.example/app#!knitting"),
    ("https://blog.example/?s=cranes", "https://blog.example/?s=ferries"),
    ("https://blog.example/?si=1", "https://blog.example/?si=2"),
    ("https://m.blog.example/amp", "https://blog.example/"),
    (VIDEO, VIDEO.replace("Qx7", "qx7")),
    (VIDEO, VIDEO.replace(".com", ".com.scam.example")),
    ("https://youtube.com/playlist?list=A", "https://youtube.com/playlist?list=B"),
    ("https://reddit.com/r/a/comments/1/t/c1", "https://reddit.com/r/a/comments/1/t/c2"),
    ("https://de.wikipedia.org/wiki/Kran", "https://nl.wikipedia.org/wiki/Kran"),
    ("https://paper.example/", "https://pаper.example/"),
]


def publish(world, url):
    return world.send("alice", PublishClaim("Look at this.", url=url))


async def find(node, url):
    return [claim.id for claim in (await content_lookup.handler(node, url)).claims]


def is_withheld(node, url):
    shown = screen(node, [{"url": url, "text": "About it."}, {"text": f"See {url}."}])
    assert (shown[0]["text"] == WITHHELD) == (shown[1]["text"] == f"See {WITHHELD}.")
    return shown[0]["text"] == WITHHELD


@pytest.mark.parametrize(("known", "other"), SAME + [pair[::-1] for pair in SAME])
async def test_links_to_one_page_share_all(tmp_path, known, other):
    world = markets.make_world(rules=1)
    claims = {publish(world, known), repost := publish(world, other)}
    world.send("bob", PlaceBet(DOWN, CREDIT, url=known))
    with node_of(world, tmp_path) as node:
        assert set(await find(node, other)) == claims
        assert {each.id for each in (await claim_list.handler(node, url=other)).items} == claims
        assert (await content_lookup.handler(node, other)).is_flagged
        assert (await claim_get.handler(node, repost)).is_flagged
        assert (await market_get.handler(node, url=other)).is_flagged
        await deny_add.handler(node, [known])
        assert is_withheld(node, other)
        await deny_remove.handler(node, [other])
        assert not is_withheld(node, known)


@pytest.mark.parametrize(("known", "other"), DIFFERENT)
async def test_other_pages_stay_apart(tmp_path, known, other):
    world = markets.make_world()
    claim = publish(world, known)
    with node_of(world, tmp_path) as node:
        await deny_add.handler(node, [known])
        assert (await find(node, known), await find(node, other)) == ([claim], [])
        assert (is_withheld(node, known), is_withheld(node, other)) == (True, False)


async def test_adding_a_route_sheds_nothing(tmp_path):
    world, routed = markets.make_world(), markets.URL + "#/anything"
    claim = publish(world, markets.URL)
    markets.bet(world, "bob", DOWN, 1)
    with node_of(world, tmp_path) as node:
        await deny_add.handler(node, [markets.URL])
        assert await find(node, routed) == [claim] and is_withheld(node, routed)
        assert (await content_lookup.handler(node, routed)).is_flagged


async def test_a_link_needs_no_scheme(tmp_path):
    world = markets.make_world()
    claim = publish(world, "https://herald.example/ferry")
    with node_of(world, tmp_path) as node:
        assert await find(node, " herald.example/ferry") == [claim]
        await deny_add.handler(node, ["herald.example/ferry"])
        shown = screen(node, {"text": "At herald.example/ferry, not herald.example/bus."})
        assert shown == {"text": f"At {WITHHELD}, not herald.example/bus."}
        for typed in ("javascript:alert(1.5)", "ftp://herald.example/", "two words", "photo.jpg"):
            with pytest.raises(InvalidValue):
                await deny_add.handler(node, [typed])


async def test_entries_of_a_released_deny_list_cover_the_whole_page(tmp_path):
    links = ["https://sc\u00adam.example/", "https://scam.example/", "https://youtu.be/Qx7_made-up"]
    entry = {"kind": "url", "since": "2026-01-01T00:00:00Z"}
    entries = [entry | {"target": normalise_url(link)} for link in links]
    (tmp_path / "deny.json").write_text(json.dumps(entries))
    with node_of(markets.make_world(), tmp_path) as node:
        assert is_withheld(node, VIDEO)
        assert len(await deny_remove.handler(node, [entries[0]["target"]])) == 2
        assert list(node.denied.entries) == [entries[2]["target"]]


async def test_a_market_on_a_fresh_link_must_outweigh_the_page_s_and_yields_to_a_jury(tmp_path):
    world, fresh = (
        markets.make_world(rules=1, **markets.ALWAYS),
        markets.URL.replace("z", "z\u00ad"),
    )

    async def is_flagged():
        with node_of(world, tmp_path) as node:
            [answer] = {(await content_lookup.handler(node, each)).is_flagged for each in links}
        return answer

    links = markets.URL, fresh
    markets.bet(world, "alice", UP, 1)
    markets.bet(world, "bob", DOWN, 6)
    markets.bet(world, "carol", UP, 4, url=fresh)
    assert await is_flagged()
    markets.bet(world, "carol", UP, 2, url=fresh)
    assert not await is_flagged()
    markets.close(world)
    markets.decide(world, [markets.SPAM] * 5)
    markets.bet(world, "carol", UP, 50, url=fresh)
    assert await is_flagged()
    world.advance(markets.TERMS.verdict_period)
    assert not await is_flagged()


PIECES = (
    *("google.com/amp/s/", "google.com/url?q=https://", "youtu.be/", "x.com/", "xn--", "www."),
    *("a", "ü", "\u00ad", "ⓕ", "%", "%ff", "%23", ".", "/", "//", "\\", "?", "#", "#/", "@", ":"),
    *("[", "]", "-", "9", "amp"),
)


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=12))
def test_any_link_that_the_rules_admit_can_be_indexed(pieces):
    link = "https://" + "".join(pieces)
    assert url_term(link) == url_term(link.replace("https", "HTTPS", 1))
