"""This machine's time, in the unit of the rules."""

import time

from jurat_protocol.transition import NS_PER_MS
from jurat_protocol.values import Timestamp


def read_wall_clock() -> Timestamp:
    return time.time_ns() // NS_PER_MS
