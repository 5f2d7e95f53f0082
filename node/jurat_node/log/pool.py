"""Records that wait for a block. One that the rules would refuse now never gets in."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import trio

from jurat_node.log.clocks import read_clock
from jurat_node.log.replica import Replica
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.chain.block import MAX_BLOCK_RECORDS
from jurat_protocol.errors import Refusal
from jurat_protocol.kinds import Admission, Kind
from jurat_protocol.ledger.replay import MAX_LIFETIME, Expired, Replayed
from jurat_protocol.records import Record
from jurat_protocol.state import State
from jurat_protocol.transition import ACCEPTED, Outcome, process_record
from jurat_protocol.values import SECOND, Id, Moment, show_period
from jurat_protocol.work import weigh_records

# Duties have a lane of their own with the same limits, so that no flood can crowd them out.
MAX_LANE_RECORDS = 20_000
MAX_LANE_BYTES = 32 * 1024 * 1024
STALE_AFTER_S = 2.0
MAX_RECHECKS = 2_000
MIN_LIFETIME = 5 * SECOND
BUSY_CLOCK_LAG = 2 * SECOND
"""How far the clock trails the present even while blocks keep coming."""


class Busy(Refusal):
    """The node has all the work that it can take. Nothing was done: send it again later."""


@dataclass(slots=True)
class Pending:
    record: Record
    is_local: bool
    """It came through this node's RPC or wallet, so this node repeats it until it is final."""
    since_s: float = field(default_factory=time.monotonic)
    settled: trio.Event = field(default_factory=trio.Event)
    """Set when the record is in a block, or is dropped with `refusal`."""
    refusal: Refusal | None = None
    work: int = 0
    """What it cost when it was tried. In a block it may cost more, and then others wait."""
    not_before: Moment = 0
    """If it passed only by the present clock, it waits until the log's has come that far."""


class _Lane:
    def __init__(self) -> None:
        self.pending: dict[Id, Pending] = {}
        self._bytes = 0

    def check_has_room(self, record: Record) -> None:
        if len(self.pending) >= MAX_LANE_RECORDS or self._bytes + len(record.raw) > MAX_LANE_BYTES:
            raise Busy(f"The node is busy: {len(self.pending)} records wait. Try again shortly.")

    def add(self, pending: Pending) -> None:
        self.pending[pending.record.id] = pending
        self._bytes += len(pending.record.raw)

    def settle(self, record_id: Id) -> None:
        if pending := self.pending.pop(record_id, None):
            self._bytes -= len(pending.record.raw)
            pending.settled.set()


