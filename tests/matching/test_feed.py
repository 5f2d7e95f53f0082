"""What a feed reader learns of later news."""

import feedparser

from jurat_node.rpc.methods.exports import export_atom
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.jurors import Enlist
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.values import CREDIT, SECOND
from tests.court.support import decide
from tests.feeds.town import YES, Town
from tests.matching.support import node_of


async def read(town, home, **options):
    with node_of(town, home) as node:
        xml = (await export_atom.handler(node, town.id, **options)).xml
    return feedparser.parse(xml, response_headers={"content-location": "https://node.example/x"})


async def test_an_entry_is_updated_by_a_verdict_and_by_a_flag(tmp_path):
    town = Town.with_members(12)
    town.send_all((name, Enlist()) for name in town.names[3:])
    claim = town.send("m1", PublishClaim("The bridge is shut.", 10 * CREDIT))
    town.post(YES, YES, claim=claim, url="https://post.example/")
    town.open("m2", FileChallenge(claim, "It is open."))
    times = []
    for act in (
        town.run_block,
        town.run_block,
        lambda: decide(town, claim, REFUTE),
        lambda: town.send("m3", PlaceBet(Side.DOWN, CREDIT, url="https://post.example/")),
    ):
        town.run_block(after=5 * SECOND)
        act()
        feed = await read(town, tmp_path)
        assert feed.feed.updated == feed.entries[0].updated
        times.append(feed.entries[0].updated_parsed)
    assert times[0] == times[1] < times[2] < times[3]
    assert "refuted" in feed.entries[0].content[0].value


async def test_a_feed_names_its_own_address(tmp_path):
    town, page = Town.with_members(2), "https://town.example/news.atom"
    for options, address in [
        ({}, "https://node.example/feeds/town.atom"),
        ({"hide_flagged": True}, "https://node.example/feeds/town.atom?hide_flagged=true"),
        ({"page": page}, page),
    ]:
        links = (await read(town, tmp_path, **options)).feed.get("links", [])
        assert [link.href for link in links if link.rel == "self"] == [address]
