"""Telling a leak from what a healthy node's memory does."""

from collections.abc import Sequence
from statistics import linear_regression

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from jurat_node.system.files import MB

MAX_TREND_MB = 0.5
"""A minute: halfway between level memory and the leak that must show."""
TREND_S = 40 * 60
"""In a shorter run, a few megabytes of warming up can tilt the line as much."""


class Gauge:
    """One daemon's memory, less the caches and buffers that fill for days up to their bounds."""

    def __init__(self) -> None:
        self._most_cached_bytes = 0.0
        """A buffer that was dropped mostly stays with the allocator, for the next one."""

    def read_mb(self, daemon: psutil.Process, rpc_url: str, token: str) -> float:
        self._most_cached_bytes = max(self._most_cached_bytes, _ask_cached_bytes(rpc_url, token))
        memory = daemon.memory_info()
        mapped_bytes = getattr(memory, "shared", 0)  # Only Linux tells.
        return round((memory.rss - mapped_bytes - self._most_cached_bytes) / MB, 1)


def _ask_cached_bytes(rpc_url: str, token: str) -> float:
    headers = {"authorization": f"Bearer {token}"}
    answer = httpx.get(
        f"{rpc_url}/metrics", headers=headers, timeout=60, trust_env=False, verify=False
    )
    families = {each.name: each for each in text_string_to_metric_families(answer.text)}
    return families["jurat_cache_bytes"].samples[0].value


def compute_trend(seconds: Sequence[int], memory_mb: Sequence[float]) -> float:
    """Megabytes a minute: the slope of the best line through all but the first quarter."""
    warm = len(seconds) // 4
    if seconds[warm] == seconds[-1]:
        return 0.0
    return 60 * linear_regression(seconds[warm:], memory_mb[warm:]).slope
