"""Blocking calls to other programs, which must not hold up a node that is stopping."""

from collections.abc import Callable
from typing import TypeVar

import trio

T = TypeVar("T")


async def run_abandonable(work: Callable[[], T], limiter: trio.CapacityLimiter | None = None) -> T:
    """Run it in a thread. If the task is cancelled, the thread is left to finish alone."""
    # The stubs that libp2p installs for trio predate `abandon_on_cancel`.
    return await trio.to_thread.run_sync(  # type: ignore[call-arg, unused-ignore]
        work, abandon_on_cancel=True, limiter=limiter
    )
