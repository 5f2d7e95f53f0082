"""Markets from the first bet to the last payout, on the real rules."""

import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.jurors import Enlist
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import InvalidParams, NotFound, WrongPhase
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.ledger.money import AmountTooSmall, CreditsMoved, InsufficientFunds
from jurat_protocol.markets import payouts
from jurat_protocol.markets.audits import CLEAN, SPAM, AuditDrawn
from jurat_protocol.markets.betting import (
    OtherDesign,
    PlaceBet,
    PriceMoved,
    SellShares,
    TooFewShares,
)
from jurat_protocol.markets.flags import is_flagged, is_url_flagged
from jurat_protocol.markets.model import HOLDINGS, MARKETS, MarketStatus, get_latest_market
from jurat_protocol.markets.positions import Side
from jurat_protocol.markets.subjects import UnclearSubject
from jurat_protocol.params import QUICK
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.params.markets import Design, Selection
from jurat_protocol.urls import compute_url_id
from jurat_protocol.values import CREDIT, WHOLE, derive_id

UP, DOWN = Side
URL = "https://prizes.example/claim"
MEMBERS = ("alice", "bob", "carol", "dave")
JURORS = tuple(f"juror{n}" for n in range(8))
TERMS = QUICK.markets
ALWAYS = {"selection": Selection.UNIFORM, "audit_share": WHOLE}
HARDLY_EVER = {"selection": Selection.UNIFORM, "audit_share": 1}


def make_world(members=MEMBERS, rules=2, **terms):
    return World.of(members, JURORS, replace(QUICK, markets=replace(TERMS, **terms)), rules=rules)


def bet(world, name, side, credits, url=URL, **more):
    world.send(name, PlaceBet(side, round(credits * CREDIT), url=url, **more))
    check_invariants(world.state)


def get_market(world):
    return get_latest_market(world.state, compute_url_id(URL))


def close(world):
    world.advance(TERMS.betting_period)
    world.do_duties()
    world.run_block()
    check_invariants(world.state)


def decide(world, choices):
    world.vote(get_market(world).id, choices)
    world.run_block()
    check_invariants(world.state)


def get_gains(world, names=MEMBERS):
    return [(world.get_balance(name) - BALANCE) / CREDIT for name in names]


@pytest.mark.parametrize(
    ("verdict", "gains"), [(SPAM, [-7.5, -22.5, 27, 0]), (CLEAN, [6.75, 20.25, -30, 0])]
)
def test_with_40_up_and_30_down_each_upvoter_risks_three_quarters(verdict, gains):
    world = make_world(design=Design.POOL, **ALWAYS)
    for name, side, credits in [("alice", UP, 10), ("bob", UP, 30), ("carol", DOWN, 30)]:
        bet(world, name, side, credits)
    close(world)
    jurors = world.get_seated(get_market(world).id)
    decide(world, [verdict] * 3 + [SPAM, CLEAN])
    assert get_gains(world) == gains
    assert get_gains(world, jurors) == [0.6] * 5
    assert is_url_flagged(world.state, URL) == (verdict == SPAM)


def trade_with_the_maker(world):
    for name, side, credits in [("alice", UP, 10), ("bob", DOWN, 10), ("carol", DOWN, 5)]:
        bet(world, name, side, credits)
    bet(world, "dave", DOWN, 40)
    market = get_market(world).id
    key = market + address_of("carol")
    world.send(
        "carol", SellShares(market, DOWN, HOLDINGS.get(world.state, key).position.shares.down)
    )
    assert HOLDINGS.get(world.state, key).position.held > 5 * CREDIT


def test_an_unaudited_market_refunds_exactly_even_after_a_sale_at_a_profit():
    world = make_world(**HARDLY_EVER)
    trade_with_the_maker(world)
    close(world)
    assert get_market(world).status is MarketStatus.SETTLED
    assert get_gains(world) == [0] * 4
    assert is_url_flagged(world.state, URL)


