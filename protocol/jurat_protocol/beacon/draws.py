"""How a mechanism asks for a seed. Each request is answered once: with a seed, or with None."""

from collections.abc import Callable

from jurat_protocol.beacon.queue import (
    REQUESTS,
    Handler,
    Recipient,
    Request,
    answer,
    answer_withheld,
    enqueue,
    get_progress,
)
from jurat_protocol.beacon.rounds import OPEN_ROUND, end_round_if_futile, open_round_if_needed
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


def draw(
    name: Label, on_withheld: Callable[[State, Id], None] | None = None
) -> Callable[[Handler], Draw]:
    """Declare a handler, which is called with a subject and a seed that is that subject's own."""
    return lambda handler: Draw(name, handler, on_withheld)


@deadline("beacon.timeout")
def give_up(state: State, key: bytes) -> None:
    """Once the seed can be known, not before the silent have paid: they could sit a draw out."""
    number = int.from_bytes(key)
    if number < get_progress(state).seeded:
        return
    current = OPEN_ROUND.require(state, b"")
    is_fixed = number < current.requests
    if is_fixed and not current.is_overdue:
        give_up.set(state, key, max(current.due - state.now, 1))
        return
    request = REQUESTS.require(state, key)
    REQUESTS.delete(state, key)
    if is_fixed:
        end_round_if_futile(state)
        answer_withheld(state, request)
    else:
        answer(state, request, None)