class Pool:
    def __init__(self, replica: Replica, block_times_lag: bool = False) -> None:
        """CometBFT dates a block by the one before it, however long the pause between them."""
        self._replica = replica
        self.block_times_lag = block_times_lag
        self._duties, self._others = _Lane(), _Lane()
        self._arrived = trio.Event()
        # Arrivals are tried one on top of another, so that a burst cannot spend a credit twice.
        self._trial = replica.view()
        replica.observers.append(self._settle_block)

    def __len__(self) -> int:
        return len(self._duties.pending) + len(self._others.pending)

    @property
    def longest_wait_s(self) -> float:
        now_s, lanes = time.monotonic(), (self._duties, self._others)
        oldest = (each for lane in lanes for each in islice(lane.pending.values(), 1))
        return max((now_s - each.since_s for each in oldest), default=0)

    def get(self, record_id: Id) -> Pending | None:
        return self._others.pending.get(record_id) or self._duties.pending.get(record_id)

    def expect(self, records: Sequence[bytes]) -> None:
        """Start on the signatures of records that are about to be offered."""
        self._replica.reader.expect(records)

    def admit(self, raw: bytes, is_local: bool) -> Pending:
        """Take a record, or raise its refusal. Taking one that already waits is no error."""
        record = self._replica.read_record(self._replica.network, raw)
        if pending := self.get(record.id):
            pending.is_local |= is_local
            return pending
        self._check_is_new(record)
        is_duty = record.payload.admission in (Admission.DUTY, Admission.SIGNER)
        lane = self._duties if is_duty else self._others
        lane.check_has_room(record)
        self._check_outlives_block(record)
        pending = Pending(record, is_local)
        self._try_now(self._trial, pending)
        lane.add(pending)
        self._arrived.set()
        return pending

    def recheck_stale(self) -> list[Pending]:
        """Drop the long waiters that the rules now refuse, and return the others."""
        cutoff_s = time.monotonic() - STALE_AFTER_S
        trial, kept = self._replica.view(), []
        for pending in list(islice(self._in_order(), MAX_RECHECKS)):
            if pending.since_s <= cutoff_s:
                try:
                    self._try_now(trial, pending)
                    kept.append(pending)
                except Refusal as refusal:
                    pending.refusal = refusal
                    self._settle(pending.record.id)
        return kept

    def propose(self, max_bytes: int) -> list[bytes]:
        """Duties first, and no more than the block's budget of work is likely to cover."""
        clock, records = self._replica.head.clock, []
        waiting = (each for each in self._in_order() if each.not_before <= clock)
        work_left = self._trial.params.ledger.stage_work or math.inf
        if self.block_times_lag:
            # A block that is as old as the last would refuse the others for good.
            horizon = self._replica.head.time + MAX_LIFETIME
            waiting = (each for each in waiting if each.record.expiry <= horizon)
        for pending in islice(waiting, MAX_BLOCK_RECORDS):
            max_bytes -= len(pending.record.raw)
            if max_bytes < 0 or work_left <= 0:
                break
            work_left -= pending.work
            records.append(pending.record.raw)
        return records

    def is_acceptable(self, records: Sequence[bytes]) -> bool:
        """An honest proposer includes only signed records, and none that has had its receipt."""
        self.expect(records)
        try:
            read = [self._replica.read_record(self._replica.network, raw) for raw in records]
            kinds = self._replica.view().rules.get_all(Kind)
            for record in read:
                if record.payload.kind not in kinds:
                    return False
                if self.get(record.id) is None:
                    self._check_is_new(record)
        except Refusal:
            return False
        return len({record.id for record in read}) == len(read)

    async def wait_for_records(self) -> None:
        while not len(self):
            self._arrived = trio.Event()
            await self._arrived.wait()

    def _try_now(self, trial: State, pending: Pending) -> None:
        """An idle log's clock lags, so a cooldown or a quota period may be over unnoticed."""
        try:
            pending.work, pending.not_before = _try(trial, pending.record), 0
        except Refusal:
            lagging, present = trial.now, read_clock(self._replica.view())
            if present <= lagging + BUSY_CLOCK_LAG:
                raise
            trial.now = present
            try:
                pending.work, pending.not_before = _try(trial, pending.record), present
            finally:
                trial.now = lagging

    def _check_outlives_block(self, record: Record) -> None:
        """One that expired on its way would wake an idle network, and count against no quota."""
        if self._trial.params.ledger.heartbeat:
            left = record.expiry - max(self._trial.time, read_wall_clock())
            if 0 < left < MIN_LIFETIME:
                raise Expired(f"The record expires within {show_period(MIN_LIFETIME)}: too soon.")

    def _check_is_new(self, record: Record) -> None:
        # A refusal leaves no trace in the state, so this is what keeps it final.
        if logged := self._replica.store.receipt_of(record.id):
            fate = "accepted" if logged.receipt.code == ACCEPTED else "refused"
            raise Replayed(f"This record was already {fate}, in block {logged.height}.")

    def _in_order(self) -> Iterator[Pending]:
        return chain(self._duties.pending.values(), self._others.pending.values())

    def _settle_block(self, outcome: Outcome) -> None:
        self._trial = self._replica.view()
        for receipt in outcome.receipts:
            self._settle(receipt.id)

    def _settle(self, record_id: Id) -> None:
        self._duties.settle(record_id)
        self._others.settle(record_id)


def _try(trial: State, record: Record) -> int:
    """Returns its work. Expiry is judged by the present time: the last block may be long past."""
    before = trial.work
    trial.is_trial = True
    trial.time = max(trial.time, read_wall_clock())
    process_record(trial, record)
    return trial.work - before + weigh_records(1, len(record.raw))
