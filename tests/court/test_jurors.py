from math import sqrt

import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, address_of, name_of
from jurat_node.analysis.planning import compute_risk
from jurat_node.views.jurors import _recovery
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.jurors import Enlist, Pause, find_obstacle
from jurat_protocol.claims.reputation import ReputationChanged, get_reputation
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.governance.settings import Setting
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.juries.seats import draw_lineup
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.values import CREDIT, DAY, digest, encode
from tests.court.support import BOND, RULES, contest, decide, make_world, wait

SLOW = replace(RULES.reputation, fade_period=DAY)


def get_drawn(world, claim):
    return {*world.get_seated(claim), *map(name_of, world.get_panel(claim).bench)}


def get_score(world, juror):
    return get_reputation(world.state, address_of(juror)).get_score(SLOW)


def play(world, bond=BOND, absent=None, recused=None):
    """With six jurors for six seats, one case in which everyone else serves."""
    claim = contest(world, bond=bond)
    if recused:
        world.send(recused, Recuse(world.get_panel(claim).id))
    voters = [name for name in world.get_seated(claim) if name != absent]
    world.send_all((name, world.make_ballot(name, claim, UPHOLD, "Why.")) for name in voters)
    world.do_duties()
    for _ in range(2):
        wait(world, RULES.jury.seal_period)


@pytest.fixture
def world():
    return make_world(jurors=6, jury={"seats": 6}, reputation=SLOW)


def test_the_busy_the_paused_and_the_penniless_are_not_drawn():
    world = make_world()
    world.send("juror0", Pause())
    world.send("juror1", Transfer(address_of("alice"), BALANCE - CREDIT))
    first = contest(world)
    assert get_drawn(world, first) == {f"juror{n}" for n in range(2, 8)}

    busy = world.get_seated(first)[0]
    world.send(busy, Enlist(max_load=1))
    assert busy not in get_drawn(world, contest(world))
    decide(world, first, REFUTE)
    assert busy in get_drawn(world, contest(world))


def test_absences_bar_a_juror_and_time_lets_them_back(world):
    for _ in range(3):
        assert find_obstacle(world.state, address_of("juror0")) is None
        play(world, absent="juror0")
    changes = [e for e in world.get_events(ReputationChanged) if name_of(e.juror) == "juror0"]
    assert [(e.before, e.after) for e in changes] == [
        (500_000, 375_000),
        (375_000, 300_000),
        (300_000, 250_000),
    ]
    assert world.get_balance("juror0") == BALANCE - 3 * 2 * CREDIT
    assert world.get_panel(contest(world)).phase == "unfilled"
    assert _recovery(world.state, address_of("juror0")) == 24 * DAY
    wait(world, 23 * DAY)
    assert "reputation" in find_obstacle(world.state, address_of("juror0"))
    wait(world, DAY)
    assert find_obstacle(world.state, address_of("juror0")) is None


def test_recent_work_counts_more(world):
    play(world, absent="juror0")
    wait(world, 100 * DAY)
    play(world, absent="juror1")
    assert get_score(world, "juror1") < get_score(world, "juror0") < get_score(world, "juror2")


def test_recusing_costs_reputation_only_if_it_picks_the_well_paid_cases(world):
    for _ in range(3):
        play(world, bond=CREDIT, recused="juror0")
    assert get_score(world, "juror0") == 500_000
    for _ in range(3):
        play(world, recused="juror1")
    assert [get_score(world, f"juror{n}") for n in range(3)] == [375_000, 500_000, 500_000]


def certify(world, *names):
    for name in names:
        world.send(name, world.issue(name, CredentialKind.EXPERTISE, name, "bridges"))


def test_a_topic_seats_experts_who_are_willing_jurors():
    world = make_world(jurors=40)
    world.send("juror2", Pause())
    certify(world, "juror0", "juror1", "juror2", "carol")
    for _ in range(5):
        jury = world.get_seated(contest(world, topic="bridges"))
        assert set(jury[:2]) == {"juror0", "juror1"} and not {"juror2", "carol"} & set(jury)


def test_the_experts_of_an_issuer_that_was_struck_off_lose_their_reserved_seats():
    world = make_world(jurors=40)
    certify(world, "juror0", "juror1")
    motion = Motion(settings=(Setting("identity.issuers", encode([])),))
    world.send("operator1", Propose("The issuer sold credentials.", motion))
    world.advance(world.state.params.governance.delay)
    juries = [world.get_seated(contest(world, topic="bridges")) for _ in range(3)]
    assert not all({"juror0", "juror1"} <= set(jury) for jury in juries)


@pytest.mark.slow
def test_colluders_capture_as_many_real_draws_as_the_planner_says():
    draws, world = 100_000, make_world(jurors=100, jury={"bench": 0})
    panel, state = world.get_panel(contest(world)), world.state
    colluders = {address_of(f"juror{n}") for n in range(20)}
    juries = (draw_lineup(state, panel, digest("test seed", n)) for n in range(draws))
    captured = sum(len(colluders.intersection(jury)) >= 3 for jury in juries) / draws
    exact = float(compute_risk(100, 20, 5))
    error = sqrt(exact * (1 - exact) / draws)
    print(f"captured {captured}, exact {exact:.5f}, standard error {error:.5f}")
    assert abs(captured - exact) < 4 * error