def test_a_verdict_pays_the_pool_the_shares_and_the_sales():
    world = make_world(**ALWAYS)
    trade_with_the_maker(world)
    close(world)
    decide(world, [SPAM] * 5)
    alice, bob, carol, dave = get_gains(world)
    assert (alice, round(bob, 4)) == (-10, 7.5)
    assert bob / 10 > carol / 5 > dave / 40 > 0


def test_a_jury_that_never_decides_leads_to_a_refund():
    world = make_world(**ALWAYS)
    trade_with_the_maker(world)
    close(world)
    while get_market(world).status is not MarketStatus.SETTLED:
        world.advance(TERMS.jury.seal_period)
        world.do_duties()
    assert get_gains(world) == [0] * 4


def test_a_stopped_beacon_leads_to_a_refund_that_a_late_seed_does_not_undo():
    world = make_world(**ALWAYS)
    trade_with_the_maker(world)
    world.offline |= set(CONTRIBUTORS)
    close(world)
    world.advance(TERMS.jury.draw_period)
    world.offline.clear()
    close(world)
    assert get_market(world).status is MarketStatus.SETTLED
    assert get_gains(world) == [0] * 4


def test_neither_the_author_nor_a_bettor_sits_on_the_audit():
    world = make_world(**ALWAYS)
    claim = world.send("juror0", PublishClaim("Free prizes for all."))
    bet(world, "juror1", UP, 1, url="", subject=claim)
    bet(world, "juror2", DOWN, 1, url="", subject=claim)
    close(world)
    market = get_latest_market(world.state, claim).id
    assert sorted(world.get_seated(market)) == list(JURORS[3:])
    assert world.get_panel(market).bench == ()


def test_audits_keep_to_each_jurors_limit():
    world = make_world(**ALWAYS)
    world.send_all((juror, Enlist(max_load=1)) for juror in JURORS)
    world.send_all(
        ("alice", PlaceBet(side, CREDIT, url=f"{URL}/{n}")) for n in range(2) for side in Side
    )
    close(world)
    markets = [market for market, _ in MARKETS.under(world.state, b"")]
    waiting, heard = sorted(markets, key=lambda market: len(world.get_seated(market)))
    assert (len(world.get_seated(waiting)), len(world.get_seated(heard))) == (0, 5)
    world.vote(heard, [SPAM] * 5)
    world.advance(TERMS.jury.draw_period)
    world.do_duties()
    assert len(world.get_seated(waiting)) == 5


@pytest.mark.parametrize(
    ("selection", "chances"), [(Selection.UNIFORM, (0.2, 0.2)), (Selection.BY_STAKE, (0.08, 0.64))]
)
def test_the_beacon_picks_uniformly_or_by_stake(selection, chances):
    world, count = make_world(design=Design.POOL, selection=selection), 150
    world.send_all(
        (name, PlaceBet(side, stake * CREDIT, url=f"{URL}/{stake}/{n}"))
        for stake in (2, 16)
        for n in range(count)
        for name, side in zip(MEMBERS, Side, strict=False)
    )
    bet(world, "carol", DOWN, 500)
    close(world)
    assert len(world.get_events(AuditDrawn)) == 2 * count, "a one-sided market is never drawn"
    markets = [market for _, market in MARKETS.under(world.state, b"")]
    audited = [each.book.matched for each in markets if each.status is MarketStatus.AUDITING]
    for stake, chance in zip((2, 16), chances, strict=True):
        deviation = (count * chance * (1 - chance)) ** 0.5
        assert abs(audited.count(stake * CREDIT) - count * chance) < 4 * deviation


def test_a_block_pays_only_so_many_bettors_however_many_markets_end(monkeypatch):
    monkeypatch.setattr(payouts, "MAX_PAYOUTS_PER_BLOCK", 4)
    names = [f"bettor{n}" for n in range(10)]
    world = make_world(names)
    world.send_all(
        (name, PlaceBet(DOWN, CREDIT, url=f"{URL}/{n}")) for n in range(3) for name in names
    )
    world.advance(TERMS.betting_period)
    paid = []
    for _ in range(9):
        events = world.run_block().events
        paid.append(sum(isinstance(each.event, CreditsMoved) for each in events))
        check_invariants(world.state)
    assert paid == [4] * 7 + [2, 0]
    assert get_gains(world, names) == [0] * 10


