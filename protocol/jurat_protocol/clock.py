"""The protocol clock: block-time steps added up, each capped, so an outage pauses deadlines."""

from jurat_protocol.errors import NotAllowed
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import MAX_PERIOD, Period, Timestamp

MAX_CLOCK = 100 * MAX_PERIOD


class AdvanceClock(Payload, frozen=True):
    """Move a devnet's clock forward. A real network has no key that can."""

    kind = "clock.advance"
    admission = Admission.DUTY
    by: Period


class ClockAdvanced(Event, frozen=True):
    """A devnet's timekeeper moved the clock."""

    kind = "clock.advanced"
    by: Period


def tick(state: State, previous: Timestamp, limit: Period = 0) -> None:
    """An idle network's `limit` is longer than `max_clock_step`."""
    state.now += min(state.time - previous, limit or state.params.max_clock_step)


@rule(AdvanceClock)
def process_advance(state: State, act: Act, advance: AdvanceClock) -> None:
    if act.author != state.params.devnet_timekeeper:
        raise NotAllowed("Only a devnet's timekeeper can move the clock.")
    if state.now + advance.by > MAX_CLOCK:
        raise NotAllowed("The clock cannot be moved beyond 10,000 years.")
    state.now += advance.by
    state.emit(ClockAdvanced(advance.by))
