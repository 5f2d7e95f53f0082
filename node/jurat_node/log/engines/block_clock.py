"""The time that a sealer gives its blocks. It can never be taken back, and a clock can be wrong."""

import logging
import sys
import time

import trio

from jurat_protocol.ledger.replay import MAX_LIFETIME
from jurat_protocol.transition import NS_PER_MS
from jurat_protocol.values import SECOND, Period, show_period

MAX_DRIFT = 10 * SECOND
MAX_UNASKED_JUMP = MAX_LIFETIME
"""A paused virtual machine cannot tell its pause from a jump, so up to this is believed."""
PROBATION_S = 20
"""How long such a jump must last first."""
LOOK_INTERVAL_S = 0.25
PACE_WHILE_AHEAD_PERCENT = 90

# On Linux only the first counts the time in suspension. On macOS the second does.
_STEADY_CLOCK = time.CLOCK_BOOTTIME if sys.platform == "linux" else time.CLOCK_MONOTONIC

logger = logging.getLogger(__name__)


def read_steady_ns() -> int:
    """A clock that nobody can set, and that runs while the machine sleeps."""
    return time.clock_gettime_ns(_STEADY_CLOCK)


class BlockClock:
    """The clock at the start is believed: nothing on a machine knows how long it was off."""

    def __init__(self, last_block_ns: int) -> None:
        self._wall_ns, self._steady_ns = time.time_ns(), read_steady_ns()
        self._block_ns = last_block_ns
        if (lead := (last_block_ns - self._wall_ns) // NS_PER_MS) > MAX_DRIFT:
            logger.warning(
                "the log is %s ahead of this machine's clock; until the two meet, the log's time "
                "and its deadlines run at %d %% of their pace",
                show_gap(lead),
                PACE_WHILE_AHEAD_PERCENT,
            )

    async def choose_time_ns(self) -> int:
        """For the next block. While the clock is in doubt this waits, and so do all deadlines."""
        wall_ns, steady_ns = await self._read_when_credible()
        passed_ns = min(wall_ns - self._wall_ns, steady_ns - self._steady_ns)
        # A log that is ahead goes on more slowly. To stand still would stop every deadline.
        step_ns = max(passed_ns * PACE_WHILE_AHEAD_PERCENT // 100, 1)
        self._wall_ns, self._steady_ns = wall_ns, steady_ns
        self._block_ns = max(wall_ns, self._block_ns + step_ns)
        return self._block_ns

    async def _read_when_credible(self) -> tuple[int, int]:
        believe_at_s = None
        while True:
            wall_ns, steady_ns = time.time_ns(), read_steady_ns()
            expected_ns = max(self._wall_ns, self._block_ns) + steady_ns - self._steady_ns
            jump = (wall_ns - expected_ns) // NS_PER_MS
            if jump <= MAX_DRIFT:
                return wall_ns, steady_ns
            if believe_at_s is None:
                believe_at_s = trio.current_time() + PROBATION_S
                _report_jump(jump)
            if jump <= MAX_UNASKED_JUMP and trio.current_time() >= believe_at_s:
                return wall_ns, steady_ns
            await trio.sleep(LOOK_INTERVAL_S)


def show_gap(gap: Period) -> str:
    return show_period(gap - gap % SECOND)


def _report_jump(jump: Period) -> None:
    remedy = (
        f"sealing goes on in {PROBATION_S}s, or when it is set back"
        if jump <= MAX_UNASKED_JUMP
        else "nothing is sealed until it is set back; if it is right now, restart the node"
    )
    logger.warning("this machine's clock jumped %s ahead: %s", show_gap(jump), remedy)
