"""Whether the node is keeping up with the log."""

import logging
import time
from collections import Counter
from enum import StrEnum
from typing import TYPE_CHECKING

import trio

from jurat_protocol.chain.block import NS_PER_SECOND
from jurat_protocol.governance.pace import limit_age
from jurat_protocol.values import SECOND

if TYPE_CHECKING:
    from jurat_node.log.exchange.blocks import BlockExchange
    from jurat_node.log.pool import Pool
    from jurat_node.log.replica import Replica
    from jurat_protocol.transition import Outcome

MAX_BLOCKS_IN_FLIGHT = 5
REPORT_INTERVAL_S = 5
PULSE_S = 1
MAX_PULSE_GAP_NS = 3 * NS_PER_SECOND
"""After a longer one the process has been suspended, or its clock has been set."""

logger = logging.getLogger(__name__)


class Sync(StrEnum):
    SYNCED = "synced"
    BEHIND = "behind"
    STALLED = "stalled"


class Progress:
    """Even an idle network has a heartbeat, so a longer silence always means trouble."""

    def __init__(
        self,
        replica: "Replica",
        blocks: "BlockExchange",
        patience_s: float,
        pool: "Pool | None" = None,
    ) -> None:
        self._replica = replica
        self._blocks = blocks
        self._patience_s = patience_s
        self._pool = pool
        self._moved_at_s = trio.current_time()
        self._pulse_ns = self._awake_since_ns = time.time_ns()
        self._has_moved_since_waking = False
        self.receipt_codes: Counter[str] = Counter()
        replica.observers.append(self._note_block)

    @property
    def block_age_s(self) -> float:
        return (time.time_ns() - self._replica.head.time_ns) / NS_PER_SECOND

    @property
    def sync(self) -> Sync:
        """A node that syncs by pages may hear of no later block, but its own last one is old."""
        state = self._replica.view()
        if self._measure_delay_s(state.params.ledger.heartbeat / SECOND) > self._patience_s:
            return Sync.STALLED
        missing = self._blocks.known_height - self._replica.head.height
        is_old = self.block_age_s > self._patience_s + limit_age(state) / SECOND
        is_behind = is_old or missing > MAX_BLOCKS_IN_FLIGHT or not self._has_news()
        return Sync.BEHIND if is_behind else Sync.SYNCED

    @property
    def is_level(self) -> bool:
        """Whether the node has reason to think that there is no later block than its own."""
        return self._has_news() and self._blocks.known_height <= self._replica.head.height

    async def report_changes(self) -> None:
        reported = None
        while True:
            for _ in range(REPORT_INTERVAL_S // PULSE_S):
                await trio.sleep(PULSE_S)
                self._take_pulse()
            if (sync := self.sync) is not reported:
                reported, height = sync, self._replica.head.height
                level = logging.WARNING if sync is Sync.STALLED else logging.INFO
                fields = {"sync": sync, "height": height}
                logger.log(level, "%s at height %d", sync, height, extra=fields)

    def _measure_delay_s(self, heartbeat_s: float) -> float:
        """How long the next block is overdue. A record that waits makes it due at once."""
        silence_s = trio.current_time() - self._moved_at_s
        waited_s = 0 if self._pool is None else self._pool.longest_wait_s
        return max(silence_s - heartbeat_s, min(silence_s, waited_s))

    def _has_news(self) -> bool:
        """A block made since the node woke shows that it has missed nothing meanwhile.

        On an idle network that may take a heartbeat, so there a peer's word will do.
        """
        self._take_pulse()
        if self._blocks.confirmed_at_ns >= self._awake_since_ns:
            return True
        return self._has_moved_since_waking and self._replica.head.time_ns >= self._awake_since_ns

    def _take_pulse(self) -> None:
        now_ns = time.time_ns()
        if abs(now_ns - self._pulse_ns) > MAX_PULSE_GAP_NS:
            self._awake_since_ns, self._has_moved_since_waking = now_ns, False
        self._pulse_ns = now_ns

    def _note_block(self, outcome: "Outcome") -> None:
        self._take_pulse()
        self._has_moved_since_waking = True
        self.receipt_codes.update(receipt.code for receipt in outcome.receipts)
        self._moved_at_s = trio.current_time()
