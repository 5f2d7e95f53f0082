"""What a flag costs and how long it lasts under version 2, on the real preset."""

import pytest

from jurat_devnet.world import BALANCE, World, address_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import BlankText
from jurat_protocol.governance.versions import LATEST_UPGRADE, Upgrade
from jurat_protocol.markets.audits import CLEAN, SPAM
from jurat_protocol.markets.betting import PlaceBet, RaiseFlag
from jurat_protocol.markets.flags import is_url_flagged
from jurat_protocol.markets.model import HOLDINGS, MARKETS, MarketStatus, get_latest_market
from jurat_protocol.markets.positions import Side
from jurat_protocol.markets.subjects import UnconvertedHost
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.urls import compute_url_id
from jurat_protocol.values import CREDIT, DAY, WHOLE

UP, DOWN = Side
URL = "https://prizes.example/claim"
JURORS = tuple(f"juror{n}" for n in range(14))
TERMS = get_preset("real").markets
NEVER = {"audit_cost": 10**6 * CREDIT}


def make_world(rules=2, **terms):
    changes = {f"markets.{name}": value for name, value in terms.items()}
    params = with_values(get_preset("real", rules), changes)
    return World.of(("alice", "bob"), JURORS, params, rules=rules)


def bet(world, name, side, credits, url=URL):
    world.send(name, PlaceBet(side, round(credits * CREDIT), url=url))
    check_invariants(world.state)


def get_market(world, url=URL):
    return get_latest_market(world.state, compute_url_id(url))


def close(world, verdict=None, url=URL):
    world.advance(TERMS.betting_period)
    world.do_duties()
    if verdict:
        world.vote(get_market(world, url).id, [verdict] * TERMS.jury.seats)
    world.run_block()
    assert get_market(world, url).status is MarketStatus.SETTLED
    check_invariants(world.state)


def get_gain(world, *names):
    return sum(world.get_balance(name) - BALANCE for name in names) / CREDIT


def test_a_flag_that_no_jury_saw_pays_its_levy_and_lapses():
    world = make_world(**NEVER)
    bet(world, "bob", DOWN, 0.5)
    close(world)
    assert get_gain(world, "bob") == -0.05
    world.advance(TERMS.flag_period - DAY)
    assert is_url_flagged(world.state, URL)
    world.advance(DAY)
    assert not is_url_flagged(world.state, URL)


@pytest.mark.parametrize(("verdict", "loss"), [(CLEAN, 80), (SPAM, 7)])
def test_an_unmatched_bet_pays_for_its_audit_and_is_lost_if_it_is_wrong(verdict, loss):
    world = make_world()
    bet(world, "bob", DOWN, 80)
    assert get_market(world).book.audit_chance == WHOLE
    close(world, verdict)
    assert (get_gain(world, "bob"), get_gain(world, *JURORS)) == (-loss, 7)
    world.advance(365 * DAY)
    assert is_url_flagged(world.state, URL) == (verdict == SPAM)


@pytest.mark.parametrize("has_reserve", [False, True])
def test_the_reserve_makes_up_a_small_audits_pay_as_far_as_it_can(has_reserve):
    world = make_world(selection="uniform", audit_share=WHOLE)
    if has_reserve:
        bet(world, "alice", DOWN, 80, f"{URL}/other")
        close(world, CLEAN, f"{URL}/other")
    before = get_gain(world, *JURORS)
    bet(world, "alice", UP, 0.5)
    bet(world, "bob", DOWN, 1)
    close(world, SPAM)
    pay = get_gain(world, *JURORS) - before
    assert pay == pytest.approx(7 if has_reserve else -get_gain(world, "alice", "bob"), abs=1e-5)


def test_an_audits_jury_is_as_large_as_its_pool_allows():
    world = World.of(("bob",), JURORS[:6], get_preset("real"))
    bet(world, "bob", DOWN, 80)
    close(world, SPAM)
    assert get_market(world).winner is DOWN
    assert sorted(get_gain(world, juror) for juror in JURORS[:6]) == [0, *[1.4] * 5]


