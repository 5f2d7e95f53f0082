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
"""LevelDB fills and drops a buffer of 16 MiB, which in a shorter run can tilt the line as much."""


def measure_memory(daemon: psutil.Process, rpc_url: str, token: str) -> float:
    """Resident megabytes, less mapped files and the caches that fill for days up to their bound."""
    headers = {"authorization": f"Bearer {token}"}
    answer = httpx.get(
        f"{rpc_url}/metrics", headers=headers, timeout=60, trust_env=False, verify=False
    )
    families = {each.name: each for each in text_string_to_metric_families(answer.text)}
    cached_bytes, memory = families["jurat_cache_bytes"].samples[0].value, daemon.memory_info()
    mapped_bytes = getattr(memory, "shared", 0)  # Only Linux tells.
    return round((memory.rss - mapped_bytes - cached_bytes) / MB, 1)


def compute_trend(seconds: Sequence[int], memory_mb: Sequence[float]) -> float:
    """Megabytes a minute: the slope of the best line through all but the first quarter."""
    warm = len(seconds) // 4
    if seconds[warm] == seconds[-1]:
        return 0.0
    return 60 * linear_regression(seconds[warm:], memory_mb[warm:]).slope
