"""How a mechanism asks for a seed. Each request is answered once: with a seed, or with None."""

from collections.abc import Callable

from jurat_protocol.beacon.queue import (
    REQUESTS,
    Handler,
    Recipient,
    Request,
    answer,
    enqueue,
    get_progress,
)
from jurat_protocol.beacon.rounds import OPEN_ROUND, open_round_if_needed
from jurat_protocol.deadlines import deadline
from jurat_protocol.state import State, ordinal
from jurat_protocol.values import Id, Label, Moment, Period


class Draw(Recipient):
    """A handler that waits for a seed. Freeze all that the seed will choose from, then request."""

    def request(self, state: State, subject: Id, within: Period) -> Moment:
        """Returns when the draw is given up, so that a beacon that has stopped hangs no case."""
        number = enqueue(state, Request(self.name, subject))
        open_round_if_needed(state)
        return give_up.set(state, ordinal(number), within)


def draw(name: Label) -> Callable[[Handler], Draw]:
    """Declare a handler, which is called with a subject and a seed that is that subject's own."""
    return lambda handler: Draw(name, handler)


@deadline("beacon.timeout")
def give_up(state: State, key: bytes) -> None:
    """Never once the seed can be known: the last to reveal could sit a draw out at no cost."""
    number = int.from_bytes(key)
    if number < get_progress(state).seeded:
        return
    current = OPEN_ROUND.require(state, b"")
    if number < current.requests:
        give_up.set(state, key, max(current.due - state.now, 1))
    else:
        request = REQUESTS.require(state, key)
        REQUESTS.delete(state, key)
        answer(state, request, None)