def test_markets_and_verdicts_go_on_across_an_upgrade():
    world, foreign = make_world(rules=1), "https://例.example/"
    bet(world, "alice", UP, 500)
    bet(world, "bob", DOWN, 500)
    close(world, SPAM)
    world.advance(TERMS.verdict_period)
    bet(world, "bob", DOWN, 1, foreign)
    LATEST_UPGRADE.put(state := world.state, b"", Upgrade(2, state.height + 1))
    world.backend.commit(state.changes())

    bet(world, "bob", DOWN, 1, "https://xn--fsq.example/")
    bet(world, "alice", UP, 0.5)
    close(world)
    old = get_market(world, foreign)
    assert (old.book.total.paid, old.book.levy, old.is_flagged) == (2 * CREDIT, 0, True)
    assert (get_market(world).precedent, get_market(world).is_flagged) == (DOWN, True)


def test_taking_both_sides_does_not_dodge_the_levy():
    world = make_world(audit_share=1, **NEVER)
    bet(world, "bob", UP, 0.5)
    bet(world, "bob", DOWN, 0.500001)
    close(world)
    assert get_gain(world, "bob") == -0.05


def test_a_bet_up_pays_only_to_lift_a_flag():
    world = make_world(audit_share=1, **NEVER)
    bet(world, "alice", UP, 30)
    bet(world, "bob", DOWN, 0.5)
    close(world)
    assert get_gain(world, "alice", "bob") == 0
    bet(world, "bob", DOWN, 0.5)
    close(world)
    bet(world, "alice", UP, 1)
    close(world)
    assert get_gain(world, "alice") == -0.1
    assert not any(market.is_flagged for _, market in MARKETS.under(world.state, b""))


@pytest.mark.parametrize(("first", "second", "against"), [(SPAM, CLEAN, UP), (CLEAN, SPAM, DOWN)])
def test_a_verdict_stands_until_another_replaces_it(first, second, against):
    world = make_world(audit_levy=WHOLE // 1000)
    bet(world, "bob", DOWN, 7_000)
    close(world, first)
    world.advance(TERMS.verdict_period)
    for _ in range(2):
        bet(world, "alice", against, 0.5)
        close(world)
        assert is_url_flagged(world.state, URL) == (first == SPAM)
    bet(world, "alice", against, 7_000)
    close(world, second)
    assert is_url_flagged(world.state, URL) == (second == SPAM)


def test_a_flag_carries_its_latest_reason():
    world = make_world()
    for reason in ("Odd.", "It asks for your password."):
        world.send("bob", RaiseFlag(CREDIT, reason, url=URL))
    holding = HOLDINGS.require(world.state, get_market(world).id + address_of("bob"))
    assert (holding.reason, holding.position.pool.down) == (reason, 2 * CREDIT)
    with pytest.raises(BlankText):
        world.send("bob", RaiseFlag(CREDIT, " ", url=URL))


@pytest.mark.parametrize(("rules", "is_shared"), [(1, True), (2, False)])
def test_each_route_has_its_own_market(rules, is_shared):
    world = make_world(rules)
    bet(world, "bob", DOWN, 1, "https://rooms.example/#/scam-room")
    assert is_url_flagged(world.state, "https://rooms.example#!scam-room/")
    assert is_url_flagged(world.state, "https://rooms.example/#/book-club") == is_shared


def test_adding_a_route_sheds_no_flag():
    world = make_world()
    bet(world, "bob", DOWN, 1)
    bet(world, "alice", UP, 5, f"{URL}#/x")
    assert is_url_flagged(world.state, f"{URL}#/x")


@pytest.mark.parametrize("host", ["例.example", "%E4%BE%8B.example", "a" * 254, "a@", "[::例]"])
def test_only_a_short_ascii_host_is_taken(host):
    bet(make_world(rules=1), "bob", DOWN, 1, f"https://{host}/")
    with pytest.raises(UnconvertedHost):
        bet(make_world(), "bob", DOWN, 1, f"https://{host}/")


def test_any_host_that_can_exist_is_taken():
    world = make_world()
    for site in ("xn--fsq.example", "a" * 253, "[::1]:8080", "é@a_b.example:81"):
        bet(world, "bob", DOWN, 1, f"https://{site}/é")
        assert is_url_flagged(world.state, f"https://{site}/%C3%A9")
