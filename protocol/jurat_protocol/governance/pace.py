"""How seldom a network with nothing to do may make blocks, and still keep its clock on time.

The clock takes long steps between heartbeats, but never in the last stretch before a deadline. That
stretch is two short steps for each validator, so a window spans two turns of every proposer however
the network idled before, and whatever its parameters were when it opened.
"""

from jurat_protocol.chain.block import MAX_VALIDATORS
from jurat_protocol.deadlines import get_next_due
from jurat_protocol.governance.moving import get_waiting_move
from jurat_protocol.governance.validators import ERAS, HANDOVER_BLOCKS, get_latest_era
from jurat_protocol.governance.versions import PLANNED_UPGRADE
from jurat_protocol.state import AFTER_ALL_KEYS, State, ordinal
from jurat_protocol.values import Moment, Period, Timestamp


def limit_step(state: State, now: Moment) -> Period:
    """The most that one block can add to the clock, from `now`."""
    short, long = state.params.max_clock_step, state.params.ledger.heartbeat * 4 // 3
    if long <= short:
        return short
    due = get_next_due(state)
    if due is None or due - now >= long + 2 * MAX_VALIDATORS * short:
        return long
    last_stretch = 2 * len(get_latest_era(state).members) * short
    return max(short, min(long, due - now - last_stretch))


def limit_rest(state: State, now: Moment) -> Period:
    """The longest pause between blocks, from `now`. A quarter of the step is left for delays."""
    return min(state.params.ledger.heartbeat, limit_step(state, now) * 3 // 4)


def awaits_height(state: State) -> bool:
    """Whether an upgrade or a set of validators is to start at a block that is yet to come."""
    planned = PLANNED_UPGRADE.get(state, b"")
    if planned is not None and planned.upgrade.height > state.height:
        return True
    if (move := get_waiting_move(state)) and move.height > state.height + HANDOVER_BLOCKS:
        return True
    return bool(ERAS.between(state, ordinal(state.height + 1), AFTER_ALL_KEYS, limit=1))


def limit_age(state: State) -> Period:
    """How old an idle network's last block gets. CometBFT dates a block by the one before it."""
    return 2 * state.params.ledger.heartbeat


def estimate_clock(state: State, time: Timestamp) -> Moment:
    """Where blocks would bring the clock by `time`, short of the next deadline.

    It informs pools and people, and no rule. After a longer silence the clock is taken as paused.
    """
    age = time - state.time
    if not 0 < age <= limit_age(state) * 4 // 3:
        return state.now
    due = get_next_due(state)
    return state.now + (age if due is None else max(0, min(age, due - state.now - 1)))
