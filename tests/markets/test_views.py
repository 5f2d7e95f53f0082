"""How a node converts links for the rules, and what it shows of a flag."""

import pytest

from jurat_devnet.world import address_of
from jurat_node.analysis.agenda import list_agenda
from jurat_node.rpc.methods.bets import bet_quote
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_node.rpc.methods.markets import market_get
from jurat_node.rpc.methods.records import record_prepare
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.audits import SPAM
from jurat_protocol.markets.betting import PlaceBet, RaiseFlag
from jurat_protocol.values import CREDIT, MINUTE
from tests.markets.test_flags import DOWN, NEVER, TERMS, UP, URL, bet, close, make_world
from tests.matching.support import node_of
from tests.matching.test_links import SAME

ALIAS = f"https://l.facebook.com/l.php?u={URL}"


async def bet_through_node(world, home, url):
    payload, expiry = {"side": "down", "amount": "1", "url": url}, world.state.time + MINUTE
    with node_of(world, home) as node:
        draft = await record_prepare.handler(node, "market.bet", payload, address_of("bob"), expiry)
    raw = draft.body + world.get_key("bob").sign(draft.text.encode())
    assert world.run_block([raw]).receipts[0].code == "ok"


async def look_up(world, home, url):
    with node_of(world, home) as node:
        return await content_lookup.handler(node, url)


async def test_bets_on_any_links_to_a_page_meet_in_one_market(tmp_path):
    world = make_world()
    for links in SAME:
        for url in links:
            await bet_through_node(world, tmp_path, url)
    with node_of(world, tmp_path) as node:
        for url in (url for links in SAME for url in links):
            assert (await market_get.handler(node, url=url)).weights.down == 2 * CREDIT
            assert (await bet_quote.handler(node, DOWN, CREDIT, url=url)).weights.down == 3 * CREDIT


async def test_a_bet_joins_a_market_that_was_opened_under_another_link(tmp_path):
    world = make_world()
    bet(world, "alice", UP, 1, ALIAS)
    await bet_through_node(world, tmp_path, URL)
    assert (await look_up(world, tmp_path, URL)).market.bettors == 2


@pytest.mark.parametrize(("rules", "is_shared"), [(1, True), (2, False)])
async def test_a_flag_on_one_route_spares_the_others(tmp_path, rules, is_shared):
    world, site = make_world(rules), "https://rooms.example/#/"
    await bet_through_node(world, tmp_path, site + "scam-room")
    assert (await look_up(world, tmp_path, site + "scam-room")).is_flagged
    assert (await look_up(world, tmp_path, site + "book-club")).is_flagged == is_shared


async def test_a_fresh_link_neither_erases_a_verdict_nor_cheaply_lifts_a_flag(tmp_path):
    world = make_world(**NEVER)
    bet(world, "bob", DOWN, 2)
    close(world)
    bet(world, "alice", UP, 1, ALIAS)
    assert (await look_up(world, tmp_path / "bets", ALIAS)).is_flagged

    world = make_world()
    bet(world, "bob", DOWN, 80)
    close(world, SPAM)
    world.advance(TERMS.verdict_period)
    for url in (ALIAS, URL):
        bet(world, "alice", UP, 500, url)
        known = await look_up(world, tmp_path / "verdict", url)
        assert (known.is_flagged, known.market.verdict) == (True, DOWN)


async def test_a_flag_shows_who_is_behind_it_and_tells_the_author_until_it_lapses(tmp_path):
    world = make_world(audit_share=1, **NEVER)
    claim = world.send("alice", PublishClaim("The ferry is late."))
    world.send("bob", RaiseFlag(2 * CREDIT, "An advert.", claim))
    world.send("juror0", PlaceBet(DOWN, CREDIT, claim))
    world.send("juror1", PlaceBet(UP, CREDIT, claim))
    occasions = []
    for period in (0, TERMS.betting_period, TERMS.flag_period):
        world.advance(period or 1)
        world.do_duties()
        with node_of(world, tmp_path) as node:
            market = await market_get.handler(node, claim)
            agenda = list_agenda(world.state, node.replica.store.database, address_of("alice"))
        occasions.append([(entry.duty.kind, entry.occasion) for entry in agenda])
        if period != TERMS.flag_period:
            assert (market.flag.people, market.flag.credits) == (2, 3 * CREDIT)
            assert [reason.text for reason in market.flag.reasons] == ["An advert."]
    assert occasions == [[("market.bet", market.id)]] * 2 + [[]]
    assert (market.is_flagged, market.flag) == (False, None)
