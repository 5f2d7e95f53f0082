"""When the next block is needed. An engine rests until then, so an idle network costs little."""

import trio

from jurat_node.log.pool import Pool
from jurat_node.log.progress import Progress
from jurat_node.log.replica import Replica
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.deadlines import get_next_due
from jurat_protocol.governance.pace import awaits_height, limit_age, limit_rest, limit_step
from jurat_protocol.governance.validators import Engine, get_era
from jurat_protocol.state import State
from jurat_protocol.transition import Outcome
from jurat_protocol.values import SECOND, Period

LOOK_INTERVAL_S = 0.25
CERTIFICATE_PATIENCE_S = 2
AGE_PERCENT = 95
"""Of the age that a block may reach. The validators need the remainder to agree on the next."""


class Pace:
    def __init__(self, replica: Replica, pool: Pool, progress: Progress) -> None:
        self._replica = replica
        self._pool = pool
        self._progress = progress
        self._needs_proof = True  # The node may have stopped just before that block.
        replica.observers.append(self._note_block)

    async def rest(self) -> None:
        """To be called after each block. Returns when the next is needed, which may be at once."""
        if self._needs_proof or len(self._pool):
            return
        state = self._replica.view()
        if not state.params.ledger.heartbeat:
            return
        age = max(read_wall_clock() - state.time, 0)
        with trio.move_on_after(max(measure_rest(state, age), 0) / SECOND):
            await self._wait_for_cause()

    def has_backlog(self) -> bool:
        """Whether the last block left work, such as draws, for which it had no room."""
        state = self._replica.view()
        return (due := get_next_due(state)) is not None and due <= state.now

    async def _wait_for_cause(self) -> None:
        replica, started_s = self._replica, trio.current_time()
        # A validator that rested on its way to the others would stay behind them.
        while self._progress.is_level and not len(self._pool):
            # CometBFT gives no certificates while it replays, and it replays until we answer.
            is_late = trio.current_time() > started_s + CERTIFICATE_PATIENCE_S
            if is_late and replica.certified_height < replica.head.height:
                return
            with trio.move_on_after(LOOK_INTERVAL_S):
                await self._pool.wait_for_records()

    def _note_block(self, outcome: Outcome) -> None:
        """Only the next block's header certifies what this one did."""
        self._needs_proof = bool(outcome.receipts or outcome.changes or outcome.events)


def measure_rest(state: State, age: Period) -> Period:
    """How long the engine may wait after a block that did nothing, and whose time is `age` ago."""
    if awaits_height(state):
        return 0
    if get_era(state, state.height + 1).engine is Engine.SOLO:
        rest = limit_rest(state, state.now) - age
    else:
        # The next block is dated now whenever it comes, so the rest is the step of the one after.
        next_clock = state.now + min(age, limit_step(state, state.now))
        rest = min(limit_rest(state, next_clock), limit_age(state) * AGE_PERCENT // 100 - age)
    due = get_next_due(state)
    return rest if due is None else min(rest, due - state.now - age)
