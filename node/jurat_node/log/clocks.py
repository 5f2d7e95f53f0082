"""Where this machine and the log disagree on the time: between blocks, or by a wrong clock."""

from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.governance.pace import estimate_clock
from jurat_protocol.state import State
from jurat_protocol.values import MINUTE, SECOND, Moment, Timestamp, show_period

TOLERANCE = 2 * MINUTE


def read_clock(state: State) -> Moment:
    """The protocol clock as of now. An idle network's last block can be a minute old."""
    return estimate_clock(state, read_wall_clock())


def blame_clock(message: str, block_time: Timestamp) -> str:
    """The message, and after it what is wrong with the clock, if anything seems to be."""
    ahead = read_wall_clock() - block_time
    gap = show_period(abs(ahead) - abs(ahead) % SECOND)
    if ahead < -TOLERANCE:
        return f"{message} This machine's clock is {gap} behind the last block's time: set it."
    if ahead > TOLERANCE:
        return (
            f"{message} This machine's clock is {gap} ahead of the last block's time: "
            "the clock is fast, or the node is not getting new blocks."
        )
    return message