def test_spellings_share_a_market_that_flags_the_claims_linking_to_it():
    world = make_world()
    claim = world.send("alice", PublishClaim("Free prizes.", url=URL + "#now"))
    bet(world, "alice", UP, 2, url="HTTP://www.Prizes.example/claim/?utm_source=x")
    bet(world, "bob", DOWN, 2)
    assert not is_flagged(world.state, claim)
    bet(world, "bob", DOWN, 0.1)
    assert is_flagged(world.state, claim)
    assert len(MARKETS.under(world.state, b"")) == 1


def test_a_post_is_flagged_by_its_own_market_its_link_or_its_claim():
    world, stake = make_world(), TERMS.min_bet // 2
    town = world.send("dave", FoundCommunity("town", "News.", Amendment(author_stake=stake)))
    world.send_all((name, JoinCommunity(town)) for name in MEMBERS[:3])
    claim = world.send("dave", PublishClaim("Free prizes.", bond=10 * CREDIT))
    contents = [{"text": "Prizes."}, {"url": URL}, {"claim": claim}]
    posts = world.send_all(
        (name, SubmitPost(town, **content))
        for name, content in zip(MEMBERS, contents, strict=False)
    )
    assert get_latest_market(world.state, posts[0]).book.total.pool.up == stake
    targets = [{"subject": posts[0]}, {"url": URL}, {"subject": claim}]
    for post, target in zip(posts, targets, strict=True):
        assert not is_flagged(world.state, post)
        world.send("dave", PlaceBet(DOWN, CREDIT, **target))
        assert is_flagged(world.state, post)


def test_a_verdict_stands_for_its_period_and_then_a_new_market_can_open():
    world = make_world(**ALWAYS)
    trade_with_the_maker(world)
    close(world)
    with pytest.raises(WrongPhase, match="closed"):
        bet(world, "bob", DOWN, 1)
    decide(world, [CLEAN] * 5)
    first = get_market(world)
    assert not first.is_flagged
    with pytest.raises(WrongPhase, match="A new market can open in"):
        bet(world, "bob", DOWN, 1)
    world.advance(TERMS.verdict_period)
    bet(world, "bob", DOWN, 1)
    assert get_market(world).id != first.id
    assert is_url_flagged(world.state, URL)


def test_bad_trades_are_refused():
    world = make_world()
    trade_with_the_maker(world)
    market = get_market(world)
    returns = market.book.compute_return(market.book.plan_bet(UP, CREDIT), UP)
    for refusal, payload in [
        (PriceMoved, PlaceBet(UP, CREDIT, url=URL, min_return=returns + 1)),
        (PriceMoved, SellShares(market.id, DOWN, CREDIT, min_proceeds=2 * CREDIT)),
        (TooFewShares, SellShares(market.id, DOWN, 100 * CREDIT)),
        (TooFewShares, SellShares(market.id, UP, 1)),
        (AmountTooSmall, SellShares(market.id, DOWN, 0)),
        (AmountTooSmall, PlaceBet(UP, TERMS.min_bet - 1, url=URL)),
        (InsufficientFunds, PlaceBet(UP, BALANCE, url=URL + "/other")),
        (OtherDesign, PlaceBet(UP, CREDIT, url=URL, design=Design.POOL)),
        (UnclearSubject, PlaceBet(UP, CREDIT)),
        (UnclearSubject, PlaceBet(UP, CREDIT, market.id, URL)),
        (NotFound, PlaceBet(UP, CREDIT, derive_id("nothing"))),
    ]:
        with pytest.raises(refusal):
            world.send("dave", payload)
    assert [each for _, each in MARKETS.under(world.state, b"")] == [market]
    world.send("dave", PlaceBet(UP, CREDIT, market.id, min_return=returns))


@pytest.mark.parametrize(
    "terms", [{"min_bet": 0}, {"maker_margin": 1}, {"early_margin": 0}, {"early_margin": 200_000}]
)
def test_unworkable_parameters_are_refused(terms):
    with pytest.raises(InvalidParams, match=next(iter(terms))):
        make_world(**terms)
