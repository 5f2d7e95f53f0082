"""Long steps of the clock, and what they may never do to a window."""

import pytest
from msgspec.structs import replace

from jurat_devnet.world import CONTRIBUTORS, World, address_of, make_genesis
from jurat_node.log.pace import measure_rest
from jurat_protocol.errors import InvalidParams
from jurat_protocol.governance.pace import estimate_clock
from jurat_protocol.governance.validators import ERAS, Engine, Member, get_latest_era
from jurat_protocol.governance.versions import PLANNED_UPGRADE, PlannedUpgrade, Upgrade
from jurat_protocol.invitations import INVITATIONS, InvitationStatus, Invite
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.state import ordinal
from jurat_protocol.values import DAY, HOUR, MINUTE, SECOND, digest

REAL = get_preset("real")
KEY = address_of("invitation")


def make_world(validators):
    members = tuple(
        Member(f"v{n}", digest("key", n), address_of(CONTRIBUTORS[0])) for n in range(validators)
    )
    genesis = make_genesis([], [], REAL)
    world = World(replace(genesis, engine=Engine.COMETBFT, validators=members))
    world.run_block()
    return world


def open_window(world, period):
    world.run_block([world.sign(CONTRIBUTORS[0], Invite(KEY, lasts=period))])
    return lambda: INVITATIONS.require(world.state, KEY).status is InvitationStatus.OPEN


@pytest.mark.parametrize(
    ("preset", "rules", "step"),
    [("real", 2, 40), ("small", 2, 40), ("real", 1, 10), ("quick", 2, 2)],
)
def test_an_outage_costs_one_step(preset, rules, step):
    world = World.of([], params=get_preset(preset, rules), rules=rules)
    world.run_block()
    before = world.state.now
    world.run_block(after=DAY)
    assert world.state.now - before == step * SECOND


@pytest.mark.parametrize(
    ("validators", "period", "blocks"),
    [
        (4, 30 * SECOND, 3),
        (4, 80 * SECOND, 8),
        (4, 5 * MINUTE, 14),
        (15, 5 * MINUTE, 30),
        (100, HOUR, 240),
    ],
)
def test_stretched_blocks_leave_a_window_its_two_turns_of_each_proposer(validators, period, blocks):
    world = make_world(validators)
    is_open, height = open_window(world, period), world.state.height
    while is_open():
        world.run_block(after=HOUR)
    assert (
        world.state.height - height == blocks >= min(2 * validators, period // REAL.max_clock_step)
    )


@pytest.mark.parametrize("delay", [200, 1_700])
def test_blocks_that_are_dated_by_the_one_before_keep_the_clock_and_a_deadline(delay):
    """`delay` is how long the validators take to agree, without and with a dead proposer."""
    world = make_world(4)
    is_open = open_window(world, 10 * MINUTE)
    lost, age, start = world.state.time - world.state.now, delay, world.state.time
    while is_open():
        pause = max(measure_rest(world.state, age), 0) + delay
        assert age + pause < MINUTE
        world.run_block(after=age)
        age = pause
    assert world.state.time - world.state.now == lost
    assert 0 <= world.state.time + age - start - 10 * MINUTE < 5 * SECOND
    assert world.state.height < 40


def test_nobody_rests_on_the_way_to_a_height():
    world = make_world(4)
    state = world.state
    assert measure_rest(state, 0) == 30 * SECOND
    for height, rest in ((state.height + 1, 0), (state.height, 30 * SECOND)):
        PLANNED_UPGRADE.put(state, b"", PlannedUpgrade(Upgrade(3, height), 0))
        assert measure_rest(state, 0) == rest
    era = replace(get_latest_era(state), first_height=state.height + 2)
    ERAS.put(state, ordinal(era.first_height), era)
    assert measure_rest(state, 0) == 0


def test_an_estimate_of_the_clock_passes_no_deadline_and_pauses_in_an_outage():
    world = make_world(4)
    open_window(world, MINUTE)
    state = world.state
    ages = (-SECOND, 20 * SECOND, 70 * SECOND, HOUR)
    gains = [estimate_clock(state, state.time + age) - state.now for age in ages]
    assert gains == [0, 20 * SECOND, MINUTE - 1, 0]


@pytest.mark.parametrize("heartbeat", [SECOND - 1, MINUTE + 1])
def test_the_heartbeat_is_bounded(heartbeat):
    with pytest.raises(InvalidParams, match="heartbeat"):
        with_values(REAL, {"ledger.heartbeat": heartbeat}).check(4)
