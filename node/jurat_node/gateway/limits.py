"""What callers may take, each and together. A cost is in milliseconds of the machine's time.

A request pays for the time that it holds the node's thread, which is measured, and its declared
cost, which stands for all the rest: other threads, child processes, the disk and the wire.
"""

import math
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

import trio

from jurat_protocol.errors import Refusal

T = TypeVar("T")

REQUEST_MS = 0.2
"""The least that a request costs its caller."""
TURN_MS = 0.05
"""What trio itself spends on a request, between the steps that are measured."""
BURST_S = 30
"""An allowance that is not used builds up for this long."""
ALL_MS_PER_S = 1_500
LIGHT_MS = 500
"""A caller who owes less is served even when the allowance of all is spent."""
THREAD_SHARE = 0.7
"""The most of the node's thread that the gateway takes. Blocks and duties have the rest."""
THREAD_BURST_S = 0.05
TURN_REQUESTS = 3
"""How many requests start before every other task of the node has had its turn."""
MAX_CALLERS = 50_000


class TooManyRequests(Refusal):
    """The caller, or all callers together, asked too much of a gateway. See `Retry-After`."""

    def __init__(self, reason: str, retry_after_s: float = 1) -> None:
        self.retry_after_s = math.ceil(retry_after_s)
        super().__init__(f"{reason} Try again in {self.retry_after_s} s.")


class Places:
    """Things that are held for a while, like streams."""

    def __init__(self, what: str, each: int, total: int) -> None:
        self._what, self._each, self._total = what, each, total
        self._held: Counter[str | None] = Counter()
        self._count = 0

    @contextmanager
    def hold(self, caller: str | None) -> Iterator[None]:
        """None is a proxy, which speaks for many."""
        if caller is not None and self._held[caller] >= self._each:
            raise TooManyRequests(f"One address may have {self._each} {self._what} open.", 5)
        if self._count >= self._total:
            raise TooManyRequests(f"The gateway has all the {self._what} that it can hold.", 5)
        self._held[caller] += 1
        self._count += 1
        try:
            yield
        finally:
            self._count -= 1
            self._held[caller] -= 1
            if not self._held[caller]:
                del self._held[caller]


class Limits:
    """Each debt is kept as the time at which it will have been paid off."""

    def __init__(self, caller_ms_per_s: int) -> None:
        self.requests = Places("requests", each=200, total=4_000)
        self.streams = Places("streams", each=48, total=1_000)
        self._caller_ms_per_s = caller_ms_per_s
        self._callers: dict[str, float] = {}
        self._all = self._thread = -math.inf
        self._turns = trio.Semaphore(TURN_REQUESTS)
        self._aside = trio.Lock()

    def meter(self, caller: str | None) -> None:
        """From its next step on, charge for the time of this task and of those that it starts.

        With no caller, the time counts only against the gateway's share of the thread.
        """
        trio.lowlevel.add_instrument(_STOPWATCH)
        _PAYER.set(partial(self._spend_thread, caller))

    async def admit(self, caller: str, cost_ms: float) -> None:
        """Even a refusal waits for its turn, or a flood of them would have the thread."""
        await self.wait_for_turn(TURN_MS)
        self.charge(caller, REQUEST_MS + cost_ms)

    async def wait_for_turn(self, thread_ms: float = 0) -> None:
        """`thread_ms` is for time on the node's thread that will not be measured."""
        async with self._turns:
            await trio.sleep(max(self._thread - THREAD_BURST_S - trio.current_time(), 0))
            self._thread = _defer(self._thread, thread_ms / 1000 / THREAD_SHARE)

    async def run_aside(self, caller: str, work: Callable[[], Awaitable[T]]) -> T:
        """Work on other threads contends for the interpreter, so it goes one at a time."""
        async with self._aside:
            self.charge(caller, 0)
            before_s = time.process_time() - time.thread_time()
            try:
                return await work()
            finally:
                used_s = time.process_time() - time.thread_time() - before_s
                self._spend_thread(caller, used_s, used_s)

    def charge(self, caller: str, cost_ms: float) -> None:
        """Refuses those who are already too deep in debt, so no single cost is too high."""
        now = trio.current_time()
        owed_s = self._callers.get(caller, now) - now
        if owed_s > BURST_S:
            raise TooManyRequests("This address has asked too much.", owed_s - BURST_S)
        if self._all - now > BURST_S and owed_s * self._caller_ms_per_s > LIGHT_MS:
            raise TooManyRequests("The gateway is busy.", self._all - now - BURST_S)
        self.spend(caller, cost_ms)

    def _spend_thread(self, caller: str | None, held_s: float, used_s: float) -> None:
        """On a busy machine the thread is held for longer than it works, by no caller's fault."""
        self._thread = _defer(self._thread, held_s / THREAD_SHARE)
        if caller is not None:
            self.spend(caller, used_s * 1000)

    def spend(self, caller: str, ms: float) -> None:
        self._all = min(_defer(self._all, ms / ALL_MS_PER_S), trio.current_time() + 2 * BURST_S)
        paid_off = self._callers.pop(caller, -math.inf)
        self._callers[caller] = _defer(paid_off, ms / self._caller_ms_per_s)
        if len(self._callers) > MAX_CALLERS:  # The half that was heard from last stays.
            self._callers = dict(list(self._callers.items())[MAX_CALLERS // 2 :])


def _defer(paid_off: float, seconds: float) -> float:
    return max(paid_off, trio.current_time()) + seconds


class _Stopwatch(trio.abc.Instrument):
    """Times each step of every task that has a payer, by the clock and in the processor."""

    def __init__(self) -> None:
        self._began_s: tuple[float, float] | None = None

    def before_task_step(self, task: trio.lowlevel.Task) -> None:
        is_metered = _PAYER in task.context
        self._began_s = (time.perf_counter(), time.thread_time()) if is_metered else None

    def after_task_step(self, task: trio.lowlevel.Task) -> None:
        if self._began_s is not None:
            held_s, used_s = self._began_s
            task.context[_PAYER](time.perf_counter() - held_s, time.thread_time() - used_s)


_PAYER: ContextVar[Callable[[float, float], None]] = ContextVar("payer")
_STOPWATCH = _Stopwatch()
