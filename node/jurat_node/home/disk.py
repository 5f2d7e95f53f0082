"""Stopping before the disk is full, while every database can still finish what it began."""

import shutil
from pathlib import Path

import trio

from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import MB

CHECK_INTERVAL_S = 0.5


class DiskFull(NodeError):
    """A disk under the home has less room than `health.min_free_mb`."""


def measure_room(home: Home) -> tuple[int, Path]:
    """The fewest free bytes under the home, and where. Its parts may be on different disks."""
    places = (home.path, home.log, home.evidence, home.engine)
    return min((shutil.disk_usage(place).free, place) for place in places if place.exists())


def check_room(home: Home, min_free_mb: int) -> None:
    free_bytes, place = measure_room(home)
    if free_bytes < min_free_mb * MB:
        raise DiskFull(
            f"The disk that holds {place} has {free_bytes // MB} MB free, and the node needs "
            f"{min_free_mb} (health.min_free_mb): make room, then start the node."
        )


async def watch_room(home: Home, min_free_mb: int) -> None:
    while True:
        await trio.sleep(CHECK_INTERVAL_S)
        check_room(home, min_free_mb)
