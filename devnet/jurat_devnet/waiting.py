"""Waiting for other processes: always by polling, always with a deadline."""

import time
from collections.abc import Callable
from typing import TypeVar

from jurat_node.system.errors import NodeError

T = TypeVar("T")

POLL_INTERVAL_S = 0.1
DEFAULT_TIMEOUT_S = 120


class DevnetError(NodeError):
    """The devnet cannot do what was asked."""


def wait_for(what: str, probe: Callable[[], T | None], timeout_s: float = DEFAULT_TIMEOUT_S) -> T:
    """The first result of `probe` that is true."""
    deadline_s = time.monotonic() + timeout_s
    while not (result := probe()):
        if time.monotonic() > deadline_s:
            raise DevnetError(f"Gave up after {timeout_s:g} s of waiting for {what}.")
        time.sleep(POLL_INTERVAL_S)
    return result
